import os
import sys
from contextlib import suppress
from functools import partial
from getpass import getpass
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, NoResultError
from .filters import Exchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Force, Format, OptionalRigFile, Units

_PASSWORD = "HXLAB_KEY_PASSWORD"


def command(
    claim: Annotated[Path | None, typer.Argument(metavar="CLAIM", help="The claim file.")] = None,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Readings to store first and certify on."),
    ] = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the files.")] = Path(),
    draft: Annotated[
        bool, typer.Option("--draft", help="Write a PDF to proofread; use no number.")
    ] = False,
    supersedes: Annotated[
        int | None, typer.Option(metavar="N", help="The certificate that this one corrects.")
    ] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why it is corrected.")] = None,
    reprint: Annotated[
        int | None, typer.Option(metavar="N", help="Only write a stored certificate out again.")
    ] = None,
    fingerprint: Annotated[
        str | None,
        typer.Option(metavar="START", help="Which certificate, if several have the number N."),
    ] = None,
    sign: Annotated[
        Path | None,
        typer.Option(
            metavar="KEY.p12",
            help="Sign the PDF with this key. Its password is asked for, or read from "
            f"{_PASSWORD}.",
        ),
    ] = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Decide a claimed duty, and issue its certificate.

    Writes a numbered PDF and its evidence bundle. A claim that fails gets neither.
    """
    if (claim is None) == (reprint is None):
        raise InputError("Name a claim file, or give --reprint N. Try: hxlab example certificate")
    if bool(files) != (rig is not None) or (files and runs):
        raise InputError(
            "Give either FILE with --rig RIG, or stored runs with --exchanger and --run."
        )
    if sign and reprint is not None:
        raise InputError(
            "A reprint is the certificate as it was issued. Drop --sign, or issue a signed one "
            "with --supersedes."
        )
    if out.suffix.lower() in (".pdf", ".zip"):
        raise InputError(f"--out takes a folder, not {out}: the files are named by their number.")

    from ..reports.documents import certificate
    from ..reports.summaries.certificate import failure
    from ..reports.tables import inform, tell
    from ..reports.terminal.archive import tell_each_file
    from ..reports.terminal.certificate import print_certification
    from ..sizing.certification.claim import load_claim
    from ..sizing.certification.signing import load_key
    from ..workflows import certification
    from ..workflows.ingesting import ingest_files

    if claim is None:
        assert reprint is not None
        written = certification.reprint(db, reprint, fingerprint=fingerprint, out=out, force=force)
        print(*written.facts["files"], sep="\n")
        tell(written.notes)
        return
    claimed = load_claim(claim)
    certification.require_unsigned_draft(draft, sign is not None)
    key = load_key(sign, partial(_password, sign)) if sign else None
    if files and rig:
        certification.require_room(db, out, draft=draft, force=force)
        stored = ingest_files(db, files, rig, track=tell_each_file)
        inform(stored.summary)
        exchanger, runs = certification.runs_of(stored.receipts, exchanger)
    done = certificate.certify(
        db,
        claimed,
        exchanger=exchanger,
        select=selection(runs, since, until, operator, tags),
        out=out,
        units=units,
        draft=draft,
        supersedes=supersedes,
        reason=reason,
        fingerprint=fingerprint,
        force=force,
        sign=key,
    )
    print_certification(done, output, units)
    if not done.assessment.accepted:
        raise NoResultError(failure(done.assessment, units))


def _password(key: Path) -> str:
    """It is no option, since other users can read a command line, and shells remember it."""
    if (given := os.environ.get(_PASSWORD)) is not None:
        return given
    if sys.stdin and sys.stdin.isatty():
        with suppress(EOFError):
            return getpass(f"Password of {key}: ")
    raise InputError(f"{key} needs its password. Type it at a terminal, or set {_PASSWORD}.")
