// Layout only. The words come from text.json.
#import "blocks.typ": *
#let doc = json("text.json")

#set document(title: doc.title, keywords: (doc.mark,))
#show: sheet.with(breakable(doc.footer))

#grid(
  columns: (1fr, auto), column-gutter: 2em, align: (left + bottom, right + bottom),
  text(12pt, breakable(doc.manufacturer)), note(doc.edition),
)
#block(above: 0.7em, line(length: 100%, stroke: 1.2pt + ink))
#block(spacing: 1em, text(19pt, fill: ink, breakable(doc.title)))
#for part in doc.opening { set-block(part) }

// Each exchanger of a range starts a page, so that its pages can be handed out alone.
#for (at, section) in doc.sections.enumerate() {
  if 0 < at and at < doc.sections.len() - 1 { pagebreak(weak: true) }
  heading(breakable(section.title))
  for part in section.blocks {
    if part.kind == "facts" { block(breakable: part.rows.len() > 14, facts(part)) } else {
      set-block(part)
    }
  }
}
