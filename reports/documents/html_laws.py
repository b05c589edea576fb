"""The report's laws: fitted, set side by side, and drawn."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import HxlabError
from ...fitting import Fit
from ...fitting.choice import Choice, choose_law
from ...fitting.ranking import rank_models
from ...fitting.sample import has_values
from ...fitting.series import Series
from ...fitting.wilson_films import film_coefficients
from ...thermal.arrangements import SIDES
from ..plots.fit import law_caption, law_figure, residual_figure
from ..summaries.fit import FILM_TITLES, ranking_table
from ..units import UnitSystem
from .blocks import Block, Bullets, Sketch, TableBlock, Text
from .description import law_blocks, law_formula

# The pressure drops have a section of their own, so the laws of k need not bring theirs.
_AS_SHOWN: dict[str, Any] = {"quick": True, "with_drops": False}


@dataclass(frozen=True)
class Laws:
    """The power laws of a test series. Where there is none, `refusal` says why."""

    series: Series
    measured: Fit | None
    standard: Fit | None
    refusal: str | None

    @property
    def both(self) -> list[Fit]:
        return [law for law in (self.standard, self.measured) if law]

    @cached_property
    def choice(self) -> Choice | None:
        """The law by which duties are rated."""
        law = self.measured
        return law and choose_law(law, law.ambient.fluids(law.rig))

    @property
    def films(self) -> Fit | None:
        """The films law, whether or not it rates, if the points give it."""
        choice = self.choice
        return choice and (choice.law if choice.law.films else choice.passed_over)

    def rating(self) -> str:
        """Say which law rates duties, and why if it is not `films`."""
        if (choice := self.choice) is None:
            return ""
        if choice.law.films:
            return (
                "Duties are rated by the films law, which follows the fluids' properties with "
                "temperature. A power law holds only at the temperatures tested."
            )
        law = choice.law
        return (
            f"Duties are rated by the {law.model} law of measured {law.symbol}, which takes no "
            f"account of temperature. {choice.why}"
        )

    def gap(self) -> str | None:
        """Say how far the law at standard conditions lies from the measured one."""
        if not (self.standard and self.measured):
            return None
        at = self.measured.sample.variables
        gaps = 100 * (self.standard.evaluate(**at) / self.measured.evaluate(**at) - 1)
        low, high = np.round([gaps.min(), gaps.max()], 1)
        if low * high < 0:
            size = f"from {-low:.1f} % below to {high:.1f} % above"
        else:
            ends = " to ".join(dict.fromkeys(f"{end:.1f}" for end in sorted(np.abs([low, high]))))
            size = f"{ends} % {'below' if low < 0 else 'above'}"
        return f"At equal flows, the law at standard conditions lies {size} the measured one."


def fit_laws(series: Series) -> Laws:
    """Fit the power law to measured k and, where the rig sets standard conditions, to k_std."""
    measured = None
    try:
        measured = series.measured_law(**_AS_SHOWN)
        has_standard = has_values(series.used, "k_std")
        standard = series.fit(target="k_std", **_AS_SHOWN) if has_standard else None
    except HxlabError as error:
        return Laws(series, measured, None, str(error))
    return Laws(series, measured, standard, None)


def law_title(law: Fit) -> str:
    return "k at standard conditions" if law.target == "k_std" else f"Measured {law.symbol}"


def curves(law: Fit, units: UnitSystem, *, log: bool = False) -> Sketch:
    """Plot a law against each flow that was varied."""
    caption = f"{law_title(law)} against the flows{', on logarithmic scales' if log else ''}."
    if not log:
        caption += f" {law_caption(law)}"
    figures = (law_figure(law, against=side, log=log, units=units) for side in law.curve.sides)
    return Sketch.of(*figures, caption=caption)


def law_section(law: Fit | None, units: UnitSystem, *, with_curves: bool) -> Iterator[Block]:
    """Yield one law in full."""
    if law is None:
        return
    yield from law_blocks(law, units)
    if law.notes:
        yield Bullets(law.notes)
    if with_curves:
        yield curves(law, units)
    yield curves(law, units, log=True)
    yield _residuals(law, units)


def _residuals(law: Fit, units: UnitSystem) -> Sketch:
    caption = (
        "Residuals. A curve or a trend in them would mean that the law has the wrong form; one "
        "with temperature, that it will be wrong at other inlets."
    )
    return Sketch.of(residual_figure(law, units=units), caption=caption)


def films_section(laws: Laws, units: UnitSystem) -> Iterator[Block]:
    """Yield whether duties are rated by the films law, and that law if the points give it."""
    if rating := laws.rating():
        yield Text(rating)
    if (films := laws.films) is None:
        return
    yield Text(
        "The films law adds the resistances of the wall and the films. It takes each fluid's "
        f"properties at its mean temperature, and so carries {films.symbol} to inlets that were "
        "not tested."
    )
    yield from law_blocks(films, units)
    if films.notes:
        yield Bullets(films.notes)
    yield curves(films, units)
    yield _residuals(films, units)


def models_section(laws: Laws, units: UnitSystem) -> Iterator[Block]:
    """Yield the models in rank, and Wilson's beside the power law."""
    series, power = laws.series, laws.measured
    if power is None:
        return
    yield Text(
        f"The models of measured {power.symbol}, ranked by how well each predicts a point that was "
        "left out of its fit."
    )
    fitted = filter(None, (power, laws.films))
    ranking = rank_models(series.used, target=power.target, rig=series.rig, beside=fitted)
    yield TableBlock.of_text(ranking_table(ranking), ("RMS", "leave-one-out"))
    # The ranking has already said why a model cannot be fitted.
    with suppress(HxlabError):
        yield from list(_wilson(series.measured_law(model="wilson", **_AS_SHOWN), power, units))


def _wilson(wilson: Fit, power: Fit, units: UnitSystem) -> Iterator[Block]:
    by_power, by_wilson = (law.evaluate(**power.sample.variables) for law in (power, wilson))
    gap = 100 * float((by_power / by_wilson)[by_power.argmin()] - 1)
    yield Text("Wilson's model", "heading")
    yield Text(
        "Wilson's model adds the wall and the two films as resistances in series. If that is how "
        f"the exchanger works, a power law overstates {power.symbol} at flows lower than those "
        f"tested. At the weakest test point, the power law lies {abs(gap):.1f} % "
        f"{'above' if gap > 0 else 'below'} this one."
    )
    yield from law_blocks(wilson, units)
    if notes := [note for note in wilson.notes if note not in power.notes]:
        yield Bullets(notes)
    if not (films := film_coefficients(wilson)).empty:
        yield TableBlock.of(films, FILM_TITLES, units)
    figures = (law_figure(wilson, against=side, units=units) for side in wilson.curve.sides)
    yield Sketch.of(*figures, caption="Wilson's model against the flows.")


def pressure_drop_section(series: Series, units: UnitSystem) -> Iterator[Block]:
    """Yield each measured pressure drop's law, which needs no law of k."""
    figures = []
    for side in SIDES:
        if has_values(series.used, f"{side}_dp"):
            try:
                law = series.fit(target=f"{side}_dp", **_AS_SHOWN)
            except HxlabError as error:
                yield Text(f"The {side} pressure drop is listed with the points only. {error}")
                continue
            yield law_formula(law, units, f"; RMS {law.rms_pct:.2f} %")
            figures.append(law_figure(law, against=side, units=units))
    if figures:
        yield Sketch.of(*figures, caption="Pressure drop against the stream's own flow.")
