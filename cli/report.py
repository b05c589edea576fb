from pathlib import Path
from typing import Annotated

import typer

from ..errors import NoResultError
from .filters import Exchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Force, OptionalRigFile, Units
from .sources import OptionalFile


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write.")] = Path(
        "report.html"
    ),
    force: Force = False,
    units: Units = "si",
) -> None:
    """Write the test report, as one HTML file."""
    from ..reports.plots import drawing_process

    drawing_process.start()
    from ..reports.documents.html import write_report
    from ..reports.documents.html_file import require_free_for_report
    from ..reports.tables import tell
    from ..workflows.report_subject import subject_of
    from ..workflows.sources import Origin

    require_free_for_report(out, force=force)
    select = selection(runs, since, until, operator, tags)
    subject = subject_of(Origin(file, rig, exchanger, db, select))
    tell(subject.notes)
    print(write_report(subject, out, units, force=force))
    if subject.series.used.empty:
        raise NoResultError(f"There is no usable point. {out} gives the cause for each.")
