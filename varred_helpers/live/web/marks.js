// The eight kinds of mark, as SVG. `still.py` draws the same data with Matplotlib.

import { patch, svg } from "./dom.js";

/** @import { Mark, Plot, Style } from "./types.js" */
/** @typedef {{x: number, y: number, x1: number, y1: number}} Row */

const LAYERS = 12; // paths that share see-through markers, so that these darken as they pile up

/**
 * A mark's columns as rows, with null for a row that has a gap. A column that it lacks reads 0.
 * @param {Mark} mark
 * @returns {(Row | null)[]}
 */
export function rowsOf(mark) {
  const columns = [mark.x, mark.y, mark.x1, mark.y1].map((column) => column ?? [0]);
  const lengths = columns.map((column) => column.length);
  return Array.from({ length: lengths.includes(0) ? 0 : Math.max(...lengths) }, (_, i) => {
    const [x, y, x1, y1] = columns.map((column) => column[column.length > 1 ? i : 0]);
    return x === null || y === null || x1 === null || y1 === null ? null : { x, y, x1, y1 };
  });
}

/** By Matplotlib's names. Any other marker is round. @type {Record<string, number[]>} */
const CORNERS = {
  s: [-1, -1, 1, -1, 1, 1, -1, 1],
  "^": [0, -1.1, 1.1, 0.9, -1.1, 0.9],
  v: [0, 1.1, 1.1, -0.9, -1.1, -0.9],
  D: [0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0],
  X: [0, -1, 1, -2, 2, -1, 1, 0, 2, 1, 1, 2, 0, 1, -1, 2, -2, 1, -1, 0, -2, -1, -1, -2].map(
    (half) => half / 2,
  ),
};

/**
 * A marker's path, to follow a move to its centre, and the width of its stroke. A round one is a
 * stroke of no length, which is many times quicker to lay out than two arcs.
 * @param {Mark} mark
 * @param {number} em
 * @param {Style} style
 */
function markerOf(mark, em, style) {
  const [{ marker }, radius] = [style.roles[mark.role], ((mark.size ?? 1) * em) / 23];
  if (!(marker in CORNERS)) return { path: "h0", width: marker === "." ? radius : 2 * radius };
  const steps = CORNERS[marker].map((at, i, all) => radius * (at - (all[i - 2] ?? 0)));
  return { path: `m${steps.map((step) => step.toFixed(2)).join(" ")}z`, width: 0 };
}

/**
 * The paths of one mark: a single one, or LAYERS of them for see-through markers.
 * @param {Mark} mark
 * @param {Plot} plot
 * @param {Style} style
 * @returns {string[]}
 */
function pathsOf(mark, { x, y, left, right, top, bottom, em }, style) {
  const rows = rowsOf(mark);
  const whole = rows.filter((row) => row !== null);
  const each = (/** @type {(row: Row) => string} */ step) => [whole.map(step).join("")];
  switch (mark.kind) {
    case "line":
      return [
        rows.map((r, i) => (r ? `${rows[i - 1] ? "L" : "M"}${x(r.x)} ${y(r.y)}` : "")).join(""),
      ];
    case "segments":
      return each((r) => `M${x(r.x)} ${y(r.y)}L${x(r.x1)} ${y(r.y1)}`);
    case "hline":
      return each((r) => `M${left} ${y(r.y)}L${right} ${y(r.y)}`);
    case "vline":
      return each((r) => `M${x(r.x)} ${bottom}L${x(r.x)} ${top}`);
    case "bars":
      return each((r) => {
        const [a, b, c, d] = [x(r.x), y(r.y), x(r.x1), y(r.y1)];
        return `M${a} ${b}L${c} ${b}L${c} ${d}L${a} ${d}Z`;
      });
    case "band": {
      const out = whole.map((r) => `${x(r.x)} ${y(r.y)}`);
      const back = whole.map((r) => `${x(r.x)} ${y(r.y1)}`).reverse();
      return [whole.length ? `M${[...out, ...back].join("L")}Z` : ""];
    }
    default: {
      const shape = markerOf(mark, em, style).path;
      const markers = whole.map((r) => `M${x(r.x)} ${y(r.y)}${shape}`);
      const layers = mark.alpha ? LAYERS : 1;
      return Array.from({ length: Math.min(layers, markers.length || 1) }, (_, layer) =>
        markers.filter((_, i) => i % layers === layer).join(""),
      );
    }
  }
}

/**
 * The style sheet picks one of a role's two colours, to suit the theme.
 * @param {Style} style
 * @param {string} role
 */
export function coloursOf(style, role) {
  return `--light:${style.roles[role].colour};--dark:${style.roles[role].dark}`;
}

/**
 * The elements of one mark, in the form that `patch` takes.
 * @param {Mark} mark
 * @param {Plot} plot
 * @param {Style} style
 * @returns {Parameters<typeof patch>[1]}
 */
export function elementsOf(mark, plot, style) {
  const shared = { class: `varred-mark varred-${mark.kind}`, style: coloursOf(style, mark.role) };
  if (mark.kind === "note") {
    const [across, up] = mark.at ?? [0, 0];
    const attributes = {
      ...shared,
      x: plot.left + across * (plot.right - plot.left),
      y: plot.bottom + up * (plot.top - plot.bottom),
      dy: "0.35em",
      "text-anchor": { left: "start", center: "middle", right: "end" }[mark.align ?? "left"],
    };
    return [{ tag: "text", attributes, text: mark.text }];
  }
  const look = style.roles[mark.role];
  const thickness = ((plot.em / 12.5) * style.scale.line) / style.scale.text;
  const width =
    mark.kind === "points"
      ? markerOf(mark, plot.em, style).width
      : thickness * (mark.kind === "band" ? 0.6 : look.width * (mark.width ?? 1));
  const dashes = ["line", "hline", "vline"].includes(mark.kind) ? look.dashes : [];
  const attributes = {
    ...shared,
    "fill-opacity": mark.alpha ?? 1,
    "stroke-opacity": mark.kind === "band" ? 0.6 : (mark.alpha ?? 1),
    "stroke-width": width.toFixed(2),
    "stroke-dasharray": dashes.map((dash) => (dash * width).toFixed(2)).join(" ") || "none",
  };
  return pathsOf(mark, plot, style).map((d) => ({ tag: "path", attributes: { ...attributes, d } }));
}

/**
 * A small picture of a mark, for the legend.
 * @param {Mark} mark
 * @param {Style} style
 */
export function swatchOf(mark, style) {
  /** @type {Mark} */
  const sample = { ...mark, x: [0], x1: [22], y: [7], y1: [7] };
  if (mark.kind === "points") {
    Object.assign(sample, { x: [6], size: Math.max(5.5, Math.min(mark.size ?? 1, 9)) });
  } else if (mark.kind === "band" || mark.kind === "bars") {
    Object.assign(sample, { kind: "bars", x1: [12], y: [1], y1: [13] });
  } else if (mark.kind !== "segments") {
    sample.kind = "hline";
  }
  const width = ["points", "bars"].includes(sample.kind) ? 12 : 22;
  const plot = { left: 0, right: width, top: 0, bottom: 14, em: 14, x: Number, y: Number };
  const size = { viewBox: `0 0 ${width} 14`, style: `width:${width / 14}em` };
  const swatch = svg("svg", { class: "varred-swatch", "aria-hidden": "true", ...size });
  patch(swatch, elementsOf(sample, plot, style));
  return swatch;
}
