// The widget's entry point: an explorer whose frames come from the kernel. See `widget.py`.

import { mount } from "./mount.js";
import { tr } from "./words.js";

/** @import { Frame, Settings, Source } from "./types.js" */

/**
 * The parts of a widget's model that are used here. Not every front end has the optional ones.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(message: unknown) => void} send
 * @property {(event: string, listener: (message: any) => void) => void} on
 * @property {(event: string, listener: (message: any) => void) => void} off
 * @property {boolean} [comm_live]
 * @property {{kernel?: {status: string, connectionStatus: string} | null}} [widget_manager]
 */

const stopped = () =>
  new Error(tr("The kernel has stopped or restarted. Run the cells again to move this picture."));

/**
 * @param {Model} model
 * @param {HTMLElement} element
 * @returns {Source & {close: () => void}}
 */
function kernelSource(model, element) {
  // anywidget drops every message to a widget whose module took over two seconds to load, as it
  // can in a page that is busy with Run All. The widget's layout has a line with no such limit.
  /** @type {Model} */
  const line = model.get("layout")?.send ? model.get("layout") : model;
  const kernel = () => model.widget_manager?.kernel;
  const gone = () => line.comm_live === false || kernel() === null || kernel()?.status === "dead";
  /** @type {Map<string, (frames: Frame[]) => void>} */
  const pending = new Map();
  const receive = (/** @type {{id: string, frames: Frame[]}} */ { id, frames }) =>
    pending.get(id)?.(frames);
  line.on("msg:custom", receive);

  /**
   * @param {{wanted: Settings} | {ahead: Settings[]}} request
   * @returns {Promise<Frame[]>}
   */
  function ask(request) {
    const id = Math.random().toString(36); // other views of this widget hear the reply too
    let watch = 0;
    return new Promise((resolve, reject) => {
      let idle = 0;
      const check = () => {
        if (gone()) return reject(stopped());
        // A kernel that sits idle has not had the request: a broken connection lost it.
        const free = kernel()?.status === "idle" && kernel()?.connectionStatus === "connected";
        idle = free ? idle + 1 : 0;
        if (idle % 8 === 7) line.send({ id, ...request });
      };
      if (gone()) return reject(stopped());
      pending.set(id, resolve);
      watch = setInterval(check, 250);
      line.send({ id, ...request });
    }).finally(() => {
      clearInterval(watch);
      pending.delete(id);
    });
  }

  // The kernel learns where the controls stand when they rest, or the reader leaves to run a cell.
  let [telling, latest] = [0, model.get("settings")];
  function tell() {
    if (!telling) return;
    clearTimeout(telling);
    telling = 0;
    if (gone() || same(latest, model.get("settings"))) return;
    model.set("settings", latest);
    model.save_changes();
  }
  for (const kind of ["focusout", "pointerleave"]) element.addEventListener(kind, tell);

  return {
    get: async (wanted) => (await ask({ wanted }))[0],
    ahead: (ahead) => ask({ ahead }),
    delay: () =>
      (kernel()?.connectionStatus ?? "connected") === "connected"
        ? tr("The kernel is busy. The picture will follow as soon as it is free.")
        : tr("The connection to the kernel is lost. The picture will move when it is back."),
    moved(settings) {
      clearTimeout(telling);
      [telling, latest] = [setTimeout(tell, 400), settings];
    },
    close() {
      tell();
      line.off("msg:custom", receive);
      for (const resolve of pending.values()) resolve([]);
    },
  };
}

/**
 * @param {Settings} first
 * @param {Settings} second
 */
function same(first, second) {
  return Object.keys(first).every((name) => first[name] === second[name]);
}

export default {
  /** @param {{model: Model, el: HTMLElement}} view */
  render({ model, el }) {
    // A second view, or a reloaded page, starts from where the controls were left.
    const [spec, settings] = [model.get("spec"), model.get("settings")];
    const frame = same(settings, spec.settings) ? spec.frame : undefined;
    const source = kernelSource(model, el);
    const explorer = mount(el, { ...spec, settings, frame }, source);
    const rest = () => model.get("resting") && explorer.rest(model.get("resting"));
    model.on("change:resting", rest);
    rest();
    return () => {
      model.off("change:resting", rest);
      explorer.remove();
      source.close();
    };
  },
};
