"""What each view and column means. A name means the same in every view, so it is told once."""

from ...config.quantities import QUANTITIES

VIEWS = {
    "exchangers": "One row for each exchanger, as its latest rig file describes it.",
    "runs": "One row for each run: a source file of one exchanger, in its current revision.",
    "run_history": "Every revision of every run.",
    "points": "The current points, with the rejected and excluded ones. Fits take WHERE usable.",
    "point_history": "The points of every revision.",
    "readings": "The readings behind the current points: one row for each line and sensor.",
    "averages": "The count, mean and scatter of each channel at each current point.",
    "budgets": "What each source of uncertainty contributes to each current point.",
    "checks": "The validation suite's results for each run.",
    "problems": "Bad cells, bad rows and other remarks on each run's file.",
    "rig_files": "The text of every rig file that was used.",
    "exclusions": "The points and runs that were taken out of fits, and why.",
    "fits": "The stored fits.",
    "fit_points": "The points that each fit rests on.",
    "certificates": "The issued certificates.",
    "certificate_points": "The points that each certificate rests on.",
    "cleanings": "When each exchanger was cleaned.",
}

_COLUMNS = {name: quantity.meaning for name, quantity in QUANTITIES.items()} | {
    "exchanger": "The exchanger's id in the rig file.",
    "description": "What the exchanger is.",
    "manufacturer": "Who made the exchanger.",
    "serial": "The exchanger's serial number.",
    "arrangement": "The flow arrangement.",
    "area_m2": "The area that k refers to, m².",
    "runs": "How many runs there are.",
    "first_tested_at": "When the earliest point was measured.",
    "last_tested_at": "When the latest point was measured.",
    "run": "The run's name, unique for its exchanger: its file's name when first stored.",
    "tested_at": "When it was measured: UTC if the file states an offset, else its own clock.",
    "operator": "Who ran the test.",
    "tags": "The run's tags, as a list.",
    "points": "How many points there are.",
    "warning_points": "How many points carry a warning.",
    "rejected_points": "How many points were rejected.",
    "excluded_points": "How many points are excluded.",
    "usable_points": "How many points a fit would take.",
    "revision": "Which derivation of the run this is, counted from 1.",
    "cause": "Why the revision was made: new, rig, details, grown, edited or reprocessed.",
    "superseded": "Whether the run has a later revision.",
    "stored_at": "When the revision was stored, UTC.",
    "file": "The source file's name.",
    "path": "Where the source file was read from.",
    "size_bytes": "The source file's size.",
    "source_sha256": "The SHA-256 of the source file.",
    "rig_file": "The rig file's name.",
    "rig_sha256": "The SHA-256 of the rig file's text, in UTF-8 with LF line ends.",
    "rig_text": "The rig file's text.",
    "hxlab_version": "The version of hxlab that derived it.",
    "point": "The point's name within its run, as text.",
    "status": "ok, warning or rejected.",
    "flags": "What validation found, as a list of stable codes.",
    "notes": "The causes of the flags, in words.",
    "missing_u": "The sources that state no uncertainty, as a list.",
    "wet": "Whether it was reduced as a wet coil, and so has no k.",
    "from_balance": "The channel that came from the heat balance, if any.",
    "std_rule": "How the standard outlet temperature was found: given, interpolated or ratio.",
    "readings": "How many rows were averaged.",
    "first_line": "The line of the file, or row of the sheet, with the point's first reading.",
    "last_line": "The line or row with its last reading.",
    "start_s": "Where the point's window starts in a time series, s.",
    "end_s": "Where the point's window ends, s.",
    "excluded": "Whether the point, or its run, is taken out of fits.",
    "exclusion_reason": "Why it is excluded.",
    "usable": "Whether a fit would take it: current, not rejected and not excluded.",
    "line": "The line of the file, or the row of the sheet.",
    "time_s": "Time within a time series, s.",
    "time": "The reading's date and time, where the file has them.",
    "sensor": "The channel, numbered if several sensors feed it, as in cold_out.2.",
    "value": "The reading, calibrated; null if it is missing or a spike.",
    "unit": "The channel's unit: SI or °C. A flow that has a meter is held as the meter's signal.",
    "channel": "The channel's name in the rig file.",
    "count": "How many readings were averaged.",
    "mean": "The mean of a channel's readings at a point.",
    "sd": "The standard deviation of a channel's readings at a point.",
    "source": "The source of uncertainty.",
    "kind": "sensor for an error that all points share; scatter for one that is new at each.",
    "dof": "The source's degrees of freedom.",
    "flag": "The code that a failing point gets.",
    "severity": "The status that a failing point gets.",
    "expectation": "The Great Expectations expectation.",
    "subject": "The column that it was applied to.",
    "checked": "How many values were checked.",
    "failed": "How many of the checked values failed.",
    "code": "A stable code for the problem.",
    "message": "The problem in words.",
    "reason": "Why it was excluded.",
    "excluded_at": "When it was excluded, UTC.",
    "undone_at": "When the exclusion was undone, UTC.",
    "state": "active, undone, or unmatched if the current revision has no such point.",
    "fit": "The fit's number.",
    "model": "The model that was fitted.",
    "target": "The quantity that was fitted.",
    "fitted_at": "When the fit was stored, UTC.",
    "changed_points": "How many of its points have since been superseded or excluded.",
    "partial": "Whether the fit left out some of the points that were usable then.",
    "stale": "Whether the exchanger's usable points have changed since.",
    "document": "The whole result, as JSON.",
    "certificate": "The certificate's number. After a merge, several may share one.",
    "fingerprint": "The SHA-256 that the certificate prints, which no other one has.",
    "merged_from": "The archive that it was merged from; null if it was made in this one.",
    "issued_at": "When it was issued, UTC.",
    "decision": "The decision on the claim.",
    "supersedes": "The certificate that this one corrects.",
    "superseded_by": "The certificate that corrects this one.",
    "cleaned_at": "When the exchanger was cleaned, on the clock of tested_at.",
    "note": "What was done at the cleaning.",
    "recorded_at": "When the cleaning was recorded, UTC.",
}

_OTHER_UNITS = {"area_m2": "m²", "size_bytes": "bytes", "time_s": "s", "start_s": "s", "end_s": "s"}


def meaning(view: str, column: str) -> str:
    """Return the comment of a view's column."""
    if view == "budgets" and column in QUANTITIES:
        return f"The signed change in {column} from one standard uncertainty of the source."
    if view == "exclusions" and column == "point":
        return "The excluded point, or null for a whole run."
    if (base := column.removesuffix("_u95")) != column:
        return f"Expanded uncertainty of {base}, in its unit; null if a source states none."
    return _COLUMNS[column]


def unit_of(column: str) -> str:
    """Return a column's unit, spelt out; empty if it has none."""
    base = column.removesuffix("_u95")
    return QUANTITIES[base].unit if base in QUANTITIES else _OTHER_UNITS.get(base, "")
