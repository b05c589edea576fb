// How every document sets its blocks. Their words are strings, which typst never reads as markup.
#let ink = rgb("#17324d")
#let grey = rgb("#555d68")
#let rule = 0.4pt + rgb("#b8bfc8")
#let tones = (
  pass: rgb("#14633a"), "conditional pass": rgb("#8a5a00"), warning: rgb("#8a5a00"),
  rejected: rgb("#a61b1b"), excluded: rgb("#a61b1b"), EXPIRED: rgb("#a61b1b"),
)

#let margin = (x: 20mm, top: 16mm, bottom: 22mm)

#let sheet(name, background: none, body) = {
  set text(font: ("Libertinus Serif", "New Computer Modern", "DejaVu Sans Mono"), size: 10.5pt)
  set par(spacing: 0.95em)
  set page(paper: "a4", margin: margin, background: background, footer: context {
    set text(size: 8.5pt, fill: grey)
    line(length: 100%, stroke: rule)
    v(-0.4em)
    [#name #h(1fr) Page #counter(page).display("1 of 1", both: true)]
  })
  show heading: set text(size: 12.5pt, fill: ink)
  show heading: set block(above: 1.6em, below: 0.8em)
  show regex("[\d.]+ (%|°[CF])"): box
  body
}

// A long word, such as a file's name, would otherwise run out of its cell.
#let breakable(words) = if words.len() < 24 { words } else {
  show regex("\S{24,}"): word => word.text.clusters().map(box).join()
  words
}
#let note(words) = text(size: 9pt, fill: grey, words)

#let facts(part, gap: 0.7em) = grid(
  columns: (auto, 1fr), column-gutter: 1.1em, row-gutter: gap,
  ..part.rows.map(((label, value)) => (text(fill: grey, label), breakable(value))).flatten(),
)

#let cell(words) = if words in tones { text(fill: tones.at(words), weight: "bold", words) } else {
  breakable(words)
}

#let data-table(columns, muted) = {
  set text(size: 9pt)
  let count = columns.first().cells.len()
  let is-prose(column) = column.cells.any(words => words.clusters().len() > 36)
  let width(column) = if is-prose(column) { 1fr } else { auto }
  let head(column) = {
    strong(breakable(column.title))
    if column.unit != "" [\ #text(8pt, fill: grey, column.unit)]
  }
  let shown(column, row) = {
    let words = cell(column.cells.at(row))
    if row in muted { text(fill: grey, style: "italic", words) } else { words }
  }
  // All digits are equally wide, so a few cells stand for a thousand, which cost much to measure.
  let least-width(column) = {
    let shapes = column.cells.map(words => words.replace(regex("\d"), "0")).dedup()
    measure(stack(head(column), ..shapes.map(cell))).width
  }
  let made(gap) = table(
    columns: columns.map(width),
    align: columns.map(column => if column.numeric { right } else { left }),
    inset: (x, y) => (left: if x == 0 { 0pt } else { gap }, right: 0pt, y: 3.4pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { rule }),
    table.header(..columns.map(head)),
    ..range(count).map(row => columns.map(column => shown(column, row))).flatten(),
  )
  // Spread the spare width evenly, but not so far that the eye loses a row.
  block(breakable: count > 14, layout(size => {
    let spare = (size.width - columns.map(least-width).sum()) / calc.max(columns.len() - 1, 1)
    made(if columns.any(is-prose) { 10pt } else { calc.max(calc.min(spare - 0.01pt, 60pt), 5pt) })
  }))
}

#let formula(part) = block(inset: (left: 1em, y: 0.3em), sticky: true, {
  for (level, words) in part.pieces {
    text(12pt, if level == "_" { sub(typographic: false, words) } else if level == "^" {
      super(typographic: false, size: 0.72em, words)
    } else { words })
  }
  h(1.5em)
  note(part.note)
})

#let plot(part) = block(breakable: false, {
  let width = if part.images.len() > 1 { 100% } else { 75% }
  grid(columns: part.images.map(_ => 1fr), ..part.images.map(name => image(name, width: width)))
  note(part.caption)
})

#let set-block(part) = if part.kind == "table" {
  data-table(part.columns, part.muted)
} else if part.kind == "facts" {
  facts(part)
} else if part.kind == "bullets" {
  list(..part.items.map(breakable))
} else if part.kind == "formula" {
  formula(part)
} else if part.kind == "plot" {
  plot(part)
} else if part.style == "heading" {
  block(sticky: true, above: 1.2em, strong(part.text))
} else if part.style == "lead" {
  block(sticky: true, part.text)
} else if part.style == "note" {
  par(note(part.text))
} else {
  par(part.text)
}

#let caption(words) = block(sticky: true, above: 1.3em, below: 0.8em, {
  text(9pt, fill: ink, weight: "bold", tracking: 0.08em, upper(words))
})
