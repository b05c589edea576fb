"""What a data sheet says."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ... import __version__
from ...sizing.catalogue.ratings import Catalogue, CatalogueEntry
from ...thermal.arrangements import SIDES
from ..fit_text import rating_covers
from ..plots.catalogue import CAPTION, drop_figures, duty_figures, range_figures
from ..summaries.catalogue import UNSUPPORTED, conditions, mark_legend, rating_listing, table_title
from ..units import UnitSystem
from .blocks import Block, Bullets, Chapter, Facts, Sketch, TableBlock, Text, sections
from .description import counted, dates_of_test, fluid_name, item_facts, span

FORMAT = "hxlab-data-sheet"
MARK = f"{FORMAT} 1"
"""The format and its version, among the keywords of the PDF and of the workbook."""

_FINGERPRINT_SHOWN = 16


@dataclass(frozen=True)
class DataSheetText:
    title: str
    manufacturer: str
    edition: str
    footer: str
    mark: str
    opening: list[Block]
    sections: list[Chapter]


def title_of(catalogue: Catalogue) -> str:
    return catalogue.case.sheet.title or ", ".join(entry.name for entry in catalogue.entries)


def manufacturer_of(catalogue: Catalogue) -> str:
    makers = {entry.unit.rig.exchanger.manufacturer for entry in catalogue.entries}
    return catalogue.case.sheet.manufacturer or (makers.pop() if len(makers) == 1 else None) or ""


def edition_of(catalogue: Catalogue, issued_at: datetime) -> str:
    return (
        " ".join(filter(None, ["Data sheet", catalogue.case.sheet.reference]))
        + f", {issued_at:%Y-%m-%d}"
    )


def compose(catalogue: Catalogue, issued_at: datetime, units: UnitSystem) -> DataSheetText:
    """Word a data sheet."""
    remarks = catalogue.case.sheet.remarks
    opening: list[Block] = [Text(remarks)] if remarks else []
    opening += (Text(line, "note") for line in reading_notes(catalogue))
    opening += (Text(" ".join(line), "note") for line in mark_legend(catalogue))
    chapters = sections({"The range": _charts(range_figures(catalogue, units))})
    for entry in catalogue.entries:
        chapters += sections({entry.name: _ratings(catalogue, entry, units)})
    basis = (block for entry in catalogue.entries for block in _basis(entry, units))
    chapters += sections({"The tests behind these ratings": basis})
    edition = edition_of(catalogue, issued_at)
    footer = f"{edition}. Computed with hxlab {__version__}."
    heading = title_of(catalogue), manufacturer_of(catalogue)
    return DataSheetText(*heading, edition, footer, MARK, opening, chapters)


def reading_notes(catalogue: Catalogue) -> Iterator[str]:
    """Say what the figures are, and what they are not."""
    table = catalogue.table
    yield (
        "These ratings are computed from tests of each exchanger, which are cited at the end. They "
        "are not certified, and claim conformity to no standard."
    )
    text = "± is the half-width of the 95 % interval of the figure before it."
    if any(each.found for entry in catalogue.entries for each in entry.tables):
        text += " Where an outlet is given, the intervals are those at that outlet."
    if any(entry.unit.law.sensor_shifts is None for entry in catalogue.entries):
        text += " It leaves out the errors of the sensors whose uncertainty is not stated."
    if any(each.by_volume for entry in catalogue.entries for each in entry.tables):
        text += " A volume flow is that at the inlet."
    if not table.filter(regex="_dp_pa$").dropna(how="all").empty:
        text += " Pressure drops are those of the clean, dry unit at the temperatures tested."
    if any(catalogue.case.sheet.fouling):
        text += " Fouling is added by calculation; it was not tested."
    if "wet_share" in table and table.loc[:, "wet_share"].max() > 0:
        text += " A wet coil's sensible duty and condensate have no interval."
    yield text


def entry_facts(catalogue: Catalogue, entry: CatalogueEntry, units: UnitSystem) -> Facts:
    """Return what a customer needs to know of the item. Its serial number is that of a sample."""
    rig = entry.unit.rig
    facts = item_facts(rig, units) | dict.fromkeys(("Exchanger", "Serial number", "Manufacturer"))
    for side in SIDES:
        if stream := catalogue.case.stream(side):
            tested = " (an estimate: it was tested with another)" * (
                side in entry.unit.other_fluids
            )
            facts[f"{side.capitalize()} stream"] = fluid_name(stream, units) + tested
    return Facts.known(facts)


def basis_facts(entry: CatalogueEntry, units: UnitSystem) -> Facts:
    """Cite an exchanger's tests, its law and its certificates."""
    law, cited, item = entry.unit.law, entry.citations, entry.unit.rig.exchanger
    rows = [("Item tested", item.id + f", serial number {item.serial}" * bool(item.serial))]
    for run in cited.runs.to_dict("records"):
        days = dates_of_test(pd.DataFrame({"tested_at": [run["first_test"], run["last_test"]]}))
        parts = [run["run"], counted(run["points"], "point"), days]
        rows.append(("Test run", ", ".join(filter(None, parts))))
    for side in SIDES:
        flows = span(pd.Series(law.range[side]), "_kg_s", units) if side in law.range else None
        inlets = span(pd.Series(law.inlets[side]), "_c", units) if side in law.inlets else None
        rows.append(
            (f"{side.capitalize()} side", ", entering at ".join(filter(None, [flows, inlets])))
        )
    saved = f", from {cited.saved_fit}" if cited.saved_fit else ""
    fitted = f"fitted to {counted(len(law.sample), 'point')} within {law.rms_pct:.2f} % RMS"
    rows.append(("Law", f"{law.model} law of measured {law.symbol}{saved}, {fitted}"))
    rows.append(("Intervals", f"95 %, from {rating_covers(law)}"))
    for each in cited.certificates.to_dict("records"):
        text = f"{each['number']} of {each['issued_at']:%Y-%m-%d}, for the regimes that it states"
        text += f"; fingerprint {each['fingerprint'][:_FINGERPRINT_SHOWN]}…"
        if changed := each["changed_points"]:
            text += f" Since then, {changed} of its points were excluded or derived anew."
        rows.append(("Certificate", text))
    if cited.certificates.empty and not cited.saved_fit:
        rows.append(("Certificate", "none is in force"))
    return Facts([row for row in rows if row[1]])


