"""What a certificate says. Every name on it comes from the user's files."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ...sizing.certification.assessment import Assessment, RegimeVerdict
from ...sizing.certification.manifest import Manifest
from ...thermal.arrangements import SIDES
from ..plots.fit import law_figure
from ..points import measured_columns
from ..units import UnitSystem, decimals_for, display_unit, format_number
from .blocks import Block, Bullets, Chapter, Facts, Plot, TableBlock, Text, sections
from .description import (
    counted,
    dates_of_test,
    instrument_blocks,
    item_facts,
    law_blocks,
    point_blocks,
    reduction_method,
    span,
    spoken,
    stated,
)

_NOT_STATED = "Not stated"
_RULES = {
    "guarded": (
        "guarded acceptance: a regime passes if its duty, less the expanded uncertainty, reaches "
        "the limit. The risk that a duty below the limit passes is at most about 2.5 %."
    ),
    "simple": (
        "simple acceptance: a regime passes if its duty reaches the limit, with no allowance for "
        "the uncertainty. The risk that a duty below the limit passes is up to 50 %."
    ),
    "conditional": (
        "conditional acceptance: a regime passes if its duty, less the expanded uncertainty, "
        "reaches the limit. It passes conditionally if only the duty itself does, and then the "
        "risk that the true duty is below the limit is up to 50 %."
    ),
}


@dataclass(frozen=True)
class CertificateText:
    """The heading, the `front` sections above the signature, and the `sections` after it."""

    number: str
    is_draft: bool
    laboratory: str
    signatory: str
    signatory_role: str | None
    fingerprint: str
    decision: str
    statement: str
    correction: str | None
    particulars: Facts
    rated_duty: str
    nameplate: Facts
    front: list[Chapter]
    sections: list[Chapter]


def decision_table(assessment: Assessment) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the regimes, and the titles of the columns on which they are decided."""
    titles = {"regime": "regime", "claimed_w": "claimed", "limit_w": "limit"}
    titles |= {"clean_w": "clean", "clean_w_u95": "±"}
    if assessment.claim.terms.fouling:
        titles |= {"fouled_w": "fouled", "fouled_w_u95": "±"}
    regimes = pd.DataFrame([regime.to_dict() for regime in assessment.regimes])
    return regimes, titles | {"decision": "decision"}


def specification(assessment: Assessment, units: UnitSystem) -> str:
    """Say what a regime must reach."""
    terms = assessment.claim.terms
    fouling = stated(terms.fouling, "_m2k_w", units)
    state = f"with a fouling resistance of {fouling}" if terms.fouling else "when clean"
    return f"at least {100 * terms.share:g} % of the claimed duty, {state}"


def compose(
    assessment: Assessment, manifest: Manifest, fingerprint: str | None, units: UnitSystem
) -> CertificateText:
    """Word a certificate. With no `fingerprint` it is a draft."""
    given, series, old = assessment.claim.certificate, assessment.series, manifest.supersedes
    first = assessment.regimes[0]
    return CertificateText(
        number=manifest.number,
        is_draft=fingerprint is None,
        laboratory=given.laboratory,
        signatory=given.signatory,
        signatory_role=given.signatory_role,
        fingerprint=fingerprint or "",
        decision=assessment.decision,
        statement=_statement(assessment, units),
        correction=old and f"This replaces certificate {old.number}. Reason: {old.reason}",
        particulars=_particulars(assessment, manifest),
        rated_duty=stated(first.claimed.duty, "_w", units),
        nameplate=_nameplate(assessment, first, units),
        front=sections(
            {
                "Decision": _decision(assessment, units),
                "Rating conditions": _conditions(assessment, units),
                "Deviations and remarks": _deviations(assessment, manifest),
            }
        ),
        sections=sections(
            {
                "Method": _method(assessment, units),
                "Instruments": instrument_blocks(series, always=True),
                "Test points": point_blocks(series, units, standard=False),
                f"The law of measured {assessment.law.symbol}": _law(assessment, units),
                "Uncertainty budget": _budget(assessment, units),
                "Evidence": _evidence(manifest),
            }
        ),
    )


def _state(assessment: Assessment) -> str:
    return "fouled" if assessment.claim.terms.fouling else "clean"


def _statement(assessment: Assessment, units: UnitSystem) -> str:
    count = len(assessment.regimes)
    where = "the stated regime" if count == 1 else f"each of the {count} stated regimes"
    claim = f"{specification(assessment, units)}, in {where}"
    if assessment.decision == "conditional pass":
        return (
            f"The tests indicate that the item delivers {claim}. The margin is less than the "
            "uncertainty, so this is not shown with 95 % confidence."
        )
    return f"By the {assessment.claim.terms.rule} rule, the item delivers {claim}."


def _particulars(assessment: Assessment, manifest: Manifest) -> Facts:
    given = assessment.claim.certificate
    operators = dict.fromkeys(run.operator for run in manifest.runs if run.operator)
    return Facts.known(
        {
            "Customer": given.customer,
            "Item": assessment.series.rig.exchanger.description or assessment.law.exchanger,
            "Condition": given.condition or _NOT_STATED,
            "Sampling": given.sampling or _NOT_STATED,
            "Test site": given.site or _NOT_STATED,
            "Tested by": ", ".join(operators),
            "Received": given.received or _NOT_STATED,
            "Tested": dates_of_test(assessment.series.used),
            "Issued": f"{manifest.issued_at:%Y-%m-%d}",
        }
    )


