from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import DEFAULT_DB


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the results.")] = Path(),
) -> None:
    """Take a published coil test from its readings to a report."""
    from ..acquisition.rig import load_rig
    from ..data import example_folder
    from ..fitting.stored import load_series, store_fit
    from ..pipeline.archive import query
    from ..pipeline.archive.ingestion import ingest
    from ..reports.documents.html import report_archive
    from ..reports.fit_text import fit_facts
    from ..reports.points import print_points
    from ..reports.tables import inform, print_facts

    coil, db = example_folder("coil"), out / DEFAULT_DB
    rig = load_rig(coil / "rig.toml")
    if db.exists() and set(query(db, "select exchanger from runs")["exchanger"]) - {
        rig.exchanger.id
    }:
        raise InputError(f"{db} holds your own tests. Keep the demo apart with --out DIR.")
    inform("Reducing the nine runs that N. Volokhov measured on a finned-tube air heater…")
    ingest(db, coil / "points.csv", rig)
    series = load_series(db)
    law = series.fit()
    store_fit(db, law, series.points)
    report = report_archive(db, out / "report.html")

    print_points(series.points, "si")
    print_facts(fit_facts(law, "si"), title=f"The {law.model} law of {law.symbol}")
    inform(f"The points and the law are stored in {db}. Open {report} in a browser.")
