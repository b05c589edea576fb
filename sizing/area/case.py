"""A sizing case file, turned into a design and the points at which it must work."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...config.settings import SettingError, blame, load_settings
from ...config.streams import StreamSettings
from ...notes import Note
from ...thermal.arrangements import SIDES, Arrangement, Side
from ...thermal.arrangements.multipass import Shells
from ...thermal.arrays import FloatArray
from ...thermal.fluids import Fluid
from ...thermal.wet_coil import may_drip
from ..case_keys import glide_notes
from ..fit_source import fluids_for
from ..operation import Operation
from ..regimes import settle_regimes
from .design import Design
from .season import sweep_season
from .settings import ExchangerSettings, GeometrySettings, SizingFile
from .surfaces import FittedSurface, GivenSurface, Surface, TubularSurface
from .wet_design import WetDesign

if TYPE_CHECKING:
    from ...acquisition.rig import Exchanger, Rig
    from ...fitting import Fit

# A commercial bundle fills well over this share of the tubes that its shell could hold.
_LEAST_FILL = 0.4
# Ten times the worst entry of the usual tables.
_MOST_USUAL_FOULING = 0.02
# From still air to the best plates, W/(m²·K). Outside it, W and kW have been mixed up.
_USUAL_K = (3.0, 3e4)


@dataclass(frozen=True, eq=False, kw_only=True)
class SizingCase:
    """`points` holds the named regimes, and then the season at its `outdoor` temperatures, °C.

    `area`, m², is that of an existing unit.
    """

    file: str
    design: Design
    area: float | None
    names: tuple[str, ...]
    outdoor: FloatArray
    points: Operation
    notes: tuple[Note, ...]


def load_sizing_case(path: str | Path, db: str | Path) -> SizingCase:
    """Read and check a case file. A stored fit comes from `db`."""
    return sizing_case_of(load_settings(path, SizingFile), Path(path), db)


def sizing_case_of(file: SizingFile, path: Path, db: str | Path) -> SizingCase:
    """Bring together what a case file names. Other files are looked for beside `path`."""
    try:
        return _assemble(file, path, db)
    except SettingError as error:
        raise file.fault(str(error), *error.key) from None


def _assemble(file: SizingFile, path: Path, db: str | Path) -> SizingCase:
    exchanger, geometry = file.exchanger, file.geometry
    with blame("exchanger", "fit"):
        law = exchanger.fit.load(path.parent, db) if exchanger.fit else None
    rig = law.rig if law else None
    tested = rig.exchanger if rig else None
    streams: dict[Side, StreamSettings] = {side: _stream(file, rig, side) for side in SIDES}
    for side, stream in streams.items():
        stream.require_side(side)
    arrangement = exchanger.flow_arrangement or (tested.flow_arrangement if tested else None)
    if arrangement is None:
        raise SettingError('"arrangement" is missing. Add it, as in "counterflow".', "exchanger")

    surface = _surface(file, law, arrangement, streams)
    shares = _side_shares(exchanger, surface, tested)
    corrected = (
        exchanger if tested is None or "correction" in exchanger.model_fields_set else tested
    )
    by_side = sum(getattr(exchanger, f"{side}_fouling") / shares.get(side, 1.0) for side in SIDES)
    design = Design(
        surface=surface,
        arrangement=arrangement,
        correction=corrected.correction,
        fouling=exchanger.fouling + by_side,
        plugged=exchanger.plugged,
    )
    notes = [*_fouling_notes(exchanger, design, shares, streams), *_surface_notes(surface)]
    if rig is not None:
        notes.extend(_fit_notes(rig, design))

    points = settle_regimes(file.regimes, *(streams[side].make_fluid() for side in SIDES))
    outdoor = np.array([])
    if file.season is not None:
        with blame("season"):
            season = sweep_season(file.season, points.take([0]), path.parent)
        points, outdoor = Operation.joined([points, season.points]), season.outdoor
        notes.extend(season.notes)
        if any(regime.k_clean for regime in file.regimes):
            text = (
                "the season takes the k_clean of [exchanger] throughout, and no regime's own. "
                "If k falls in mild weather, the sweep understates the area."
            )
            notes.append(Note("season_ignores_own_k", text))

    if isinstance(surface, FittedSurface):
        notes.extend(surface.unit.with_hot(points.hot_fluid).air_notes(compared=True))
        notes.extend(surface.unit.law_notes(points.variables))
        if surface.unit.law.films and may_drip(*points.streams).any():
            design = WetDesign(**vars(design))
            notes.extend(surface.unit.coil.basis())
    notes.extend(glide_notes(points.hot_fluid, points.cold_fluid))

    area = exchanger.area
    if isinstance(surface, TubularSurface) and geometry and geometry.tube_length:
        area = geometry.tube_length * surface.bundle.area_per_length
    return SizingCase(
        file=str(path),
        design=design,
        area=area,
        names=tuple(regime.name for regime in file.regimes),
        outdoor=outdoor,
        points=points,
        notes=tuple(notes),
    )


def _stream(file: SizingFile, rig: "Rig | None", side: Side) -> StreamSettings:
    if stream := getattr(file, side) or (rig and rig.stream(side)):
        return stream
    raise SettingError(f'[{side}] is missing. Add it with its fluid, as in fluid = "water".')


def _surface(
    file: SizingFile,
    law: "Fit | None",
    arrangement: Arrangement,
    streams: dict[Side, StreamSettings],
) -> Surface:
    exchanger = file.exchanger
    if law is not None:
        return _fitted_surface(law, exchanger, streams)
    if file.geometry is None:
        assert exchanger.k_clean is not None
        return GivenSurface(exchanger.k_clean)
    for side, stream in streams.items():
        film = "tube_film" if side == exchanger.tube_side else "shell_film"
        if stream.changes_phase and getattr(file.geometry, film) is None:
            raise SettingError(
                f"the correlations are not for a change of phase. Add its {film}.", "geometry"
            )
        if isinstance(fluid := stream.make_fluid(), Fluid):
            with blame(side, "fluid"):
                # A fluid of constant properties refuses those that it was not given.
                for needed in (fluid.density, fluid.viscosity, fluid.conductivity):
                    needed(20.0)
    shells = _shell_count(file.geometry, arrangement, exchanger)
    return TubularSurface(file.geometry.bundle(shells), exchanger.tube_side)


def _fitted_surface(
    law: "Fit", exchanger: ExchangerSettings, streams: dict[Side, StreamSettings]
) -> Surface:
    from ...fitting.tested_exchanger import TestedExchanger

    fluids = fluids_for(law, streams)
    with blame("exchanger", "fit"):
        unit = TestedExchanger.of(law, fluids)
    if law.target == "k" or unit.area:
        return FittedSurface(unit, unit.area)
    if exchanger.area is None:
        raise SettingError(
            "this is a law of UA, and the tested unit's area is not known. Add it as area.",
            "exchanger",
            "fit",
        )
    return FittedSurface(unit, exchanger.area)


def _shell_count(
    geometry: GeometrySettings, arrangement: Arrangement, exchanger: ExchangerSettings
) -> int:
    """Return the shells in series, once the arrangement is one that the passes can make."""
    name, key = arrangement.name, ("exchanger", "arrangement")
    if isinstance(arrangement, Shells):
        if geometry.passes == 1:
            raise SettingError(f'{name} has two or more tube passes. Write "counterflow".', *key)
        if geometry.shells not in (None, arrangement.count):
            raise SettingError(f"it contradicts {name}. Remove it.", "geometry", "shells")
        return arrangement.count
    shells = geometry.shells or 1
    if name not in ("counterflow", "parallel"):
        raise SettingError(
            f"Kern's method is not for {name}. Write counterflow, parallel or shells-N, or give "
            "k_clean in place of the geometry.",
            *key,
        )
    if geometry.passes > 1 and "correction" not in exchanger.model_fields_set:
        raise SettingError(
            f'{geometry.passes} tube passes are not in {name}. Write "shells-{shells}", '
            "or state a correction.",
            *key,
        )
    return shells


def _side_shares(
    exchanger: ExchangerSettings, surface: Surface, tested: "Exchanger | None"
) -> dict[Side, float]:
    """Return each side's own area over the area of k, for the sides where that is known."""
    tested_area = tested.area if tested else None
    area = exchanger.area or tested_area
    shares: dict[Side, float] = {}
    for side in SIDES:
        key = f"{side}_area"
        if own := getattr(exchanger, key):
            if area is None:
                raise SettingError(
                    "it counts as a share of area, which this case lacks. Add area, or remove it.",
                    "exchanger",
                    key,
                )
            shares[side] = own / area
        elif isinstance(surface, TubularSurface):
            shares[side] = 1 / surface.bundle.diameter_ratio if side == surface.tube_side else 1.0
        elif tested_area and (own := getattr(tested, key)):
            shares[side] = own / tested_area
    return shares


