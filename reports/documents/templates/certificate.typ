// Layout only. The words come from text.json as strings, which typst never reads as markup.
#let doc = json("text.json")
#let ink = rgb("#17324d")
#let grey = rgb("#555d68")
#let rule = 0.4pt + rgb("#b8bfc8")
#let tones = (
  pass: rgb("#14633a"), "conditional pass": rgb("#8a5a00"), warning: rgb("#8a5a00"),
  rejected: rgb("#a61b1b"), excluded: rgb("#a61b1b"), EXPIRED: rgb("#a61b1b"),
)

#let margin = (x: 20mm, top: 16mm, bottom: 22mm)

#set document(title: "Test certificate " + doc.number, keywords: (doc.fingerprint,))
#set text(font: ("Libertinus Serif", "New Computer Modern", "DejaVu Sans Mono"), size: 10.5pt)
#set par(spacing: 0.95em)
#set page(
  paper: "a4",
  margin: margin,
  footer: context {
    set text(size: 8.5pt, fill: grey)
    line(length: 100%, stroke: rule)
    v(-0.4em)
    [Certificate #doc.number #h(1fr) Page #counter(page).display("1 of 1", both: true)]
  },
  background: if doc.is_draft { rotate(-50deg, text(130pt, fill: luma(235))[DRAFT]) },
)
#set heading(numbering: "1")
#show heading: set text(size: 12.5pt, fill: ink)
#show heading: set block(above: 1.6em, below: 0.8em)

// A long word, such as a file's name, would otherwise run out of its cell.
#let breakable(words) = {
  show regex("\S{24,}"): word => word.text.clusters().map(box).join()
  words
}
#show regex("[\d.]+ %"): box
#let note(words) = text(size: 9pt, fill: grey, words)

#let facts(part, gap: 0.7em) = grid(
  columns: (auto, 1fr), column-gutter: 1.1em, row-gutter: gap,
  ..part.rows.map(((label, value)) => (text(fill: grey, label), breakable(value))).flatten(),
)

#let cell(words) = if words in tones { text(fill: tones.at(words), weight: "bold", words) } else {
  breakable(words)
}

#let data-table(columns) = {
  set text(size: 9pt)
  let count = columns.first().cells.len()
  let is-prose(column) = column.cells.any(words => words.clusters().len() > 36)
  let width(column) = if is-prose(column) { 1fr } else { auto }
  let head(column) = {
    strong(breakable(column.title))
    if column.unit != "" [\ #text(8pt, fill: grey, column.unit)]
  }
  let made(gap) = table(
    columns: columns.map(width),
    align: columns.map(column => if column.numeric { right } else { left }),
    inset: (x, y) => (left: if x == 0 { 0pt } else { gap }, right: 0pt, y: 3.4pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { rule }),
    table.header(..columns.map(head)),
    ..range(count).map(row => columns.map(column => cell(column.cells.at(row)))).flatten(),
  )
  // Spread the spare width evenly, but not so far that the eye loses a row.
  block(breakable: count > 14, layout(size => {
    let spare = (size.width - measure(made(0pt)).width) / calc.max(columns.len() - 1, 1)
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
  // A drawing comes as a file's name, and a bitmap as its bytes.
  let shown(source) = image(if type(source) == str { source } else { bytes(source) }, width: width)
  grid(columns: part.images.map(_ => 1fr), ..part.images.map(shown))
  note(part.caption)
})

#let set-block(part) = if part.kind == "table" {
  data-table(part.columns)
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

#let chapters(sections) = for section in sections {
  caption(section.title)
  set text(10pt)
  set par(spacing: 0.7em, leading: 0.55em)
  for part in section.blocks { set-block(part) }
}

#let verdict = {
  grid(
    columns: (1fr, auto), column-gutter: 2em, align: (left + bottom, right + bottom),
    text(12pt, breakable(doc.laboratory)),
    [#note[Certificate] #h(0.4em) #text(15pt, weight: "bold", doc.number)],
  )
  block(above: 0.7em, line(length: 100%, stroke: 1.2pt + ink))
  block(spacing: 1em, text(19pt, fill: ink)[Heat exchanger test certificate])
  if doc.correction != none { par(strong(breakable(doc.correction))) }
  let tone = tones.at(doc.decision)
  block(width: 100%, inset: 8pt, fill: luma(246), stroke: (left: 3pt + tone), grid(
    columns: (auto, 1fr), column-gutter: 1.4em, align: horizon,
    text(14pt, weight: "bold", fill: tone, upper(doc.decision)), doc.statement,
  ))
}

#let identity = block(above: 1.3em, grid(
  columns: (1fr, 1.15fr), column-gutter: 1.6em,
  {
    caption[Particulars]
    set text(10pt)
    set par(leading: 0.45em)
    facts(doc.particulars, gap: 0.6em)
  },
  {
    caption[Nameplate]
    set text(10pt)
    set par(leading: 0.45em)
    block(width: 100%, inset: 8pt, radius: 4pt, stroke: 0.9pt + ink, {
      [#text(fill: grey)[Rated duty] #h(1fr) #text(17pt, weight: "bold", doc.rated_duty)]
      block(spacing: 0.6em, line(length: 100%, stroke: rule))
      facts(doc.nameplate, gap: 0.6em)
    })
  },
))

#let signature = block(breakable: false, inset: (top: 0.4em), {
  par(leading: 0.55em, note[
    The results relate only to the item tested. This certificate claims conformity to no standard.
    It may be reproduced only in full, and is not valid until it is signed.
  ])
  v(2.2em)
  let field(label) = block(width: 100%, stroke: (top: 0.6pt), inset: (top: 5pt), label)
  grid(
    columns: (2fr, 1fr), column-gutter: 3em,
    field[Authorised by #doc.signatory#if doc.signatory_role != none [, #doc.signatory_role]],
    field[Date],
  )
})

// Page 1 is set as large as it fits. If even the least size that reads well is too large, what
// qualifies the decision comes first, and the rest runs on.
#context {
  let (width, height) = (page.width - 2 * margin.x, page.height - margin.top - margin.bottom)
  let whole = verdict + identity + chapters(doc.disclosures) + chapters(doc.conditions)
  let fits(zoom) = measure(whole + signature, width: width / zoom).height * zoom < height
  let zoom = (1, 0.96, 0.92, 0.88, 0.84, 0.8).find(fits)
  if zoom == none {
    verdict + chapters(doc.disclosures) + identity + chapters(doc.conditions) + signature
  } else {
    let sheet = block(width: width / zoom, height: height / zoom, whole + v(1fr) + signature)
    place(top + left, scale(zoom * 100%, reflow: true, sheet))
  }
}
#pagebreak()

#for section in doc.sections {
  heading(section.title)
  for part in section.blocks { set-block(part) }
}

#block(width: 100%, breakable: false, {
  if doc.is_draft [A draft has no number, no bundle and no fingerprint.] else {
    text(font: "DejaVu Sans Mono", size: 8.5pt, doc.fingerprint)
  }
  v(1em)
  align(center, strong[End of certificate #doc.number])
})