def _ratings(catalogue: Catalogue, entry: CatalogueEntry, units: UnitSystem) -> Iterator[Block]:
    yield entry_facts(catalogue, entry, units)
    for table in entry.tables:
        yield Text(table_title(table, units), "heading")
        yield Text(conditions(entry, table, units), "lead")
        muted = np.flatnonzero(~table.rows["is_supported"]).tolist()
        yield replace(TableBlock.of(*rating_listing(entry, table), units), muted=muted)
        yield from (
            Text(f"{UNSUPPORTED * bool(muted)} {doubt}".strip(), "note") for doubt in table.doubts
        )
    yield from _charts([*duty_figures(entry, units)])
    yield from _charts(
        [*drop_figures(entry, units)], "A hollow mark lies outside the flows tested."
    )


def _charts(figures: Iterable[Figure], caption: str = CAPTION) -> Iterator[Block]:
    """Set figures two by two, with the caption under the last of them."""
    waiting = list(figures)
    while waiting:
        pair, waiting = waiting[:2], waiting[2:]
        yield Sketch.of(*pair, caption="" if waiting else caption)


def _basis(entry: CatalogueEntry, units: UnitSystem) -> Iterator[Block]:
    yield Text(entry.name, "heading")
    yield basis_facts(entry, units)
    if entry.notes:
        yield Bullets(entry.notes)
