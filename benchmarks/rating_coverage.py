"""How often a rated duty's interval holds the true duty of a physical unit.

Each unit is tested at nine points and one pair of inlets, and rated in random regimes inside its
tested region. Targets for each kind: the truth is held at least 92 % of the time, with a median U
under 4 %. A power law that the user names is shown beside it, within its own region.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from physical.designs import KINDS
from physical.laboratory import STATE, Laboratory, laboratories, parser_for

from hxlab.fitting.prediction import predict_regimes
from hxlab.fitting.tested_exchanger import TestedExchanger
from hxlab.thermal.refusals import ThermalWarning

LEAST_HELD, WIDEST_U = 0.92, 0.04


def ratings(laboratory: Laboratory, count: int) -> Iterator[pd.DataFrame]:
    """Yield the regimes inside the region, as rated by default and by a named power law."""
    series, regimes = laboratory.test(laboratory.grid()), laboratory.regimes(count)
    law = series.measured_law()
    for asked, as_given in (("default", False), ("power", True)):
        unit = TestedExchanger.of(law, as_given=as_given)
        prediction = predict_regimes(unit, *(regimes[name].to_numpy() for name in STATE))
        table, parameters = prediction.table, unit.law.parameters
        rows = regimes.assign(
            asked=asked,
            model=unit.law.model,
            correlation=laboratory.unit.correlation,
            arrangement=laboratory.unit.arrangement,
            points=len(series.used),
            rms_pct=unit.law.rms_pct,
            **{name: parameter.value for name, parameter in parameters.items()},
            duty=table["q_w"],
            low=table["q_low_w"],
            high=table["q_high_w"],
            u95=table["q_w_u95"],
        )
        yield rows.join(prediction.budget.add_prefix("u: ")).loc[table["in_tested_region"]]


def figures(rows: pd.DataFrame) -> tuple[float, float, float]:
    """Return the share of intervals that hold the truth, the median U and the RMS error."""
    held = rows["truth"].between(rows["low"], rows["high"]).mean()
    error = rows["duty"] / rows["truth"] - 1
    return held, (rows["u95"] / rows["duty"]).median(), (error**2).mean() ** 0.5


def main() -> int:
    parser = parser_for(__doc__, series=30)
    parser.add_argument("--regimes", type=int, default=40, help="regimes drawn for each series")
    parser.add_argument("--csv", type=Path, help="write each regime, with its budget in W, here")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ThermalWarning)
    heading = f"{'regimes':>8}{'held':>8}{'U':>7}{'error':>7}"
    print(f"{options.series} series of each kind; U is the median, and the error the RMS")
    print(f"{'':24}{'by default':>30}{'a named power law':>30}\n{'':24}{heading * 2}")
    tables, verdicts = [], []
    for kind in KINDS:
        table = pd.concat(
            rows.assign(kind=str(kind), series=number)
            for number, laboratory in enumerate(laboratories(kind, options.series, options.seed))
            for rows in ratings(laboratory, options.regimes)
        )
        tables.append(table)
        default, power = (table.loc[table["asked"] == asked] for asked in ("default", "power"))
        held, u95, _ = figures(default)
        verdicts.append(held >= LEAST_HELD and u95 < WIDEST_U)
        cells = ("{:8}{:8.1%}{:7.1%}{:7.1%}".format(len(r), *figures(r)) for r in (default, power))
        print(f"{kind!s:24}{''.join(cells)}  {'holds' if verdicts[-1] else 'MISSED'}", flush=True)
    everything = pd.concat(tables).rename_axis("regime").reset_index()
    laws = everything.query("asked == 'default'").groupby(["kind", "series"])["model"].first()
    print("Series rated by:", ", ".join(f"{m} {n}" for m, n in laws.value_counts().items()))
    if options.csv:
        everything.set_index(["kind", "series", "regime"]).to_csv(options.csv)
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
