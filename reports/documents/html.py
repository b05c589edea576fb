"""The test report: one HTML file that needs nothing else, with the result first."""

import base64
import datetime
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from ... import __version__
from ...acquisition.rig import Rig, load_rig
from ...config.outputs import write_output
from ...config.quantities import TITLES
from ...fitting.series import Series
from ...notes import Note, warn_caller
from ...pipeline.archive.connection import Database
from ...pipeline.archive.selection import EVERYTHING, Selection
from ...pipeline.uncertainty.budget import main_value
from ...thermal.arrangements import SIDES
from ...workflows.report_subject import Subject, subject_of_archive, subject_of_file
from ..plots.figures import COLD, draw_points, new_figure
from ..plots.letters import lacking_letters_notes
from ..plots.psychrometric import CAPTION, wet_points_figure
from ..units import UnitSystem, display_unit
from .blocks import Block, Bullets, Facts, Image, Plot, Sketch, TableBlock, Text, sections
from .description import (
    counted,
    dates_of_test,
    instrument_blocks,
    item_facts,
    law_formula,
    point_blocks,
    reduction_method,
    span,
    stated,
)
from .html_file import REPORT, require_free_for_report
from .html_laws import (
    Laws,
    curves,
    films_section,
    fit_laws,
    law_section,
    law_title,
    models_section,
    pressure_drop_section,
)
from .html_quality import (
    balance_section,
    balance_summary,
    checks_section,
    relative_u95,
    runs_section,
    uncertainty_section,
)

_OUTLET_RULES = {
    "given": "is given in the data",
    "interpolated": "is interpolated between tests at two hot temperatures",
    "ratio": "keeps the tested ratio of its rise to the driving difference",
}


def report_file(
    file: str | Path,
    rig: Rig | str | Path,
    out: str | Path = "report.html",
    *,
    units: UnitSystem = "si",
    force: bool = False,
) -> Path:
    """Reduce a data file and write its report. Nothing is stored.

    Args:
        file: the data file.
        rig: its rig file, or a loaded rig.
        out: the HTML file to write, which is returned.
        units: "si", "us" or "kcal".
        force: whether to replace a file that is not an earlier report.
    """
    require_free_for_report(Path(out), force=force)
    subject = subject_of_file(Path(file), rig if isinstance(rig, Rig) else load_rig(rig))
    return write_report(subject, Path(out), units, force=force)


def report_archive(
    db: Database,
    out: str | Path = "report.html",
    *,
    exchanger: str | None = None,
    select: Selection = EVERYTHING,
    units: UnitSystem = "si",
    force: bool = False,
) -> Path:
    """Write the report of a stored exchanger's selected points.

    Args:
        db: the database file.
        out: the HTML file to write, which is returned.
        exchanger: the exchanger's id; not needed while there is only one.
        select: the runs and dates to keep to.
        units: "si", "us" or "kcal".
        force: whether to replace a file that is not an earlier report.
    """
    require_free_for_report(Path(out), force=force)
    return write_report(subject_of_archive(db, exchanger, select), Path(out), units, force=force)


def write_report(subject: Subject, out: Path, units: UnitSystem, *, force: bool = False) -> Path:
    """Write a report whole, or not at all. Letters that its plots cannot draw give a warning."""
    require_free_for_report(out, force=force)
    page, notes = render_report(subject, units)
    with write_output(out, REPORT, force=force) as draft:
        draft.write_text(page, encoding="utf-8")
    warn_caller(notes)
    return out


