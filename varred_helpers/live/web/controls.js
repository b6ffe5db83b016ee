// Sliders and choices, made of the browser's own inputs.

import { html, icon, uniqueId, write } from "./dom.js";
import { tr } from "./words.js";

/** @import { Actions, Control } from "./types.js" */

/**
 * `stand` puts the input at a value at once. `report` writes a value beside it, which waits for
 * the picture: all the numbers on the page then belong to one setting.
 * @typedef {object} Knob
 * @property {HTMLElement} element
 * @property {(value: number | string) => void} stand
 * @property {(value: number | string) => void} [report]
 * @property {(playing: boolean) => void} [playing]
 */

/**
 * @param {Control} control
 * @param {Actions} actions
 * @param {() => void} togglePlay
 * @returns {Knob}
 */
export function slider({ name, label, values, texts, play }, actions, togglePlay) {
  const [id, last] = [uniqueId(), values.length - 1];
  const input = html("input", { type: "range", id, name, min: 0, max: last, step: 1 });
  const width = Math.max(...texts.map((text) => text.length));
  const value = html("span", { class: "varred-value", style: `min-width:${width}ch` });
  const button = html("button", { type: "button", class: "varred-play" });
  const element = html(
    "div",
    { class: "varred-slider" },
    html("label", { for: id }, label),
    input,
    value,
  );
  if (play) element.append(button);

  input.addEventListener("input", () => actions.move({ [name]: values[input.valueAsNumber] }));
  input.addEventListener("focus", () =>
    actions.expect({ [name]: values[input.valueAsNumber] }, !input.matches(":hover")),
  );
  input.addEventListener("pointermove", (event) => {
    const inset = input.offsetHeight / 3; // half the thumb
    const along = (event.offsetX - inset) / (input.offsetWidth - 2 * inset);
    const index = Math.round(last * Math.max(0, Math.min(along, 1)));
    if (!event.buttons) actions.expect({ [name]: values[index] });
  });
  button.addEventListener("click", togglePlay);

  const playing = (/** @type {boolean} */ on) => {
    button.replaceChildren(icon(on ? "pause" : "play"));
    button.title = on ? tr("Pause: {label}", { label }) : tr("Play: {label}", { label });
    button.setAttribute("aria-label", button.title);
  };
  playing(false);
  return {
    element,
    playing,
    stand(now) {
      const index = values.indexOf(now);
      if (input.getAttribute("aria-valuetext") === texts[index]) return;
      input.valueAsNumber = index;
      input.setAttribute("aria-valuetext", texts[index]);
      input.style.setProperty("--filled", `${index / (last || 1)}`);
    },
    report: (now) => write(value, texts[values.indexOf(now)]),
  };
}

/**
 * @param {Control} control
 * @param {Actions} actions
 * @returns {Knob}
 */
export function choice({ name, label, values, texts }, actions) {
  const id = uniqueId();
  const inputs = values.map((value) => html("input", { type: "radio", name: id, value }));
  const options = inputs.map((input, i) => {
    const option = html("label", {}, input, texts[i]);
    input.addEventListener("change", () => actions.move({ [name]: values[i] }));
    option.addEventListener("pointerenter", () => actions.expect({ [name]: values[i] }));
    return option;
  });
  const group = { class: "varred-choice", role: "radiogroup", "aria-labelledby": id };
  return {
    element: html("div", group, html("span", { id }, label), ...options),
    stand(now) {
      inputs[values.indexOf(now)].checked = true;
    },
  };
}