def _nameplate(assessment: Assessment, regime: RegimeVerdict, units: UnitSystem) -> Facts:
    lines = item_facts(assessment.series.rig, units) | {"Description": None}
    for side in SIDES:
        inlet = stated(regime.claimed.inlets[side], "_c", units)
        flow = regime.claimed.flows[side]
        state = f"condensing at {inlet}"
        if not math.isnan(flow):
            state = f"{stated(flow, '_kg_s', units)}, entering at {inlet}"
        label = f"{side.capitalize()} stream"
        lines[label] = f"{lines[label]}, {state}"
    fouling = assessment.claim.terms.fouling
    lines["Fouling"] = stated(fouling, "_m2k_w", units) if fouling else "none allowed for"
    return Facts.known(lines | {"Regime": regime.claimed.name})


def _decision(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    yield TableBlock.of(*decision_table(assessment), units)
    terms = assessment.claim.terms
    yield Text(
        f"The limit is {100 * terms.share:g} % of the claim, and the {_state(assessment)} duty "
        "is set against it. ± is the expanded uncertainty at 95 %. "
        f"The decision rule, after ILAC G8, is {_RULES[terms.rule]}",
        "note",
    )


def _conditions(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    regimes, _ = decision_table(assessment)
    yield TableBlock.of(regimes, {"regime": "regime", **measured_columns(regimes)}, units)
    note = f"The outlets are predicted for the {_state(assessment)} item."
    if any(regime.pressure_drops for regime in assessment.regimes):
        note += " Pressure drops are those of the item as tested, and are not certified."
    yield Text(note, "note")


def _deviations(assessment: Assessment, manifest: Manifest) -> Iterator[Block]:
    given, others = assessment.claim.certificate, len(manifest.other_runs)
    remarks = [given.deviations] if given.deviations else []
    if given.outside_results:
        remarks.append(f"Results from outside the laboratory: {given.outside_results}")
    if others:
        remarks.append(f"Stored for this item and not chosen: {counted(others, 'other run')}.")
    remarks += assessment.findings()
    yield Bullets(remarks) if remarks else Text("None.")


def _method(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    series, law, terms = assessment.series, assessment.law, assessment.claim.terms
    hot, cold = (span(series.used.loc[:, f"{side}_in_c"], "_c", units) for side in SIDES)
    fouling = " Fouling is added to 1/k by calculation; it was not tested." if terms.fouling else ""
    yield Text(
        f"The result rests on {counted(len(series.used), 'test point')}, with the hot stream "
        f"entering at {hot} and the cold stream at {cold}. {reduction_method(series.rig)}"
    )
    yield Text(
        f"A {law.model} law of measured {law.symbol} against the measured flows gives its value in "
        f"each regime, and the same arrangement gives the duty.{fouling} The flows of every "
        "regime lie within the region that the points span, and its inlets within "
        f"{stated(terms.temperature_margin, '_k', units)} of those tested."
    )


def _law(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    law = assessment.law
    yield from law_blocks(law, units)
    yield Plot.of(
        *(law_figure(law, against=side, units=units) for side in law.flow_sides),
        caption="The points with their expanded uncertainties, and the law.",
    )
    if law.notes:
        yield Bullets(law.notes)


def _budget(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    unit = display_unit("_w", units)
    yield Text(
        f"Each source's standard uncertainty in the {_state(assessment)} duty, {unit.label}, "
        "and its share of the variance. A sensor's error is common to all points, so more points "
        "do not shrink it.",
        "lead",
    )
    columns: dict[str, dict[str, str]] = {}
    for regime in assessment.regimes:
        duty = regime.fouled
        places = decimals_for(unit(duty.u), 3)
        parts = sorted(duty.parts.items(), key=lambda part: -part[1])
        sources = {
            spoken(source): f"{format_number(unit(u), places)} ({100 * (u / duty.u) ** 2:.0f} %)"
            for source, u in parts
            if u > 0
        }
        columns[regime.claimed.name] = sources | {
            "combined": format_number(unit(duty.u), places),
            "coverage factor": f"{duty.u95 / duty.u:.2f}",
            "expanded, 95 %": format_number(unit(duty.u95), places),
        }
    names = list(columns)
    for group in (names[at : at + 4] for at in range(0, len(names), 4)):
        table = pd.DataFrame({f"regime {name}": columns[name] for name in group})
        yield TableBlock.of_text(table.reset_index(names="source"), table.columns)


def _evidence(manifest: Manifest) -> Iterator[Block]:
    runs = [(str(n), run.run, str(run.revision)) for n, run in enumerate(manifest.runs, 1)]
    yield TableBlock.of_text(pd.DataFrame(runs, columns=["run", "name", "revision"]))
    yield Text(
        f"Computed with hxlab {manifest.hxlab_version}. The evidence bundle holds the readings, "
        "the rig files and the claim. From it, hxlab verify derives this result again and prints "
        "the fingerprint below. That shows consistency; it is no signature."
    )