def render_report(subject: Subject, units: UnitSystem) -> tuple[str, tuple[Note, ...]]:
    """Return a report's HTML, and any warning on what it cannot show."""
    series = subject.series
    laws, rig = fit_laws(series), series.rig
    measured_title = f"The law of measured {laws.measured.symbol}" if laws.measured else "The law"
    environment = Environment(
        loader=PackageLoader(str(__package__)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["data_uri"] = _data_uri
    body = {
        "Exchanger and method": _exchanger_and_method(subject, units),
        "Test points": point_blocks(series, units, standard=True, most_rows=1000),
        "The air through the wet coil": _wet_section(series, units),
        "The law at standard conditions": law_section(laws.standard, units, with_curves=False),
        measured_title: law_section(laws.measured, units, with_curves=bool(laws.standard)),
        "The films law": films_section(laws, units),
        "Other models": models_section(laws, units),
        "Pressure drop": pressure_drop_section(series, units),
        "Uncertainty": uncertainty_section(series, units),
        "Heat balance": balance_section(series),
        "Readings": runs_section(subject, units),
        "Instruments": instrument_blocks(series, always=False),
        "Validation": checks_section(subject),
        "Sources": _sources(subject),
    }
    # Hundreds of rows would bury the sections after them.
    if len(series.points) > 40:
        body["Test points"] = body.pop("Test points")
    # The result waits for the films law, so it is made last, while other figures are drawn.
    *chapters, result = sections(body | {"Result": _result(laws, units)})
    blocks = chain.from_iterable(chapter.blocks for chapter in (result, *chapters))
    lacking = "".join(block.lacking_letters for block in blocks if isinstance(block, Plot))
    page = environment.get_template("report.html").render(
        exchanger=rig.exchanger,
        tested=dates_of_test(series.points),
        figures=list(_key_figures(series, units)),
        laws=[
            (law_title(law), law_formula(law, units, f"; RMS error {law.rms_pct:.2f} %"))
            for law in laws.both
        ],
        result=result.blocks,
        sections=chapters,
        version=__version__,
        today=datetime.date.today(),
    )
    return page, lacking_letters_notes(lacking)


def _wet_section(series: Series, units: UnitSystem) -> Iterator[Block]:
    if not (wet := series.used.loc[series.used["wet"]]).empty:
        yield Sketch.of(wet_points_figure(wet, series.rig, units), caption=CAPTION)


def _data_uri(image: Image) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(image.svg).decode()}"


def _key_figures(series: Series, units: UnitSystem) -> Iterator[tuple[str, str]]:
    used = series.used
    yield "Usable points", f"{len(used)} of {len(series.points)}"
    if used.empty:
        return
    name, relative = main_value(used), relative_u95(used)
    yield "Duty", span(used.loc[:, "q_w"], "q_w", units)
    if name != "q_w":
        yield f"Measured {TITLES[name]}", span(used.loc[:, name].dropna(), name, units)
    uncertainty = "not stated" if relative.empty else f"± {span(relative, '_pct', units)}"
    yield f"Uncertainty of {TITLES[name]}, 95 %", uncertainty


def _result(laws: Laws, units: UnitSystem) -> Iterator[Block]:
    series = laws.series
    if series.used.empty:
        yield Text("No point is usable, so there is no result. The test points give each cause.")
        return
    if laws.refusal:
        which = "No law at standard conditions" if laws.measured else "No law"
        yield Text(f"{which} could be fitted. {laws.refusal}")
    if law := laws.measured:
        ranges = " and ".join(
            f"a {side} flow of {span(pd.Series(ends), '_kg_s', units)}"
            for side, ends in law.range.items()
        )
        gap = f" {laws.gap()}" if laws.standard else ""
        yield Text(
            f"G is a mass flow. The tests span {ranges}; do not rely on a law beyond them.{gap}"
        )
        yield Text(laws.rating())
    if cautions := list(_cautions(laws)):
        yield Bullets(cautions)
    if laws.both:
        yield curves(laws.both[0], units)
    else:
        figure = _points_figure(series.used, units)
        yield Sketch.of(figure, caption="The usable points against each flow.")


def _cautions(laws: Laws) -> Iterator[str]:
    series = laws.series
    points, used = series.points, series.used
    yield from series.assumptions(with_line=True)
    if not (unused := points.loc[~series.is_used]).empty:
        yield f"Rejected or excluded, and so in no result: {series.name_points(unused)}."
    if not (warned := used.loc[used["status"] == "warning"]).empty:
        yield f"Used with a warning: {series.name_points(warned)}."
    if balance := balance_summary(used):
        yield balance
    yield from series.expired_calibrations()
    if difference := series.difference():
        yield f"{difference} The laws here pool them all the same."
    if laws.measured and laws.measured.unpinned:
        loose = ", ".join(laws.measured.unpinned)
        yield f"The points do not pin the law's {loose}, shown in brackets."


def _points_figure(points: pd.DataFrame, units: UnitSystem) -> Figure:
    name = main_value(points)
    unit, flow_unit = display_unit(name, units), display_unit("_kg_s", units)
    sides = [side for side in SIDES if points[f"{side}_flow_kg_s"].notna().to_numpy().any()]
    figure, panels = new_figure(1, len(sides), size=(7.0, 2.9))
    bars = unit(points[f"{name}_u95"])
    style = {"marker": "o", "linestyle": "", "color": COLD, "elinewidth": 0.8}
    for axes, side in zip(panels, sides, strict=True):
        flows = flow_unit(points[f"{side}_flow_kg_s"])
        draw_points(axes, flows, unit(points[name]), bars, among=len(points), **style)
        axes.set(xlabel=flow_unit.titled(f"{side} flow"), ylabel=unit.titled(TITLES[name]))
    return figure


def _exchanger_and_method(subject: Subject, units: UnitSystem) -> Iterator[Block]:
    rig, points = subject.series.rig, subject.series.points
    operators = ", ".join(subject.runs["operator"].dropna().unique())
    yield Facts.known(
        item_facts(rig, units) | {"Tested": dates_of_test(points), "Tested by": operators}
    )
    yield Text(reduction_method(rig))
    rules = points["std_rule"].value_counts()
    if rig.standard and not rules.empty:
        standard = rig.standard
        outlets = " or ".join(
            f"{_OUTLET_RULES[str(rule)]} ({counted(n, 'point')})" for rule, n in rules.items()
        )
        fan = rig.cold.is_gas and standard.hold == "volume"
        flow = (
            "The fan is taken to hold its volume, so k std belongs with a mass flow that follows "
            "the gas's density. The method scales k by the whole of that density ratio, which is "
            "more than k really changes."
        )
        yield Text(
            "Standard conditions are a mean hot temperature of "
            f"{stated(standard.hot_mean, '_c', units)}, "
            f"a cold inlet of {stated(standard.cold_in, '_c', units)} and "
            f"{display_unit('_pa', units).text(standard.pressure)}. By Volokhov's method, the duty "
            f"there is η times the measured duty. The standard cold outlet {outlets}. "
            f"{flow if fan else 'The mass flows are held.'}"
        )


def _sources(subject: Subject) -> Iterator[Block]:
    series, runs = subject.series, subject.runs
    by_run = dict(list(series.points.groupby("run")))
    table = {
        "run": [str(number) for number in range(1, len(runs) + 1)] if len(runs) > 1 else None,
        "file": [Path(run).name for run in runs["run"]],
        "tested": [dates_of_test(by_run[run]) for run in runs["run"]],
        "points": [len(by_run[run]) for run in runs["run"]],
        "rig file": [Path(rig.name).name for rig in series.rigs.values()],
        "SHA-256 begins": runs["source_sha256"].str[:16],
    }
    yield TableBlock.of_text(pd.DataFrame(table))
