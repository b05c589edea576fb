"""Decision rules for a lower limit, after ILAC G8."""

from collections.abc import Iterable
from typing import Literal, get_args

from ...errors import NoResultError

Rule = Literal["guarded", "simple", "conditional"]
Outcome = Literal["pass", "conditional pass", "conditional fail", "fail"]


def decide(value: float, u95: float, limit: float, rule: Rule = "guarded") -> Outcome:
    """Decide whether `value`, with the expanded uncertainty `u95`, reaches `limit`.

    guarded      passes if value − u95 ≥ limit.
    simple       passes if value ≥ limit, whatever the uncertainty.
    conditional  passes or fails where the whole interval does; where the limit lies inside the
                 interval, the simple outcome is given as conditional.
    """
    if value - u95 >= limit:
        return "pass"
    if rule == "conditional" and value + u95 >= limit:
        return "conditional pass" if value >= limit else "conditional fail"
    return "pass" if rule == "simple" and value >= limit else "fail"


def highest_limit(value: float, u95: float, rule: Rule) -> float:
    """Return the highest limit against which a rule accepts `value`."""
    return value - u95 if rule == "guarded" else value


def worst(outcomes: Iterable[Outcome]) -> Outcome:
    """Return the outcome of a claim that must hold in every one of its regimes."""
    return max(outcomes, key=get_args(Outcome).index)


def is_accepted(outcome: Outcome) -> bool:
    """Tell whether an outcome earns a certificate."""
    return outcome in ("pass", "conditional pass")


def refusal(reasons: list[str]) -> NoResultError:
    """Return the error that gives every reason for not certifying at once."""
    if len(reasons) == 1:
        return NoResultError(f"Not certified. {reasons[0]}")
    return NoResultError("\n- ".join(["Not certified.", *reasons]))
