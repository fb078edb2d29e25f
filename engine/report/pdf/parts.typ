// What the pages are built from. Strings from `data` are only ever shown, never evaluated.

#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#1c2330")
#let muted = rgb("#5b6472")
#let hairline = 0.4pt + rgb("#d5d9e0")
#let accent = rgb(data.colours.on_paper)

// Lets a word of `longest` letters or more break, since it would run out of its column.
#let wrapped(words, longest: 18) = {
  for word in words.matches(regex("\S+|\s+")).map(each => each.text) {
    let letters = word.clusters()
    if letters.len() < longest { word } else { letters.chunks(6).map(array.join).join(box()) }
  }
}

// On one line, cut short to fit.
#let shortened(words) = layout(room => {
  let (letters, shown) = (words.clusters(), words)
  while letters.len() > 1 and measure(shown).width > room.width {
    letters = letters.slice(0, -1)
    shown = letters.join() + "…"
  }
  shown
})

#let eyebrow(words, fill: muted) = text(size: 8pt, tracking: 0.9pt, fill: fill, upper(words))
#let caption(words) = text(size: 10.5pt, weight: "bold", words)
#let small(words) = text(size: 8.5pt, fill: muted, wrapped(words, longest: 50))

#let paragraphs(given) = for each in given {
  set text(dir: if each.is_leftward { rtl } else { ltr })
  block(width: 100%, spacing: 0.95em, align(start, par(wrapped(each.text, longest: 45))))
}

#let facts(given) = layout(room => {
  let pad = 9pt
  let width = room.width / calc.max(given.len(), 3)
  let widest = calc.max(..given.map(each => measure(text(size: 17pt, each.at(2))).width))
  let size = 17pt * calc.min(1, (width - 2 * pad - 1pt) / widest)
  let has_rivals = given.any(each => each.at(3) != "")
  let last = if has_rivals { 3 } else { 2 }
  set par(leading: 0.45em)
  grid(
    columns: (width,) * given.len(),
    fill: rgb(data.colours.wash),
    stroke: (x, _) => if x > 0 { (left: 2pt + white) },
    inset: (_, y) => (x: pad, top: if y == 0 { 9pt } else { 3pt }, bottom: if y == last { 9pt } else { 4pt }),
    ..given.map(each => text(size: 9pt, weight: "bold", each.at(0))),
    ..given.map(each => text(size: size, fill: accent, each.at(2))),
    ..given.map(each => small(each.at(1))),
    ..if has_rivals { given.map(each => text(size: 8.5pt, each.at(3))) },
  )
})

#let ledger(given) = layout(room => {
  let all = (given.headings, ..given.rows, ..if given.total != none { (given.total,) })
  let count = given.headings.len()
  let width(column) = {
    let longest = all.map(row => row.at(column)).sorted(key: each => each.len()).rev()
    let tried = longest.slice(0, calc.min(4, longest.len()))
    calc.max(..tried.map(each => measure(text(size: 9pt, weight: "bold", each)).width))
  }
  // Figures never wrap. They shrink until the names have their share, and spread out if there is room.
  let (names, figures) = (calc.min(width(0), 0.5 * room.width), range(1, count).map(width).sum())
  let least = calc.min(names, 0.25 * room.width) + 10pt
  let scale = calc.min(1, (room.width - least - 7pt * (count - 1)) / figures)
  let gap = calc.max(7pt, calc.min(40pt, (room.width - names - 10pt - figures * scale) / (count - 1)))
  set text(size: 9pt * scale)
  set par(leading: 0.4em)
  table(
    columns: (1fr, ..range(1, count).map(column => width(column) * scale + gap)),
    align: (x, _) => if x < given.words { left } else { right },
    inset: (x, _) => (y: 4.2pt, left: 0pt, right: if x == 0 { 10pt } else { 0pt }),
    stroke: (_, y) => if y > 0 { (bottom: if y == 1 { 0.7pt + accent } else { hairline }) },
    table.header(
      table.cell(colspan: count, inset: (bottom: 6pt), caption(given.title)),
      ..given.headings.map(each => text(weight: "bold", fill: muted, each)),
    ),
    ..given.rows.map(row => (wrapped(row.first()), ..row.slice(1))).flatten()
      .map(each => table.cell(breakable: false, each)),
    ..if given.total != none { given.total.map(each => text(weight: "bold", each)) },
  )
})
