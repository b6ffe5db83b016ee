// Making elements. Text goes in as text nodes and never as markup, so a label cannot be code.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const ICONS = {
  play: "M4.5 2.5v11l9-5.5z",
  pause: "M4.5 3v10h1.5V3zM10 3v10h1.5V3z",
  again: "M13.5 8a5.5 5.5 0 1 1-1.8-4.1M12.5 1v3.5H9",
  done: "M2.5 8.5l4 4l7-9",
  copy: "M5.5 5.5h8v8h-8zM2.5 10.5v-8h8",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const attributes = { class: `varred-icon varred-${name}-icon`, viewBox: "0 0 16 16" };
  return svg("svg", { ...attributes, "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
}

/** A name that no other element has, though each widget loads its own copy of this module. */
export function uniqueId() {
  return `varred-${Math.random().toString(36).slice(2)}`;
}

/**
 * Changes text in place, which spares the page's style rules from being matched afresh.
 * @param {Element} element
 * @param {string} text
 */
export function write(element, text) {
  const node = element.firstChild;
  if (!node) element.append(text);
  else if (node.nodeValue !== text) node.nodeValue = text;
}

/**
 * As `write`, but no line will end before an error, or at the minus sign of an exponent.
 * @param {Element} element
 * @param {string} text
 */
export function writeFigures(element, text) {
  const pieces = text.replaceAll(" ± ", "\u00a0±\u00a0").split(/(e-\d)/); // every second is a sign
  while (element.children.length > pieces.length) element.lastElementChild?.remove();
  for (const [i, piece] of pieces.entries()) {
    const style = i % 2 ? "white-space:nowrap" : "";
    write(element.children[i] ?? element.appendChild(html("span", { style })), piece);
  }
}

/**
 * Makes the children of `parent` like `wanted`, keeping those that need only new attributes.
 * @param {Element} parent
 * @param {{tag: "path" | "text", attributes: Attributes, text?: string}[]} wanted
 */
export function patch(parent, wanted) {
  wanted.forEach(({ tag, attributes, text }, index) => {
    let child = parent.children[index];
    if (child?.getAttribute("class") !== attributes.class) {
      const fresh = svg(tag);
      if (child) child.replaceWith(fresh);
      else parent.append(fresh);
      child = fresh;
    }
    for (const [name, value] of Object.entries(attributes)) {
      if (child.getAttribute(name) !== `${value}`) child.setAttribute(name, `${value}`);
    }
    if (text !== undefined) write(child, text);
  });
  while (parent.children.length > wanted.length) parent.lastElementChild?.remove();
}
