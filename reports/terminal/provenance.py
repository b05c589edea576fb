"""Where a point came from, for people and for programs."""

from pathlib import Path
from typing import Any

from ...config.files import write_atomically
from ...config.quantities import titles
from ...errors import InputError
from ...pipeline.archive.loading import RunSource
from ...pipeline.archive.provenance import Provenance
from ..tables import OutputFormat, inform, print_facts, print_frame, print_json
from ..units import UnitSystem, display_unit

_MOST_TABLE_ROWS = 20
_ORIGIN = (
    *("exchanger", "run", "revision", "cause", "stored_at", "hxlab_version"),
    *("file", "path", "sheet", "source_sha256", "rig_file", "rig_sha256"),
)


def print_provenance(provenance: Provenance, output: OutputFormat, units: UnitSystem) -> None:
    """Print a point's origin and raw rows. CSV holds the rows alone."""
    rows = provenance.rows.reset_index(names="file line" if "line" in provenance.rows else "line")
    point = provenance.point.to_dict("records")[0]
    if output == "json":
        source = provenance.source
        origin = {name: getattr(source.revision, name) for name in _ORIGIN}
        parts = {"point": point, "rows": rows, "readings": provenance.readings}
        print_json(origin | {"rig_text": source.rig_text} | parts)
    elif output == "csv":
        print_frame(rows, output)
    else:
        title = f"{point['exchanger']}, run {point['run']}, point {point['point']}"
        print_facts(_facts(point, provenance.source, units), title=title)
        print_frame(rows.head(_MOST_TABLE_ROWS), title="Rows of the file")
        if len(rows) > _MOST_TABLE_ROWS:
            inform(f"These are the first {_MOST_TABLE_ROWS} of {len(rows)}; --format csv has all.")


def _facts(point: dict[Any, Any], source: RunSource, units: UnitSystem) -> list[tuple[str, str]]:
    revision = source.revision
    results = titles("q_w", "ua_w_k", "k_w_m2k")
    values = (
        f"{title} {display_unit(name, units).text(point[name])}" for name, title in results.items()
    )
    state = "superseded" if point["superseded"] else "current"
    facts = {
        "Status": f"{point['status']}. {point['notes']}".strip(". "),
        "Excluded": point["exclusion_reason"] if point["excluded"] else None,
        "Result": None if point["status"] == "rejected" else ", ".join(values),
        "File": revision.path,
        "Sheet": revision.sheet,
        "  SHA-256": revision.source_sha256,
        "Rig file": f"{revision.rig_file} (SHA-256 {revision.rig_sha256[:12]}…)",
        "Revision": f"{revision.revision} ({revision.cause}), {state}",
        "Stored": f"{revision.stored_at:%Y-%m-%d %H:%M} UTC by hxlab {revision.hxlab_version}",
    }
    return [(label, text) for label, text in facts.items() if text]


def restore_files(source: RunSource, folder: Path) -> list[Path]:
    """Write a run's source file and rig file into a folder, over no file that is there."""
    data = folder / Path(source.revision.file).name
    rig = folder / Path(source.revision.rig_file).name
    for path in (data, rig):
        if path.exists():
            raise InputError(f"{path} exists, and is left alone. Name another folder with --out.")
    with write_atomically(data) as data_draft, write_atomically(rig) as rig_draft:
        source.content.write_to(data_draft)
        rig_draft.write_bytes(source.rig_text.encode())
    return [data, rig]
