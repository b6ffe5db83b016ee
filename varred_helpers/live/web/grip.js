// A slider's handle inside the picture. The slider itself remains the way in from the keyboard.

import { html } from "./dom.js";
import { tr } from "./words.js";

/** @import { Actions, Control, Handle, Plot } from "./types.js" */

export class Grip {
  #axis;
  /** @type {Plot | undefined} */
  #plot;
  /** Where a value of the slider lies on the axis. */
  #position = (/** @type {number} */ value) => value;

  /**
   * @param {HTMLElement} stage
   * @param {Handle} handle
   * @param {Control} control
   * @param {Actions} actions
   */
  constructor(stage, { axis, at }, control, actions) {
    this.#axis = axis;
    const element = html("div", {
      class: `varred-grip varred-along-${axis}${at === null ? " varred-on-axis" : ""}`,
      title: tr("Drag to change: {label}", { label: control.label }),
      "data-control": control.name,
    });
    this.element = element;
    stage.append(element);
    element.addEventListener("pointerenter", () => actions.expect({ [control.name]: this.value }));
    element.addEventListener("pointerdown", (event) => {
      event.preventDefault();
      element.setPointerCapture(event.pointerId);
    });
    element.addEventListener("pointermove", (event) => {
      if (!this.#plot || !element.hasPointerCapture(event.pointerId)) return;
      const [box, scale] = [stage.getBoundingClientRect(), this.#plot[axis]];
      const offset = axis === "x" ? event.clientX - box.left : event.clientY - box.top;
      const pixel = (offset * stage.offsetWidth) / box.width;
      const gap = (/** @type {number | string} */ value) =>
        Math.abs(scale(this.#position(Number(value))) - pixel);
      const nearest = control.values.reduce((best, stop) => (gap(stop) < gap(best) ? stop : best));
      actions.move({ [control.name]: nearest });
    });
  }

  value = 0;

  /**
   * @param {number} value
   * @param {Handle} handle
   * @param {Plot} plot
   */
  place(value, { at, place: [offset, factor, power] = [0, 1, 1] }, plot) {
    [this.value, this.#plot] = [value, plot];
    this.#position = (stop) => offset + factor * stop ** power;
    const along = this.#position(value);
    const [x, y] = this.#axis === "x" ? [along, at] : [at, along];
    const left = x === null ? plot.left : Math.max(plot.left, Math.min(plot.x(x), plot.right));
    const top = y === null ? plot.bottom : Math.max(plot.top, Math.min(plot.y(y), plot.bottom));
    this.element.style.translate = `${left}px ${top}px`;
  }
}
