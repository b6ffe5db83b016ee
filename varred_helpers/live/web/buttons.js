// The row of buttons: the presets, a new sample, and a copy of the call.

import { html, icon, write } from "./dom.js";
import { tr } from "./words.js";

/** @import { Actions, Settings, Spec } from "./types.js" */

/**
 * The Python call that gives these settings.
 * @param {Spec} spec
 * @param {Settings} settings
 */
function callFor(spec, settings) {
  const keywords = spec.controls.map(({ name }) => `${name}=${JSON.stringify(settings[name])}`);
  return `${spec.call}${[...keywords, `seed=${settings.seed}`].join(", ")})`;
}

/**
 * @param {Spec} spec
 * @param {Actions} actions
 * @param {() => Settings} current where the controls stand
 * @param {() => Settings} pictured what the picture shows
 */
export function buttonRow(spec, actions, current, pictured) {
  /** @type {(changes: () => Settings, ...content: (Node | string)[]) => HTMLButtonElement} */
  const jump = (changes, ...content) => {
    const button = html("button", { type: "button" }, ...content);
    button.addEventListener("click", () => {
      actions.move(changes());
      actions.expect(changes());
    });
    for (const kind of ["pointerenter", "focus"]) {
      button.addEventListener(kind, () => actions.expect(changes()));
    }
    return button;
  };
  const nextSeed = () => {
    const [{ seeds }, seed] = [spec, `${current().seed}`];
    return {
      seed: seeds ? seeds[(seeds.indexOf(seed) + 1) % seeds.length] : `${BigInt(seed) + 1n}`,
    };
  };
  const presets = spec.presets.map(([title, settings]) => jump(() => settings, title));
  const reseed = jump(nextSeed, icon("again"), tr("New sample"));

  const caption = html("span", { "aria-live": "polite" }, tr("Copy call"));
  const title = tr("Copy the Python call that restores this setting");
  const copy = html(
    "button",
    { type: "button", class: "varred-copy", title },
    icon("copy"),
    caption,
  );
  const byHand = html("input", {
    class: "varred-call",
    readonly: "",
    "aria-label": tr("The call"),
  });
  byHand.hidden = true;
  byHand.addEventListener("blur", () => {
    byHand.hidden = true;
  });
  /** @type {(picture: "copy" | "done", text: string) => void} */
  const say = (picture, text) => {
    copy.firstChild?.replaceWith(icon(picture));
    write(caption, text);
  };
  copy.addEventListener("click", async () => {
    byHand.value = callFor(spec, pictured());
    try {
      await navigator.clipboard.writeText(byHand.value);
      say("done", tr("Copied"));
      setTimeout(() => say("copy", tr("Copy call")), 1500);
    } catch {
      // A page without HTTPS, or in a frame, may not use the clipboard.
      byHand.hidden = false;
      byHand.focus();
      byHand.select();
    }
  });

  const group = { class: "varred-presets", role: "group", "aria-label": tr("Presets") };
  const element = html(
    "div",
    { class: "varred-buttons" },
    ...(presets.length ? [html("div", group, ...presets)] : []),
    html("div", { class: "varred-tools" }, reseed, copy),
    byHand,
  );
  /** Marks the presets, if any, at which the controls stand. */
  const update = () => {
    spec.presets.forEach(([, settings], i) => {
      const here = `${spec.controls.every(({ name }) => settings[name] === current()[name])}`;
      if (presets[i].getAttribute("aria-current") !== here)
        presets[i].setAttribute("aria-current", here);
    });
  };
  return { element, update };
}
