"""How often the guarded rule accepts a false claim for a physical unit, and how often a true one.

Each unit is tested at nine points and one pair of inlets. Claims are made in random regimes inside
its tested region, and decided as `certify` decides them. Targets, over all kinds: at most 2.5 % of
units 0.5 % under their limit are accepted, and at least 90 % of those 8 % above it. A regime that
is refused gets no decision, and is counted apart.
"""

import sys
import warnings
from collections.abc import Iterator

import pandas as pd
from physical.designs import KINDS
from physical.laboratory import STATE, Laboratory, laboratories, parser_for

from hxlab.errors import NoResultError
from hxlab.fitting.prediction import predict_regimes
from hxlab.fitting.series import Series
from hxlab.fitting.tested_exchanger import TestedExchanger
from hxlab.sizing.certification.assessment import assess
from hxlab.sizing.certification.claim import Claim, parse_claim
from hxlab.sizing.certification.decision import decide, is_accepted
from hxlab.thermal.refusals import ThermalWarning

MARGINS = (-0.005, 0.08)
MOST_FALSE, LEAST_TRUE = 0.025, 0.90
COLUMNS = ("false accepted", "true accepted", "false, simple rule")


def claim_for(regimes: pd.DataFrame) -> Claim:
    """Claim each regime twice, so that the true duty is each of the margins above the limit."""
    terms = """
        claim = { rule = "guarded", share = "100 %" }
        certificate = { laboratory = "none", customer = "none", signatory = "none" }
    """
    entries = (
        f"""
        [[regime]]
        name = "{regime.Index} at {margin}"
        duty = "{regime.truth / (1 + margin)} W"
        hot_flow = "{regime.hot_flow} kg/s"
        cold_flow = "{regime.cold_flow} kg/s"
        hot_in = "{regime.hot_in} degC"
        cold_in = "{regime.cold_in} degC"
        """
        for regime in regimes.itertuples()
        for margin in MARGINS
    )
    return parse_claim(terms + "".join(entries))


def decisions(series: Series, regimes: pd.DataFrame) -> Iterator[tuple[bool, bool, bool] | None]:
    """Yield each regime's `COLUMNS`, or None if it is refused."""
    try:
        verdicts = assess(claim_for(regimes), series).regimes
    except NoResultError:
        if len(regimes) == 1:
            yield None
            return
        # One regime is enough to have a whole claim refused.
        for place in range(len(regimes)):
            yield from decisions(series, regimes.iloc[[place]])
        return
    for false, true in zip(verdicts[::2], verdicts[1::2], strict=True):
        simple = decide(false.fouled.value, false.fouled.u95, false.limit, "simple")
        yield is_accepted(false.outcome), is_accepted(true.outcome), is_accepted(simple)


def trial(laboratory: Laboratory, count: int) -> list[tuple[bool, bool, bool] | None]:
    series, regimes = laboratory.test(laboratory.grid()), laboratory.regimes(8 * count)
    unit = TestedExchanger.of(series.measured_law())
    rated = predict_regimes(unit, *(regimes[name].to_numpy() for name in STATE)).table
    inside = regimes.loc[rated["in_tested_region"]].head(count)
    return [] if inside.empty else list(decisions(series, inside))


def report(name: str, found: list[tuple[bool, bool, bool] | None]) -> pd.Series:
    """Print a line, and return the share of the decided regimes in each column."""
    decided = pd.DataFrame([each for each in found if each], columns=COLUMNS)
    cells = "".join(f"{share:20.1%}" for share in decided.mean())
    print(f"{name:24}{len(decided):8}{found.count(None):8}{cells}", flush=True)
    return decided.mean()


def main() -> int:
    parser = parser_for(__doc__, series=16)
    parser.add_argument("--regimes", type=int, default=4, help="regimes claimed for each series")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ThermalWarning)
    print(f"{options.series} series of each kind")
    print(f"{'':24}{'decided':>8}{'refused':>8}{''.join(f'{name:>20}' for name in COLUMNS)}")
    pooled = []
    for kind in KINDS:
        units = laboratories(kind, options.series, options.seed)
        found = [each for laboratory in units for each in trial(laboratory, options.regimes)]
        report(str(kind), found)
        pooled += found
    false, true, _ = report("pooled", pooled)
    holds = false <= MOST_FALSE and true >= LEAST_TRUE
    print(
        f"At most {MOST_FALSE:.1%} and at least {LEAST_TRUE:.0%}: {'holds' if holds else 'MISSED'}"
    )
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
