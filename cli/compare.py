from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import HxlabError, InputError, NoResultError
from .filters import Since, Until
from .flows import ColdFlows, HotFlows, Inlets, Steps, flow_ranges, spread
from .options import DEFAULT_DB, Db, Format, ModelName, Plot, Units

if TYPE_CHECKING:
    from ..fitting import Fit
    from ..fitting.stored import Series
    from ..pipeline.archive import Selection


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID|FIT.json]...", help="Stored exchangers or saved fits; the reference first."
        ),
    ] = None,
    exchangers: Annotated[
        list[str] | None, typer.Option("--exchanger", metavar="ID", help="The same as naming it.")
    ] = None,
    db: Db = DEFAULT_DB,
    split: Annotated[
        str | None, typer.Option(metavar="DATE", help="Compare one exchanger before and from then.")
    ] = None,
    runs: Annotated[
        list[str] | None,
        typer.Option("--run", metavar="RUN", help="Compare runs of one exchanger."),
    ] = None,
    since: Since = None,
    until: Until = None,
    model: Annotated[ModelName, typer.Option(help="The form of the laws.")] = "power",
    target: Annotated[
        Literal["k_std", "k", "ua"] | None,
        typer.Option(case_sensitive=False, help="What to compare. Default: k, else ua."),
    ] = None,
    hot_flow: HotFlows = None,
    cold_flow: ColdFlows = None,
    steps: Steps = 3,
    same_sensors: Annotated[
        bool | None,
        typer.Option(
            "--same-sensors/--different-sensors",
            help="Whether one set of sensors measured all. Default: only for one exchanger.",
            show_default=False,
        ),
    ] = None,
    plot: Plot = None,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Compare the laws of exchangers, periods or runs."""
    import numpy as np

    from ..fitting import compare
    from ..fitting.comparison import comparison_notes, middle_flow
    from ..pipeline.archive import Selection
    from ..reports.tables import inform, print_frame, print_json, warn
    from ..reports.terminal.fit import print_comparison

    named = [*(names or ()), *(exchangers or ())]
    sources = _load(named, db, Selection(since=since, until=until), split, runs or [])
    laws = _fit_all(sources, model, target)
    inlets = Inlets.of(next(iter(laws.values())))
    hot = spread(flow_ranges("hot", hot_flow, inlets), steps)
    cold = spread(flow_ranges("cold", cold_flow, inlets), steps)
    if same_sensors is None:
        same_sensors = len({law.exchanger for law in laws.values()}) == 1
    grid = np.meshgrid(
        hot or middle_flow(laws, "hot"), cold or middle_flow(laws, "cold"), indexing="ij"
    )
    comparison = compare(laws, *grid, same_sensors=same_sensors)
    if plot:
        from ..reports.plots.comparison import comparison_figure
        from ..reports.plots.figures import save_figure

        save_figure(comparison_figure(comparison, units=units), plot)
    if output == "table":
        print_comparison(comparison, units)
    elif output == "json":
        print_json(comparison.to_dict())
    else:
        verdicts = comparison.tests.loc[:, ["law", "p_value", "differ"]]
        print_frame(comparison.differences.merge(verdicts), output)
    for note in comparison_notes(comparison):
        warn(note)
    if plot:
        inform(f"Wrote {plot}.")


def _load(
    names: list[str], db: Path, period: "Selection", split: str | None, runs: list[str]
) -> "dict[str, Series | Fit]":
    from ..fitting import load_fit
    from ..fitting.stored import load_series

    if split or runs:
        if len(names) > 1 or (split and runs):
            raise InputError("Name one exchanger, and either --split DATE or --run for each run.")
        parts = _parts(period, split, runs)
        sources = {label: load_series(db, next(iter(names), None), parts[label]) for label in parts}
    else:
        sources = {
            name: load_fit(name)
            if name.lower().endswith(".json")
            else load_series(db, name, period)
            for name in names
        }
    if len(sources) < 2:
        raise InputError(
            "There is nothing to compare with. Name two different exchangers or saved fits, "
            "or one exchanger with --split DATE or with --run twice."
        )
    return dict(sources)


def _parts(period: "Selection", split: str | None, runs: list[str]) -> "dict[str, Selection]":
    from ..pipeline.archive.selection import parse_moment

    if split is None:
        return {run: replace(period, runs=[run]) for run in runs}
    moment = parse_moment(split)
    return {
        f"before {split}": replace(period, until=moment - timedelta(microseconds=1)),
        f"from {split}": replace(period, since=moment),
    }


def _fit_all(
    sources: "dict[str, Series | Fit]", model: str, target: str | None
) -> "dict[str, Fit]":
    from ..fitting import Fit
    from ..fitting.sample import measured_target

    saved = {
        name: source if source.target == target else source.for_duty()
        for name, source in sources.items()
        if isinstance(source, Fit)
    }
    series = {name: source for name, source in sources.items() if not isinstance(source, Fit)}
    for name, source in series.items():
        if source.points.empty:
            raise NoResultError(f"{name}: there are no points. Check the dates of the runs.")
    offered = [law.target for law in saved.values()]
    offered += [measured_target(source.points) for source in series.values()]
    target = target or ("ua" if "ua" in offered else "k")
    laws = {}
    for name in sources:
        try:
            laws[name] = saved.get(name) or series[name].fit(model=model, target=target)
        except HxlabError as error:
            raise type(error)(f"{name}: {error}") from None
        if laws[name].target != target:
            raise InputError(f"{name} has no law of {target}. Save one with --target {target}.")
    return laws
