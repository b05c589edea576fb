from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_DB, Force


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the results.")] = Path(),
    force: Force = False,
) -> None:
    """Take a published coil test from its readings to a report."""
    from ..config.outputs import require_free
    from ..fitting.series import load_series
    from ..reports.documents.html import report_archive
    from ..reports.documents.html_file import report_on
    from ..reports.fit_text import fit_facts
    from ..reports.points import print_points
    from ..reports.tables import inform, print_facts
    from ..workflows.demo import demo_rig, store_demo

    require_free(report := out / "report.html", report_on(demo_rig().exchanger.id), force=force)
    inform("Reducing the nine runs that N. Volokhov measured on a finned-tube air heater…")
    law = store_demo(db := out / DEFAULT_DB).law
    report_archive(db, report, force=force)
    print_points(load_series(db).points, "si")
    print_facts(fit_facts(law, "si"), title=f"The {law.model} law of {law.symbol}")
    inform(f"The points and the law are stored in {db}. Open {report} in a browser.")
