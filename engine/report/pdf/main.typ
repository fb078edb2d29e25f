// The proposal: a cover, the commentary, the story's sections and the disclaimer.

#import "parts.typ": *
#import "charts.typ": chart, stretched

#let margin = 56pt
#let joined(..parts) = parts.pos().filter(each => each != "").join(" · ", default: "")

#set document(
  title: data.metadata.title,
  author: if data.metadata.firm == "" { () } else { data.metadata.firm },
  description: data.metadata.source,
)
// With no fallback, the fonts are those whose coverage was checked.
#set text(font: data.fonts, fallback: false, size: 10.5pt, fill: ink, lang: "en")
#set text(number-type: "lining", number-width: "tabular", ligatures: false, hyphenate: false)
#set par(leading: 0.6em)
#set page(paper: data.paper, margin: (x: margin, top: 70pt, bottom: 66pt))
#show heading: it => block(above: 32pt, below: 12pt, sticky: true, width: 100%, {
  set text(size: 20pt, weight: "regular", fill: accent)
  block(width: 100%, inset: (bottom: 8pt), stroke: (bottom: 1.2pt + rgb(data.colours.accent)), it.body)
})

#let masthead = grid(
  columns: if data.has_logo { (auto, 1fr) } else { (1fr,) },
  column-gutter: 24pt,
  align: horizon,
  ..if data.has_logo {
    (context {
      let logo = image.with("logo.png", alt: "Logo")
      if measure(logo(height: 54pt)).width > 190pt { logo(width: 190pt) } else { logo(height: 54pt) }
    },)
  },
  align(if data.has_logo { right } else { left }, text(size: 15pt, wrapped(data.firm, longest: 24))),
)

#let banner = {
  let colour = rgb(data.colours.on_accent)
  set text(fill: colour)
  set par(leading: 0.45em)
  block(below: 18pt, text(size: 38pt, data.heading))
  if data.title != "" { block(text(size: 15pt, wrapped(data.title, longest: 34))) }
  block(above: 26pt, below: 22pt, line(length: 48pt, stroke: 0.8pt + colour))
  if data.client != "" {
    block(below: 10pt, eyebrow("Prepared for", fill: colour))
    block(below: 18pt, text(size: 20pt, wrapped(data.client, longest: 26)))
  }
  text(size: 12pt, data.date)
}

#page(margin: 0pt, grid(
  columns: 1fr,
  rows: (140pt, 1fr, 280pt),
  inset: (x: margin),
  align: horizon,
  fill: (_, y) => if y == 1 { rgb(data.colours.accent) },
  masthead,
  banner,
  {
    block(below: 12pt, eyebrow("Contents"))
    show outline.entry: it => block(spacing: 0pt, inset: (y: 5.5pt), stroke: (bottom: hairline), width: 100%,
      link(it.element.location(), it.body() + h(1fr) + it.page()))
    outline(title: none)
    block(above: 16pt, small("Data: " + data.source))
  },
))

#set page(
  header: text(size: 8.5pt, fill: muted, grid(
    columns: (1fr, 1fr),
    column-gutter: 20pt,
    align: (left, right),
    shortened(joined(data.heading, data.client)), shortened(data.firm),
  )),
  footer: text(size: 8pt, fill: muted, grid(
    columns: (1fr, 70pt),
    align: (left, right),
    inset: (top: 7pt),
    stroke: (top: hairline),
    shortened("Data: " + data.source),
    context [Page #counter(page).display() of #counter(page).final().first()],
  )),
)

#if data.commentary.len() > 0 {
  heading("Our commentary")
  set text(size: 11pt)
  paragraphs(data.commentary)
}

#let opening(section) = {
  block(breakable: false, sticky: section.passages.len() > 0, above: 0pt, width: 100%, {
    heading(section.title)
    // An amount stays with its currency.
    show regex("\b[A-Z]{3} −?\d[\d,]*"): box
    block(below: 12pt, par(leading: 0.5em, text(size: 13pt, wrapped(section.lead, longest: 36))))
    if section.facts.len() > 0 { block(below: 9pt, facts(section.facts)) }
    if section.basis != "" { block(above: 0pt, par(leading: 0.5em, small(section.basis))) }
  })
  if section.chart != none { chart(section.chart, if section.is_hypothetical { eyebrow("Hypothetical") }) }
}

#let details(section) = {
  if section.chart != none and section.chart.kind != "bars" { stretched(section.chart) }
  for (title, words) in section.passages {
    block(above: 9pt, inset: (top: 9pt), stroke: (top: hairline), breakable: words.len() > 1500, grid(
      columns: (95pt, 1fr),
      caption(title), wrapped(words, longest: 40),
    ))
  }
  if section.table != none {
    // A short table stays in one piece, with its note.
    block(above: 16pt, breakable: section.table.rows.len() > 15, {
      ledger(section.table)
      if section.table.note != "" { block(above: 8pt, par(leading: 0.5em, small(section.table.note))) }
    })
  }
}

// A section starts only where its chart fits, or much of a tall one. An empty block claims that room.
#for section in data.sections {
  context {
    let needed = measure(opening(section), width: page.width - 2 * margin).height
    let room = calc.min(needed + 50pt * section.passages.len(), 420pt)
    block(breakable: false, height: room, above: 32pt, below: 0pt)
    v(-room)
  }
  opening(section)
  details(section)
}

#if data.disclaimer.len() > 0 {
  show heading: it => block(above: 26pt, below: 9pt, sticky: true, caption(it.body))
  heading("Important information")
  set text(size: 9pt, fill: muted)
  paragraphs(data.disclaimer)
}
