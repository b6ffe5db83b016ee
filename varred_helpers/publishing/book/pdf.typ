// The look of the PDF, and the functions that pdf.py calls.

#let accent = rgb("#005a8c")
#let WIDTH = 16cm
#let soft = luma(90)
#let horizontalrule = line(length: 100%, stroke: 0.4pt + soft)

// Text from a program keeps its lines, and shrinks if the longest would not fit.
#let fitted(body) = layout(room => {
  let scale = calc.min(1, 0.995 * room.width / calc.max(measure(body).width, 1pt))
  set text(size: calc.max(scale, 0.7) * 1em)
  body
})
#let beside(colour, fill: none, body) = block(
  width: 100%,
  above: 0.6em,
  inset: (x: 7pt, y: 4pt),
  stroke: (left: 1.5pt + colour),
  fill: fill,
  breakable: false,
  { set par(justify: false); body },
)
#let output(words) = beside(luma(190), fitted(text(0.92em, raw(words))))
#let warning(words) = beside(rgb("#e69f00"), fill: rgb("#fdf4e0"), text(0.92em, raw(words)))

#let plot(words, file) = align(center, layout(room => {
  let natural = measure(image(file))
  image(file, alt: words, width: calc.min(room.width, 6.2cm * (natural.width / natural.height)))
}))
#let explorer(words, file) = block(
  width: 100%,
  inset: 7pt,
  stroke: 0.5pt + luma(190),
  radius: 3pt,
  breakable: false,
  {
    let title = words.split("\n").first()
    set par(justify: false, spacing: 0.7em)
    set text(8.5pt)
    text(soft, title + ". " + /* tr */ "The sliders are in the notebook.")
    image(file, alt: words, width: 100%)
  },
)

// In a table that fills the page, a column's width follows the amount of text in it.
#let shared-table(columns: 1, ..parts) = context {
  let cells = parts.pos().map(part => if part.func() == table.header { part.children } else { part })
  let rows = cells.flatten().filter(cell => cell.func() != table.hline).chunks(columns)
  let widths = range(columns).map(i => rows.map(row => measure(row.at(i, default: [])).width))
  let widest = widths.map(column => calc.max(..column))
  let share(i) = if widest.at(i) < 2.5cm { auto } else {
    (widths.at(i).sum() / rows.len() + 2cm) / 1cm * 1fr
  }
  table(columns: if widest.sum() < WIDTH { columns } else { range(columns).map(share) }, ..parts)
}

#let page-of(key) = link(label(key), context [#(/* tr */ "page") #counter(page).at(label(key)).first()])
#let option(words) = block(inset: (left: 1em), spacing: 0.7em, sticky: true, words)
#let question(key, what) = block(
  above: 0.8em,
  text(9pt, soft)[#what: #page-of("a" + key).#metadata(none)#label("q" + key)],
)
#let answer(key) = block(
  spacing: 0.7em,
  sticky: true,
  text(9pt, soft)[#(/* tr */ "From") #page-of("q" + key).#metadata(none)#label("a" + key)],
)

#let book(title, edition, language, notice, body) = {
  set document(title: title)
  set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: language)
  set text(region: "gb") if language == "en"
  set par(justify: true)
  set page(paper: "a4", margin: (x: (21cm - WIDTH) / 2, y: 2.4cm))
  show link: set text(accent)

  show heading: set text(accent, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 1): set text(21pt)
  show heading.where(level: 2): set text(14pt)
  show heading.where(level: 3): set text(11.5pt)
  show heading.where(level: 4): set heading(bookmarked: false)

  show raw: set text(font: ("DejaVu Sans Mono", "DejaVu Sans"))
  show raw.where(block: true): it => block(
    width: 100%,
    inset: 7pt,
    radius: 2pt,
    fill: luma(246),
    breakable: it.lines.len() > 14,
    sticky: it.text.starts-with("vr.explore"),
    fitted(text(0.92em, it)),
  )
  show math.equation.where(block: true): it => context {
    let excess = measure(it).width / WIDTH
    set text(size: 1em / calc.max(1, excess))
    it
  }

  set table(stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(210) }), inset: 4.5pt)
  show table: set par(justify: false)
  show table: set text(9.5pt)
  show table.cell: set align(left)
  show table.cell.where(y: 0): strong
  set table.cell(breakable: false)
  show figure: it => layout(room => {
    let long = measure(it.body, width: room.width).height > 8cm
    block(width: 100%, breakable: long, align(center, it.body))
  })
  show figure: set block(breakable: true)

  v(2.5cm)
  par(justify: false, text(28pt, accent, hyphenate: false, strong(title)))
  text(13pt, soft, edition)
  v(1cm)
  outline(title: none, depth: 1)
  v(1cm)
  text(9pt, soft, notice)

  set page(
    numbering: "1",
    header: context {
      let begun = query(heading.where(level: 1)).filter(h => h.location().page() <= here().page())
      if begun.len() > 0 and begun.last().location().page() < here().page() {
        align(right, text(9pt, soft, begun.last().body))
      }
    },
  )
  body
}
