"""A test under way, in words."""

import math

from ...acquisition.journal import Remark
from ...acquisition.rig import Rig
from ...pipeline.live import ChannelNow, Snapshot
from ..live.status import clock_text
from ..units import UnitSystem, display_unit

NO_BALANCE = "no check"


def results_so_far(now: Snapshot, rig: Rig, units: UnitSystem) -> dict[str, str]:
    """Return k or UA, the duty, the balance and the flows, by label; none for an unfinished rig."""
    if not now.results:
        return {}
    names = {"k": "k_w_m2k"} if rig.exchanger.area else {"UA": "ua_w_k"}
    names |= {"duty": "q_w", "balance": "balance_pct"}
    names |= {f"{side} flow": f"{side}_flow_kg_s" for side in ("hot", "cold")}
    texts = {label: display_unit(n, units).text(now.results[n]) for label, n in names.items()}
    texts["balance"] += " (over the limit)" * is_off_balance(now, rig)
    return texts | {"balance": NO_BALANCE} if not rig.checks_balance else texts


def is_off_balance(now: Snapshot, rig: Rig) -> bool:
    return abs(now.results["balance_pct"]) > 100 * rig.limits.balance


def why_not_steady(now: Snapshot) -> str:
    moving = [name for name, c in now.channels.items() if c.stillness and not c.stillness.steady]
    causes = [f"waiting for {', '.join(moving)}"] if moving else []
    if now.window.seconds_to_full > 0:
        causes.insert(0, f"{clock_text(now.window.seconds_to_full)} to a full window")
    return "; ".join(causes)


def channel_state(channel: ChannelNow) -> str:
    """Return "no reading", "steady" or "not yet"; or nothing, for a channel that is not judged."""
    if math.isnan(channel.value):
        return "no reading"
    if channel.stillness is None:
        return ""
    return "steady" if channel.stillness.steady else "not yet"


def remark_line(remark: Remark) -> str:
    lead = {"event": "", "note": "note: ", "mark": "start of point "}[remark.kind]
    return f"{clock_text(remark.at.elapsed_s)}  {lead}{remark.text}"
