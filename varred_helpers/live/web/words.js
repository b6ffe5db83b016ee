// The explorers' own few sentences, in the reader's language. `module.words()` supplies them.

/** @type {Record<string, string>} */
let words = {};

/** @param {Record<string, string>} translations */
export function learn(translations) {
  words = translations;
}

/**
 * As `tr` in Python. The message must be written out in the call, where it is looked for.
 * @param {string} message
 * @param {Record<string, unknown>} fields
 */
export function tr(message, fields = {}) {
  return (words[message] ?? message).replace(/\{(\w+)\}/g, (_, name) => `${fields[name]}`);
}

/** @param {string} number written with commas between its thousands */
export function grouped(number) {
  return number.replaceAll(",", words[","] ?? ",");
}
