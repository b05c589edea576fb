"""What a certificate says. Every name on it comes from the user's files."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ...acquisition.rig.channels import spoken
from ...fitting import Fit
from ...sizing.certification.assessment import Assessment
from ...sizing.certification.manifest import Manifest
from ...sizing.certification.remarks import on_reprocessing
from ...sizing.certification.support import margin_binds
from ...sizing.certification.verdicts import Duty, RegimeVerdict
from ...thermal.arrangements import SIDES, Side
from ..plots.fit import law_caption, law_figure
from ..points import measured_columns, wet_rating_columns
from ..units import DisplayUnit, UnitSystem, decimals_for, display_unit, format_number, stated
from .blocks import Block, Bullets, Chapter, Facts, Sketch, TableBlock, Text, sections
from .description import (
    counted,
    dates_of_test,
    instrument_blocks,
    item_facts,
    law_blocks,
    point_blocks,
    reduction_method,
    span,
)

_NOT_STATED = "Not stated"
_RULES = {
    "guarded": (
        "guarded acceptance: a regime passes only if its duty, less the expanded uncertainty, "
        "reaches the limit."
    ),
    "simple": (
        "simple acceptance: a regime passes if its duty reaches the limit. No allowance is made "
        "for the uncertainty, so the true duty may be below the limit."
    ),
    "conditional": (
        "conditional acceptance: a regime passes if its duty, less the expanded uncertainty, "
        "reaches the limit. It passes conditionally if only the duty itself does, and then the "
        "true duty may be below the limit."
    ),
}
_REGIMES_TO_A_TABLE = 4


@dataclass(frozen=True)
class CertificateText:
    """The words of a certificate. `disclosures` and `conditions` stand above the signature.

    Where those overfill page 1, the `disclosures` come before the particulars and the nameplate.
    """

    number: str
    is_draft: bool
    laboratory: str
    signatory: str
    signatory_role: str | None
    signer: str | None
    issued: str
    fingerprint: str
    decision: str
    statement: str
    correction: str | None
    particulars: Facts
    rated_duty: str
    nameplate: Facts
    disclosures: list[Chapter]
    conditions: list[Chapter]
    sections: list[Chapter]


def decision_table(assessment: Assessment) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the regimes, and the titles of the columns on which they are decided."""
    titles = {"regime": "regime", "claimed_w": "claimed", "limit_w": "limit"}
    titles |= {"clean_w": "clean", "clean_w_u95": "±"}
    if assessment.claim.terms.fouling:
        titles |= {"fouled_w": "fouled", "fouled_w_u95": "±"}
    regimes = pd.DataFrame([regime.to_dict() for regime in assessment.regimes])
    return regimes, titles | {"decision": "decision"}


def distance_table(assessment: Assessment, units: UnitSystem) -> pd.DataFrame:
    """Say in words how far each regime's inlets and flows lie outside the ranges tested."""
    law = assessment.rated_by
    flow = "flow/viscosity" if law.films else "flow"
    return pd.DataFrame(
        {"regime": regime.claimed.name}
        | {f"{side} inlet": _inlet_distance(regime, side, units) for side in SIDES}
        | {f"{side} {flow}": _flow_distance(regime, side) for side in law.flow_sides}
        for regime in assessment.regimes
    )


def _inlet_distance(regime: RegimeVerdict, side: Side, units: UnitSystem) -> str:
    unit, departure = display_unit("_k", units), regime.departure
    gap = round(unit(float(departure.inlets[side])), 1)
    way = "below" if regime.claimed.inlets[side] < departure.law.inlets[side][0] else "above"
    return f"{gap:.1f} {unit.label} {way}" if gap else "within"


