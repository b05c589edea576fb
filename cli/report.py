from pathlib import Path
from typing import Annotated

import typer

from ..errors import NoResultError
from .filters import Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Exchanger, OptionalRigFile, Units
from .sources import OptionalFile, check_source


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
    units: Units = "si",
) -> None:
    """Write the test report, as one HTML file."""
    select = selection(runs, since, until, operator, tags)
    check_source(file, rig, exchanger, select)

    from ..acquisition.rig import load_rig
    from ..reports.documents.html import write_report
    from ..reports.documents.html_subject import subject_of_archive, subject_of_file
    from ..reports.points import report_findings

    if file and rig:
        subject = subject_of_file(file, load_rig(rig))
        (reduction,) = subject.detailed.values()
        report_findings(reduction, str(file))
    else:
        subject = subject_of_archive(db, exchanger, select)
    print(write_report(subject, out, units))
    if subject.campaign.used.empty:
        raise NoResultError(f"There is no usable point. {out} gives the cause for each.")
