// One panel on the page: its title, legend, axes and marks, redrawn to fit its width.

import { layOut } from "./axes.js";
import { html, patch, svg, uniqueId, write } from "./dom.js";
import { Grip } from "./grip.js";
import { elementsOf, swatchOf } from "./marks.js";
import { Probe } from "./probe.js";
import { tr } from "./words.js";

/** @import { Actions, Panel, Plot, Settings, Spec } from "./types.js" */

export class PanelView {
  #spec;
  #actions;
  #title = html("div", { class: "varred-title" });
  #legend = html("div", { class: "varred-legend" });
  #stage = html("div", { class: "varred-stage" });
  #axes = svg("g");
  #marks = svg("g", { class: "varred-marks" });
  #clip = svg("rect");
  #picture;
  #probe;
  #observer = new ResizeObserver(() => this.measure());
  #room = { width: 0, height: 0, em: 0, family: "" };
  /** What each slow-changing part was last made from. @type {Record<string, string>} */
  #made = {};
  /** @type {Grip[]} */
  #grips = [];
  /** @type {Plot | undefined} */
  #plot;
  /** @type {[Panel, Settings] | undefined} */
  #shown;

  /**
   * @param {Spec} spec
   * @param {Actions} actions
   */
  constructor(spec, actions) {
    this.#spec = spec;
    this.#actions = actions;
    const id = uniqueId();
    const clip = svg("clipPath", { id }, this.#clip);
    this.#picture = svg("svg", { role: "img", tabindex: 0 }, clip, this.#axes, this.#marks);
    this.#marks.style.setProperty("--clip", `url(#${id})`);
    this.#stage.append(this.#picture);
    this.#probe = new Probe(this.#stage, this.#picture, spec);
    this.element = html("div", { class: "varred-panel" }, this.#title, this.#legend, this.#stage);
    this.#observer.observe(this.#stage);
  }

  remove() {
    this.#observer.disconnect();
    this.element.remove();
  }

  measure() {
    const { offsetWidth: width, offsetHeight: height } = this.#stage;
    if (!width) return; // out of the page for now
    const { fontSize, fontFamily: family } = getComputedStyle(this.#stage);
    this.#room = { width, height, em: Number.parseFloat(fontSize), family };
    if (this.#shown) this.show(...this.#shown);
  }

  /**
   * @param {Panel} panel
   * @param {Settings} settings
   */
  show(panel, settings) {
    this.#shown = [panel, settings];
    write(this.#title, panel.title);
    const named = panel.marks.filter((mark) => mark.label);
    if (
      this.#changed(
        "legend",
        named.map(({ kind, role, label }) => [kind, role, label]),
      )
    ) {
      this.#legend.replaceChildren(
        ...named.map((mark) => html("span", {}, swatchOf(mark, this.#spec), mark.label ?? "")),
      );
    }
    if (!this.#room.width) return;
    if (this.#changed("axes", [panel.title, panel.x, panel.y, this.#room])) this.#drawAxes(panel);
    const plot = /** @type {Plot} */ (this.#plot);
    patch(
      this.#marks,
      panel.marks.flatMap((mark) => elementsOf(mark, plot, this.#spec)),
    );
    this.#probe.update(panel, plot);
    this.#placeGrips(panel, settings, plot);
  }

  /**
   * @param {string} part
   * @param {unknown} inputs
   */
  #changed(part, inputs) {
    const before = this.#made[part];
    this.#made[part] = JSON.stringify(inputs);
    return this.#made[part] !== before;
  }

  /** @param {Panel} panel */
  #drawAxes(panel) {
    const { plot, parts } = layOut(panel, this.#room);
    this.#plot = plot;
    this.#axes.replaceChildren(...parts);
    const { left, right, top, bottom } = plot;
    const box = { x: left, y: top, width: right - left, height: bottom - top };
    for (const [name, value] of Object.entries(box)) this.#clip.setAttribute(name, `${value}`);
    const [x, y] = [panel.x.label, panel.y.label];
    const axes = x && y ? tr("{y} against {x}", { x, y }) : x || y;
    this.#picture.setAttribute(
      "aria-label",
      tr("{title}: {axes}. Arrow keys read off values.", { title: panel.title, axes }),
    );
  }

  /**
   * @param {Panel} panel
   * @param {Settings} settings
   * @param {Plot} plot
   */
  #placeGrips(panel, settings, plot) {
    const pairs = panel.handles.flatMap((handle) => {
      const control = this.#spec.controls.find(({ name }) => name === handle.control);
      return control ? [{ handle, control }] : [];
    });
    if (
      this.#changed(
        "grips",
        pairs.map(({ handle }) => [handle.control, handle.axis]),
      )
    ) {
      for (const grip of this.#grips) grip.element.remove();
      this.#grips = pairs.map(
        (pair) => new Grip(this.#stage, pair.handle, pair.control, this.#actions),
      );
    }
    pairs.forEach(({ handle }, i) => {
      this.#grips[i].place(Number(settings[handle.control]), handle, plot);
    });
  }
}
