from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hxlab.acquisition.rig import parse_rig

COIL_RESULTS = Path(__file__).parents[1] / "fixtures" / "coil"

RIG = """
[exchanger]
id = "plate"
arrangement = "counterflow"
{exchanger}
[hot]
{hot}
[cold]
fluid = {{ cp = "4 kJ/(kg*K)", density = "1000 kg/m3" }}
[channels]
point = {{ from = "point" }}
hot_in = {{ from = "hot_in", unit = "degC" }}
hot_out = {{ from = "hot_out", unit = "degC" }}
cold_in = {{ from = "cold_in", unit = "degC" }}
cold_out = {{ from = "cold_out", unit = "degC" }}
cold_flow = {{ from = "cold_flow", unit = "kg/s" }}
"""


@pytest.fixture(scope="session")
def plate_rig():
    """Make the rig of a counterflow exchanger whose fluids have a constant cp of 4 kJ/(kg·K)."""

    def make(exchanger='area = "2 m2"', hot='fluid = { cp = "4 kJ/(kg*K)" }'):
        return parse_rig(RIG.format(exchanger=exchanger, hot=hot))

    return make


@pytest.fixture(scope="session")
def grid_points():
    """Make points on a grid of flows from a law, by default k = 1000·G_hot^0.3·G_cold^0.4."""

    def make(hot=(0.5, 1, 2), cold=(0.5, 1, 2), *, law=None, scatter=0.01, seed=0, paired=False):
        hot, cold = (np.ravel(f) * 1.0 for f in ((hot, cold) if paired else np.meshgrid(hot, cold)))
        k = law(hot, cold) if law else 1000 * hot**0.3 * cold**0.4
        k = k * np.exp(np.random.default_rng(seed).normal(0, scatter, k.size))
        labels = {"run": "r", "point": [str(n + 1) for n in range(k.size)], "status": "ok"}
        flows = {"hot_flow_kg_s": hot, "cold_flow_kg_s": cold}
        return pd.DataFrame({**labels, **flows, "k_w_m2k": k, "ua_w_k": 2 * k})

    return make


@pytest.fixture(scope="session")
def budget_of():
    """Make a budget from each source's relative effects, such as `meter={"k_w_m2k": 0.01}`."""

    def make(points, kind="sensor", **sources):
        names = ["hot_flow_kg_s", "cold_flow_kg_s", "k_w_m2k", "ua_w_k"]
        return pd.concat(
            points[["run", "point"]].assign(
                source=source, kind=kind, **{n: points[n] * effects.get(n, 0.0) for n in names}
            )
            for source, effects in sources.items()
        )

    return make


@pytest.fixture(scope="session")
def coil_points(coil):
    """The coil's points as computed independently, with IAPWS-95 water."""
    points = pd.read_csv(COIL_RESULTS / "expected.csv").rename(columns={"run": "point"})
    return points.assign(hot_flow_kg_s=pd.read_csv(coil / "points.csv")["Gw"] / 60)


@pytest.fixture(scope="session")
def published_points():
    """Volokhov's own k and families, in his units: kcal/(m²·h·K), kg/min and kg/h."""
    table = pd.read_csv(COIL_RESULTS / "published.csv")
    names = {
        "Gw_kg_min": "hot_flow_kg_s",
        "GL_family_kg_h": "cold_flow_kg_s",
        "k_std_kcal_m2hK": "k_w_m2k",
    }
    return table[list(names)].rename(columns=names)
