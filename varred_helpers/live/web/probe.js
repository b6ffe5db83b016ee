// Reading values off a panel, by pointing or with the arrow keys. Nothing is interpolated.

import { html } from "./dom.js";
import { coloursOf, rowsOf, swatchOf } from "./marks.js";
import { grouped, tr } from "./words.js";

/** @import { Axis, Mark, Panel, Plot, Style } from "./types.js" */
/** @typedef {{mark: Mark, x: number, y: number, left: number, top: number}} Spot */

/**
 * @param {number} value
 * @param {Axis} axis
 */
function figure(value, { limits, log }) {
  // Four digits, and more where the whole axis shares its first few.
  const shared = log || !value ? 0 : Math.log10(Math.abs(value / (limits[1] - limits[0])));
  const whole = Number.isInteger(value) && Math.abs(value) < 1e7;
  const digits = whole ? 7 : Math.min(15, 4 + Math.max(0, Math.floor(shared)));
  const extreme = value !== 0 && shared < 1 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e7);
  const notation = extreme ? "scientific" : "standard";
  const text = grouped(value.toLocaleString("en", { maximumSignificantDigits: digits, notation }));
  return text.replace("E", "e").replaceAll("-", "−");
}

/**
 * Every place in view at which there is a value to read.
 * @param {Panel} panel
 * @param {Plot} plot
 * @returns {Spot[]}
 */
function spotsOf(panel, plot) {
  const spots = panel.marks.flatMap((mark) => {
    const scenery = !mark.label && (mark.role === "guide" || mark.kind === "bars");
    if (scenery || !["line", "points", "segments", "bars"].includes(mark.kind)) return [];
    const sideways = mark.x?.length === 1 && mark.x1?.length !== 1;
    return rowsOf(mark).flatMap((row) => {
      if (!row || (mark.kind === "bars" && row.x === row.x1)) return [];
      const { x, y, x1, y1 } = row;
      const tip = sideways ? [x1, Math.round(500 * (y + y1)) / 1000] : [(x + x1) / 2, y1];
      const ends = mark.kind === "segments" ? [[x1, y1]] : [];
      const places = mark.kind === "bars" ? [tip] : [[x, y], ...ends];
      return places.map(([x, y]) => ({ mark, x, y, left: plot.x(x), top: plot.y(y) }));
    });
  });
  return spots.filter(
    ({ left, top }) =>
      left >= plot.left && left <= plot.right && top >= plot.top && top <= plot.bottom,
  );
}

/**
 * The spot's own value, and those of the other named curves and levels at the same x.
 * @param {Spot} spot
 * @param {Panel} panel
 * @returns {[Mark, string][]}
 */
function readingsAt(spot, panel) {
  const at = (/** @type {Mark} */ mark) => rowsOf(mark).filter((row) => row?.x === spot.x);
  /** @type {(mark: Mark, y: number) => [Mark, string]} */
  const reading = (mark, y) => {
    const band = panel.marks.find((other) => other.kind === "band" && other.role === mark.role);
    const [row] = band && mark.kind === "line" && mark.label ? at(band) : [];
    const around = row && row.y < y && y < row.y1;
    const ends = around && { low: figure(row.y, panel.y), high: figure(row.y1, panel.y) };
    const range = ends ? ` ${tr("({low} to {high})", ends)}` : "";
    return [mark, `${mark.label ?? panel.y.label}: ${figure(y, panel.y)}${range}`];
  };
  // A marker on the end of a named curve is read as that curve.
  const curves = panel.marks.filter((m) => m.kind === "line" && m.label && at(m).length === 1);
  const onCurve = curves.some((m) => m.role === spot.mark.role && at(m)[0]?.y === spot.y);
  if (!onCurve) return [reading(spot.mark, spot.y)];
  return [
    ...curves.map((mark) => reading(mark, at(mark)[0]?.y ?? 0)),
    ...panel.marks
      .filter((m) => m.kind === "hline" && m.label)
      .map((m) => reading(m, m.y?.[0] ?? 0)),
  ];
}

export class Probe {
  #style;
  #ring = html("div", { class: "varred-ring varred-mark" });
  #tip = html("div", { class: "varred-tip", "aria-live": "polite" });
  /** @type {{panel: Panel, plot: Plot, spots?: Spot[]} | undefined} */
  #view;
  /** @type {Spot | undefined} */
  #spot;

