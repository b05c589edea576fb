"""A water-to-water log of five set points, from a unit whose UA is known in closed form."""

import numpy as np
import pandas as pd

CP = 4000.0
HOLD_S = 600
FLOWS = [(0.4, 0.5), (0.8, 0.5), (0.4, 1.0), (0.8, 1.0), (0.6, 0.7)]
RIG = """\
# The bench by the window.
[exchanger]
id = "plate"
area = "2 m2"
arrangement = "counterflow"

[hot]
fluid = { cp = "4000 J/(kg*K)" }

[cold]
fluid = { cp = "4000 J/(kg*K)" }

[steady]
window = "120 s"

[channels]
time = "t [s]"
hot_in = "hot in [degC]"
hot_out = "hot out [degC]"
cold_in = "cold in [degC]"
cold_out = "cold out [degC]"
hot_flow = "hot flow [kg/s]"
cold_flow = "cold flow [kg/s]"
"""


def ua(hot_flow, cold_flow):
    return 3000 * hot_flow**0.4 * cold_flow**0.3


def duty(hot_flow, cold_flow):
    """Counterflow's duty at inlets of 80 and 20 °C."""
    least, most = CP * np.minimum(hot_flow, cold_flow), CP * np.maximum(hot_flow, cold_flow)
    decay = np.exp(-ua(hot_flow, cold_flow) / least * (1 - least / most))
    return (1 - decay) / (1 - least / most * decay) * least * 60


def stepped_log():
    """A row each second. The hot inlet rises 3 K in each point's first minute, and then holds."""
    time_s = np.arange(HOLD_S * len(FLOWS))
    hot, cold = np.repeat(FLOWS, HOLD_S, axis=0).T
    hot_in = 80 - 3 * np.clip(1 - time_s % HOLD_S / 60, 0, 1)
    heat = duty(hot, cold) * (hot_in - 20) / 60
    noise = np.random.default_rng(3).normal(0, 0.01, (4, len(time_s)))
    return pd.DataFrame(
        {
            "t [s]": time_s,
            "hot in [degC]": hot_in + noise[0],
            "hot out [degC]": hot_in - heat / (CP * hot) + noise[1],
            "cold in [degC]": 20 + noise[2],
            "cold out [degC]": 20 + heat / (CP * cold) + noise[3],
            "hot flow [kg/s]": hot,
            "cold flow [kg/s]": cold,
        }
    ).round(4)
