// What the theme leaves undone: wide formulas, downloads from a disk, and the snippets of a search.

const SMALLEST = 0.6; // of its natural size, for a formula that cannot be broken

/** Gathers a formula's signs into terms, between which a line may break. */
function allowBreaks(math) {
  let [term, depth] = [undefined, 0];
  for (const sign of [...math.children]) {
    const operator = sign.matches("mjx-mo[space='3'], mjx-mo[space='4']");
    const gap = sign.matches("mjx-mstyle:has(> mjx-mspace)") && sign.offsetWidth > 12;
    if (!term || (depth <= 0 && (operator || gap))) {
      term = math.appendChild(Object.assign(document.createElement("span"), { className: "term" }));
    }
    if (sign.querySelector(":scope > :is(.mjx-c28, .mjx-c5B)")) depth += 1; // ( and [
    if (sign.querySelector(":scope > :is(.mjx-c29, .mjx-c5D)")) depth -= 1;
    term.append(sign);
  }
  math.classList.add("broken");
}

/** A formula that is wider than its text is broken into lines, then shrunk, and only then cut. */
function fitFormulas() {
  const formulas = [...document.querySelectorAll("article .math:has(mjx-math)")];
  const excess = (formula) => {
    const block = formula.closest("div, p, li, td, th, dd, details");
    const room = block.matches("td, th") ? Infinity : block.clientWidth - 4;
    const parts = formula.querySelectorAll("mjx-math:not(.broken), .term");
    return Math.max(...[...parts].map((part) => part.offsetWidth)) / room;
  };
  // Each step is done for all formulas at once, so that the page is laid out only a few times.
  for (const formula of formulas) formula.style.fontSize = "";
  const wide = formulas.filter((formula) => excess(formula) > 1);
  for (const formula of wide) formula.querySelectorAll("mjx-math:not(.broken)").forEach(allowBreaks);
  const scales = new Map(wide.map((formula) => [formula, Math.min(0.98 / excess(formula), 1)]));
  for (const formula of formulas) {
    const scale = scales.get(formula) ?? 1;
    if (scale < 1) formula.style.fontSize = `${Math.max(scale, SMALLEST)}em`;
    formula.classList.toggle("cut", scale < SMALLEST);
  }
}

/** Whatever scrolls by itself must be within reach of the keyboard. */
function reachWideParts() {
  const parts = "article :is(pre, .math.cut, .rich, .pst-scrollable-table-container)";
  for (const part of document.querySelectorAll(parts)) {
    if (part.scrollWidth > part.clientWidth) part.setAttribute("tabindex", "0");
  }
}

// Typesetting, unfolding and turning the phone all change the article's size.
new ResizeObserver(() =>
  requestAnimationFrame(() => {
    fitFormulas();
    reachWideParts();
  }),
).observe(document.querySelector("article") ?? document.body);

/** From a disk a browser shows a linked file, and may not fetch it. So a script carries it. */
function downloadFromDisk(event) {
  event.preventDefault();
  const { href } = event.currentTarget;
  const script = Object.assign(document.createElement("script"), { src: `${href}.js` });
  script.onload = () => {
    const file = new Blob([script.dataset.notebook], { type: "application/x-ipynb+json" });
    const link = { href: URL.createObjectURL(file), download: href.split("/").at(-1) };
    Object.assign(document.createElement("a"), link).click();
    script.remove();
  };
  document.head.append(script);
}

if (location.protocol === "file:") {
  document.querySelector(".download a[download]")?.addEventListener("click", downloadFromDisk);
}

/** A page's prose, for a snippet. A formula that is not plain text becomes a gap. */
function prose(page, anchor) {
  const article = new DOMParser().parseFromString(page, "text/html").querySelector("article");
  const others = "script, noscript, pre, .rich, .headerlink, .download, .toctree-wrapper";
  for (const part of article.querySelectorAll(others)) part.remove();
  for (const formula of article.querySelectorAll(".math")) {
    const tex = formula.textContent.trim().slice(2, -2);
    formula.textContent = /[\\^_{]/.test(tex) ? /* tr */ "[formula]" : tex;
  }
  return ((anchor && article.querySelector(`[id="${anchor.slice(1)}"]`)) || article).textContent;
}

if (typeof Search !== "undefined") Search.htmlToText = prose;