def _flow_distance(regime: RegimeVerdict, side: Side) -> str:
    departure, flow = regime.departure, regime.claimed.flows[side]
    if reach := departure.reaches.get(side):
        ratio = float(reach.ratio)
    else:
        low, high = departure.law.range[side]
        ratio = flow / min(max(flow, low), high)
    if round(ratio, 2) == 1:
        return "within"
    return f"{ratio:.2f} × the {'lowest' if ratio < 1 else 'highest'}"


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
    first, law = assessment.regimes[0], assessment.rated_by
    return CertificateText(
        number=manifest.number,
        is_draft=fingerprint is None,
        laboratory=given.laboratory,
        signatory=given.signatory,
        signatory_role=given.signatory_role,
        signer=manifest.signer and manifest.signer.name,
        issued=f"{manifest.issued_at:%Y-%m-%d}",
        fingerprint=fingerprint or "",
        decision=assessment.decision,
        statement=_statement(assessment, units),
        correction=old and f"This replaces certificate {old.number}. Reason: {old.reason}",
        particulars=_particulars(assessment, manifest),
        rated_duty=stated(first.claimed.duty, "_w", units),
        nameplate=_nameplate(assessment, first, units),
        disclosures=sections(
            {
                "Decision": _decision(assessment, units),
                "Distance from the tests": _distances(assessment, units),
                "Basis, deviations and remarks": [Bullets(list(_remarks(assessment, manifest)))],
            }
        ),
        conditions=sections({"Rating conditions": _conditions(assessment, units)}),
        sections=sections(
            {
                "Method": _method(assessment, units),
                "Instruments": instrument_blocks(series, always=True),
                # typst needs about 30 kB for each cell.
                "Test points": point_blocks(series, units, standard=False, most_rows=500),
                f"The {law.model} law of measured {law.symbol}": _law(law, units),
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
            "uncertainty, so they do not establish it."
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
        state = f"{'condensing' if side == 'hot' else 'evaporating'} at {inlet}"
        if not math.isnan(flow):
            state = f"{stated(flow, '_kg_s', units)}, entering at {inlet}"
        label = f"{side.capitalize()} stream"
        if side == "hot" and (humidity := float(regime.claimed.hot_fluid.moisture[0])):
            lines[label] = "air"
            state += f" with {display_unit('_kg_kg', units).text(humidity)} of vapour"
        lines[label] = f"{lines[label]}, {state}"
    fouling = assessment.claim.terms.fouling
    lines["Fouling"] = stated(fouling, "_m2k_w", units) if fouling else "none allowed for"
    return Facts.known(lines | {"Regime": regime.claimed.name})


def _decision(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    yield TableBlock.of(*decision_table(assessment), units)
    terms = assessment.claim.terms
    yield Text(
        f"The limit is {100 * terms.share:g} % of the claim, and the {_state(assessment)} duty "
        "is set against it. ± is the expanded uncertainty, at about 95 %. "
        f"The decision rule, after ILAC G8, is {_RULES[terms.rule]}",
        "note",
    )


def _conditions(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    regimes, _ = decision_table(assessment)
    yield TableBlock.of(regimes, {"regime": "regime", **measured_columns(regimes)}, units)
    note = f"The outlets are predicted for the {_state(assessment)} item."
    if wet := wet_rating_columns(regimes):
        yield TableBlock.of(
            regimes, {"regime": "regime", "humidity_kg_kg": "humidity", **wet}, units
        )
        note += " A wet coil's certified duty is the total one; its sensible part is not certified."
    if any(regime.pressure_drops for regime in assessment.regimes):
        note += " Pressure drops are those of the item as tested, and are not certified."
    yield Text(note, "note")


def _distances(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    yield TableBlock.of_text(distance_table(assessment, units))
    yield Text(
        f"Each is set against the range tested, which had {_tested_inlets(assessment, units)}.",
        "note",
    )


def _tested_inlets(assessment: Assessment, units: UnitSystem) -> str:
    inlets = assessment.rated_by.inlets
    hot, cold = (span(pd.Series(inlets[side]), "_c", units) for side in SIDES)
    which = " in the dry tests" if assessment.rated_by.wet_tests else ""
    return f"the hot stream entering at {hot} and the cold stream at {cold}{which}"


def _remarks(assessment: Assessment, manifest: Manifest) -> Iterator[str]:
    """Yield the laboratory's own words last, so that no length of them can push the rest aside."""
    yield from assessment.basis()
    yield from on_reprocessing(manifest.runs)
    if others := len(manifest.other_runs):
        yield f"Stored for this item and not chosen: {counted(others, 'other run')}."
    yield from assessment.findings()
    given = assessment.claim.certificate
    if given.outside_results:
        yield f"Results from outside the laboratory: {given.outside_results}"
    if given.deviations:
        yield given.deviations


def _method(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    series = assessment.series
    yield Text(
        f"The result rests on {counted(len(series.used), 'test point')}, with "
        f"{_tested_inlets(assessment, units)}. {reduction_method(series.rig)}"
    )
    fouling = " Fouling is added to 1/k by calculation; it was not tested."
    yield Text(_rating_method(assessment.rated_by) + fouling * bool(assessment.claim.terms.fouling))
    if any(regime.fouled.coil for regime in assessment.regimes):
        yield Text(
            "The law is fitted to the dry points. A wet regime is rated as a dry zone and a wet "
            "one, with the law's two sides and a factor from the wet points. Its flows lie within "
            "10 % of those tested wet, and its air inlet within 5 K."
        )
    yield Text(f"{_region(assessment)} {_margin(assessment, units)}")


def _rating_method(law: Fit) -> str:
    if law.films:
        return (
            f"The films law is fitted to measured {law.symbol}. It adds the resistances of the "
            "wall and the films, and takes each fluid's properties at its mean temperature. So in "
            f"each regime {law.symbol}, the duty and the outlets are found together, with the same "
            "arrangement."
        )
    if not law.curve.sides:
        return (
            f"The points repeat one setting, so the law is their mean {law.symbol}. With it, "
            "the same arrangement gives the duty in each regime."
        )
    return (
        f"The {law.model} law of measured {law.symbol} against the measured flows gives its value "
        "in each regime, and the same arrangement gives the duty. That law does not change with "
        "temperature, and the uncertainty allows for that."
    )


def _region(assessment: Assessment) -> str:
    """Describe the tested region, outside which no regime is certified."""
    reaches = assessment.regimes[0].departure.reaches
    if not reaches:
        return "The flows of every regime lie in the region that the points span, or within 2 %."
    ends = {
        side: "the highest, since that film is in transition"
        if reach.in_transition
        else "twice the highest"
        for side, reach in reaches.items()
    }
    if len(set(ends.values())) == 1:
        top = next(iter(ends.values()))
    else:
        top = ", and ".join(f"on the {side} side {end}" for side, end in ends.items())
    return (
        "In every regime, the mass flow over the viscosity of each film lies between the lowest "
        f"tested and {top}, with 2 % allowed at each end."
    )


def _margin(assessment: Assessment, units: UnitSystem) -> str:
    """Say which inlets had to lie near those tested."""
    terms, departure = assessment.claim.terms, assessment.regimes[0].departure
    bound = [side for side in SIDES if margin_binds(terms, departure, side)]
    if not bound:
        return "No margin limits the inlets; the uncertainty grows as they leave those tested."
    which = "Both inlets lie" if len(bound) > 1 else f"The {bound[0]} inlet lies"
    return f"{which} within {stated(terms.temperature_margin, '_k', units)} of those tested."


def _law(law: Fit, units: UnitSystem) -> Iterator[Block]:
    yield from law_blocks(law, units)
    yield Sketch.of(
        *(law_figure(law, against=side, units=units) for side in law.flow_sides),
        caption=law_caption(law),
    )
    if law.notes:
        yield Bullets(law.notes)


def _budget(assessment: Assessment, units: UnitSystem) -> Iterator[Block]:
    unit, regimes = display_unit("_w", units), assessment.regimes
    yield Text(
        f"Each source's standard uncertainty in the {_state(assessment)} duty, {unit.label}, "
        "and its share of the variance. Beside the sensors stand the terms for what the law does "
        "not know, such as its own shape. More points would shrink only the scatter.",
        "lead",
    )
    for at in range(0, len(regimes), _REGIMES_TO_A_TABLE):
        duties = {f"regime {r.claimed.name}": r.fouled for r in regimes[at:][:_REGIMES_TO_A_TABLE]}
        shares = pd.DataFrame(_shares(duty) for duty in duties.values())
        sources = list(shares.max().sort_values(ascending=False, kind="stable").index)
        table = pd.DataFrame({t: _budget_column(duty, sources, unit) for t, duty in duties.items()})
        yield TableBlock.of_text(table.reset_index(names="source"), table.columns)


def _shares(duty: Duty) -> dict[str, float]:
    """Return each source's share of the variance, for those that have any."""
    return {source: (u / duty.u) ** 2 for source, u in duty.parts.items() if u > 0}


def _budget_column(duty: Duty, sources: list[str], unit: DisplayUnit) -> dict[str, str]:
    places, shares = decimals_for(unit(duty.u), 3), _shares(duty)

    def cell(source: str) -> str:
        return f"{format_number(unit(duty.parts[source]), places)} ({100 * shares[source]:.0f} %)"

    return {spoken(source): cell(source) if source in shares else "–" for source in sources} | {
        "combined": format_number(unit(duty.u), places),
        "coverage factor": f"{duty.u95 / duty.u:.2f}" if duty.u else "–",
        "expanded, 95 %": format_number(unit(duty.u95), places),
    }


def _evidence(manifest: Manifest) -> Iterator[Block]:
    runs = [(str(n), run.run, str(run.revision)) for n, run in enumerate(manifest.runs, 1)]
    yield TableBlock.of_text(pd.DataFrame(runs, columns=["run", "name", "revision"]))
    proof = "That shows consistency; it is no signature."
    if manifest.signer:
        proof = (
            "It also checks the digital signature. With --trust and the certificate of the "
            "laboratory's key, obtained from the laboratory itself, it proves who signed."
        )
    yield Text(
        f"Computed with hxlab {manifest.hxlab_version}. The evidence bundle holds the readings, "
        "the rig files and the claim. From it, hxlab verify derives this result again and prints "
        f"the fingerprint below. {proof}"
    )
