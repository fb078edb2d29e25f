// Charts are drawn here, and not pasted in, so that their names are shaped and wrapped like any other text.

#import "parts.typ": caption, hairline, muted, wrapped

#let legend(keys) = for key in keys {
  let height = if key.line { 1.6pt } else { 6pt }
  let mark = box(width: 11pt, height: height, baseline: height / 2 - 2.6pt, fill: rgb(key.colour))
  box(mark + h(4pt) + key.name) + h(13pt)
}

#let bars(chart, room) = {
  let all = chart.rows.map(row => row.bars).flatten()
  let longest(some) = calc.max(0pt, ..some.map(bar => measure(bar.label).width + 5pt))
  let (before, after) = (longest(all.filter(bar => bar.size < 0)), longest(all.filter(bar => bar.size >= 0)))
  let names = calc.min(0.45 * room.width, calc.max(..chart.rows.map(row => measure(row.name).width))) + 12pt
  let width = room.width - names - before - after
  let zero = before + chart.zero * width
  let is_roomy = all.len() <= 10
  let thick = if is_roomy { 12pt } else { 8.5pt }
  let draw(bar) = block(height: thick, width: 100%, spacing: 0pt, {
    let (size, label) = (calc.abs(bar.size) * width, text(size: 8pt, bar.label))
    let start = if bar.size < 0 { zero - size } else { zero }
    let beside = if bar.size < 0 { start - 3pt - measure(label).width } else { start + size + 3pt }
    place(left + horizon, dx: start, rect(width: size, height: thick - 1pt, fill: rgb(bar.colour)))
    place(left + horizon, dx: beside, box(width: measure(label).width + 1pt, label))
  })
  set par(leading: 0.35em)
  block(spacing: 0pt, {
    // The middle column ends at zero, so that its edge is the axis. Bars run on past it.
    grid(
      columns: (names, zero, 1fr),
      align: horizon,
      inset: (x, _) => (y: if is_roomy { 3.5pt } else { 2pt }, right: if x == 0 { 10pt } else { 0pt }),
      stroke: (x, _) => if x == 2 { (left: 0.5pt + muted) },
      ..chart.rows.map(row => (
        wrapped(row.name, longest: 30),
        stack(..row.bars.map(draw)),
        [],
      )).flatten(),
    )
  })
}

#let plot(chart, room) = {
  let margin = calc.max(..chart.y_ticks.map(tick => measure(tick.last()).width)) + 7pt
  let width = room.width - margin - 14pt
  let height = room.height - if chart.x_title == "" { 15pt } else { 27pt }
  let at((x, y)) = (margin + x * width, (1 - y) * height)
  let path(points) = (curve.move(at(points.first())), ..points.slice(1).map(each => curve.line(at(each))))
  set text(fill: muted)
  block(width: room.width, height: room.height, {
    for band in chart.bands { place(curve(fill: rgb(band.colour), ..path(band.points), curve.close())) }
    for (y, label) in chart.y_ticks {
      place(line(start: at((0, y)), end: at((1, y)), stroke: hairline))
      place(dy: at((0, y)).last() - 3pt, box(width: margin - 6pt, align(right, label)))
    }
    for (x, label) in chart.x_ticks {
      place(line(start: at((x, 0)), angle: 90deg, length: 3pt, stroke: 0.5pt + muted))
      place(dx: at((x, 0)).first() - 30pt, dy: height + 7pt, box(width: 60pt, align(center, label)))
    }
    for each in chart.lines.rev() {
      let thickness = if each.points.len() > 500 { 0.9pt } else { 1.5pt }
      let stroke = (paint: rgb(each.colour), thickness: thickness, join: "round")
      place(curve(stroke: stroke, ..path(each.points)))
    }
    place(dx: margin, dy: height + 20pt, box(width: width, align(center, chart.x_title)))
  })
}

#let least-height = 155pt

// For a plot it leaves room, which `stretched` must fill next.
#let chart(given, tag) = block(breakable: false, width: 100%, above: 18pt, {
  block(below: 8pt, caption(given.title) + h(1fr) + tag)
  set text(size: 8.5pt)
  if given.legend.len() > 0 { block(above: 0pt, below: 8pt, legend(given.legend)) }
  if given.kind == "bars" { layout(room => bars(given, room)) }
  if given.kind != "bars" { block(height: least-height, above: 14pt) }
})

// A plot takes that room, and all that would otherwise stay blank on its page.
#let stretched(given) = block(height: 1fr, width: 100%, above: 0pt, layout(room => {
  set text(size: 8.5pt)
  place(top, dy: -least-height, plot(given, (width: room.width, height: least-height + room.height)))
}))