  /**
   * @param {HTMLElement} stage holds the picture, and takes the ring and the tip
   * @param {SVGElement} picture
   * @param {Style} style
   */
  constructor(stage, picture, style) {
    this.#style = style;
    stage.append(this.#ring, this.#tip);
    this.#read(undefined);
    for (const kind of /** @type {const} */ (["pointermove", "pointerdown"])) {
      picture.addEventListener(kind, (event) => {
        const box = picture.getBoundingClientRect();
        const zoom = box.width / stage.offsetWidth; // a slide may be scaled as a whole
        this.#point((event.clientX - box.left) / zoom, (event.clientY - box.top) / zoom);
      });
    }
    picture.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") this.#read(undefined);
    });
    picture.addEventListener("blur", () => this.#read(undefined));
    picture.addEventListener("keydown", (event) => this.#step(event));
  }

  /**
   * A reading never outlives the picture that it was taken from.
   * @param {Panel} panel
   * @param {Plot} plot
   */
  update(panel, plot) {
    this.#view = { panel, plot };
    if (this.#spot) this.#read(undefined);
  }

  #spots() {
    if (!this.#view) return [];
    this.#view.spots ??= spotsOf(this.#view.panel, this.#view.plot);
    return this.#view.spots;
  }

  /**
   * @param {number} left
   * @param {number} top
   */
  #point(left, top) {
    let nearest;
    let least = 4 * (this.#view?.plot.em ?? 0);
    for (const spot of this.#spots()) {
      const behind = spot.mark.role === "guide" && spot.mark.kind === "line" ? 12 : 0;
      const distance = Math.hypot(spot.left - left, spot.top - top) + behind;
      if (distance < least) [nearest, least] = [spot, distance];
    }
    if (nearest !== this.#spot) this.#read(nearest);
  }

  /**
   * Left and right go along a mark, and up and down to another.
   * @param {KeyboardEvent} event
   */
  #step(event) {
    const [spots, now] = [this.#spots(), this.#spot];
    if (event.key === "Escape") this.#read(undefined);
    if (!event.key.startsWith("Arrow") || !spots.length) return;
    event.preventDefault();
    const way = ["ArrowRight", "ArrowDown"].includes(event.key) ? 1 : -1;
    const along = (/** @type {Mark | undefined} */ mark) =>
      spots.filter((spot) => spot.mark === mark).sort((a, b) => a.left - b.left);
    const marks = [...new Set(spots.map((spot) => spot.mark))];
    if (!now) {
      this.#read(along(marks.find((mark) => mark.label && mark.role !== "guide") ?? marks[0])[0]);
    } else if (["ArrowLeft", "ArrowRight"].includes(event.key)) {
      const row = along(now.mark);
      this.#read(row[row.indexOf(now) + way] ?? now);
    } else {
      const row = along(marks.at((marks.indexOf(now.mark) + way) % marks.length));
      const gap = (/** @type {Spot} */ spot) => Math.abs(spot.left - now.left);
      this.#read(row.reduce((best, spot) => (gap(spot) < gap(best) ? spot : best)));
    }
  }

  /** @param {Spot | undefined} spot */
  #read(spot) {
    this.#spot = spot;
    this.#ring.hidden = this.#tip.hidden = !spot;
    if (!spot || !this.#view) return;
    const { panel, plot } = this.#view;
    this.#ring.style.cssText = `${coloursOf(this.#style, spot.mark.role)};left:${spot.left}px;top:${spot.top}px`;
    // Where the y axis names its rows, the value to read is x.
    const row = panel.y.ticks.find(([at, text]) => at === spot.y && /\p{L}/u.test(text));
    const across = figure(spot.x, panel.x);
    /** @type {[Mark, string][]} */
    const readings = row
      ? [[spot.mark, `${spot.mark.label ?? panel.x.label}: ${across}`]]
      : readingsAt(spot, panel);
    this.#tip.replaceChildren(
      html("div", {}, row?.[1] ?? `${panel.x.label}: ${across}`),
      ...readings.map(([mark, text]) => html("div", {}, swatchOf(mark, this.#style), text)),
    );
    const { offsetWidth: width, offsetHeight: height } = this.#tip;
    const left = Math.max(0, Math.min(spot.left - width / 2, plot.right + plot.em / 2 - width));
    // At the top or the bottom of the axes, clear of the curve that is being read.
    const fits = plot.top + height + plot.em < spot.top;
    const top = fits ? plot.top : Math.max(spot.top + plot.em, plot.bottom - height - plot.em);
    this.#tip.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
  }
}
