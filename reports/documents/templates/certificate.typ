// Layout only. The words come from text.json.
#import "blocks.typ": *
#let doc = json("text.json")

#set document(title: "Test certificate " + doc.number, keywords: (doc.fingerprint,))
#show: sheet.with(
  [Certificate #doc.number],
  background: if doc.is_draft { rotate(-50deg, text(130pt, fill: luma(235))[DRAFT]) },
)
#set heading(numbering: "1")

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
    It may be reproduced only in full, and is not valid
    #if doc.signer == none [until it is signed.] else [without the digital signature of this file.]
  ])
  if doc.signer == none { v(2.2em) } else {
    block(above: 1em, below: 0.6em, text(10pt)[Signed digitally with the key of #breakable(doc.signer)])
  }
  let field(label) = block(width: 100%, stroke: (top: 0.6pt), inset: (top: 5pt), label)
  grid(
    columns: (2fr, 1fr), column-gutter: 3em,
    field[Authorised by #doc.signatory#if doc.signatory_role != none [, #doc.signatory_role]],
    field(if doc.signer == none [Date] else [Date: #doc.issued]),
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
    let first = block(width: width / zoom, height: height / zoom, whole + v(1fr) + signature)
    place(top + left, scale(zoom * 100%, reflow: true, first))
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
