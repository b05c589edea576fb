"""Where a point came from, on the terminal."""

from typing import Any

from ...config.quantities import titles
from ...pipeline.archive.loading import RunSource
from ...pipeline.archive.provenance import Provenance
from ..tables import inform, print_facts, print_frame
from ..units import UnitSystem, display_unit

_MOST_TABLE_ROWS = 20


def print_provenance(provenance: Provenance, units: UnitSystem) -> None:
    """Print a point's origin and raw rows."""
    rows, point = provenance.table, provenance.point.to_dict("records")[0]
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