def _fouling_notes(
    exchanger: ExchangerSettings,
    design: Design,
    shares: dict[Side, float],
    streams: dict[Side, StreamSettings],
) -> Iterator[Note]:
    if design.fouling > _MOST_USUAL_FOULING:
        yield Note(
            "unusual_fouling",
            f"a fouling of {1e3 * design.fouling:.4g} m²·K/kW is far above the usual 0.1 to 2. "
            "Check its unit.",
        )
    if streams["hot"].is_gas == streams["cold"].is_gas:
        return
    liquid: Side = "cold" if streams["hot"].is_gas else "hot"
    if getattr(exchanger, f"{liquid}_fouling") and liquid not in shares:
        yield Note(
            "fouling_on_whole_area",
            f"{liquid}_fouling is taken to lie on the whole area. Inside finned tubes it counts "
            "many times more: scale it by the ratio of the areas and give it as fouling.",
        )


def _surface_notes(surface: Surface) -> Iterator[Note]:
    if isinstance(surface, GivenSurface) and not _USUAL_K[0] <= surface.k <= _USUAL_K[1]:
        yield Note(
            "unusual_k",
            f"a k_clean of {surface.k:g} W/(m²·K) is unlike any exchanger's. Check its unit.",
        )
    if isinstance(surface, FittedSurface):
        from ...fitting.notes import lasting_notes

        # The result itself says what its interval covers.
        yield from (n for n in lasting_notes(surface.unit.law) if n.code != "scatter_only")
    if not isinstance(surface, TubularSurface):
        return
    bundle = surface.bundle
    if bundle.tubes < _LEAST_FILL * bundle.most_tubes - 1:
        yield Note(
            "shell_not_full",
            f"{bundle.tubes} tubes leave much of the shell empty. Kern's method takes it to be "
            "full, and knows nothing of the flow that bypasses the bundle.",
        )


def _fit_notes(rig: "Rig", design: Design) -> Iterator[Note]:
    tested = rig.exchanger
    if (design.arrangement, design.correction) != (tested.flow_arrangement, tested.correction):
        yield Note(
            "other_arrangement",
            f"the law's k was reduced as {tested.flow_arrangement.name} with a correction of "
            f"{tested.correction:g}. With another arrangement, tube_side or correction, it "
            "misstates the duty.",
        )
