"""What a column's name and unit say that it measures: `tw_in`, `Hot Flow (L/hr)`, `Tco`."""

import re
import unicodedata
from dataclasses import dataclass

from ...config.units import Kind, find_conversion, has_two_meanings
from ..rig.flow_meters import FLOW_KINDS
from ..tables.columns import Column


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, listed in words.items() for word in listed.split()}


_QUANTITIES = _meanings(
    temperature="t temp temperature temperatur temperatura theta",
    flow="flow flowrate mdot vdot m g q v f fr rate massflow durchfluss volumenstrom massenstrom "
    "menge protok przeplyw debit caudal portata debiet debi расход",
    pressure="p press pressure pression pressione presion давление druck pritisak cisnienie baro "
    "barometer barometric",
    drop="dp pd drop deltap diff differential",
    humidity="rh humidity hum feuchte",
    change="dt delta deltat lmtd",
)
_SIDES = _meanings(
    hot="hot h warm heiss topla topli chaud caliente caldo sicak гор горячая",
    cold="cold c cool kalt hladna hladni froid frio freddo koud soguk хол холодная",
)
_STREAMS = _meanings(
    water="water w wasser voda vode woda wody eau agua hw cw chw",
    air="air a l luft vazduh vazduha powietrze powietrza aire gas",
    liquid="liq liquid fluid coolant",
    glycol="glycol glykol glikol glicole glicol brine sole saumure salmuera solanka antifreeze "
    "meg mpg",
    oil="oil ol oel olie olio oleo ulje olej huile aceite масло",
    steam="steam stm vapor vapour vap dampf para vapeur condensate kondensat",
    refrigerant="refrigerant refrig kaltemittel kaeltemittel frigorigene refrigerante freon",
    primary="primary prim pri primair primar primaer primaire primario pierwotny",
    secondary="secondary sec sek secundair secondario sekundar sekundaer secondaire secundario "
    "wtorny",
    shell="shell",
    tube="tube tubes",
)
_ENDS = _meanings(
    inlet="in i inlet entering entry ent input ein eintritt ulaz wlot entree entrada ingresso "
    "giris вход mixed",
    outlet="out o outlet leaving exit lvg output aus austritt izlaz wylot sortie salida uscita "
    "uit cikis выход discharge",
    supply="supply sup aanvoer vorlauf vl polaz zasilanie depart mandata impulsion",
    back="return ret rucklauf ruecklauf rl povrat povratak powrot retour ritorno retorno",
)
_PLACES = _meanings(
    ambient="amb ambient room outdoor outside atm atmospheric baro barometer barometric",
    meter="orifice nozzle venturi meter",
    fan="fan blower",
    wet_bulb="wet wb wetbulb",
    dry_bulb="dry db drybulb",
    dew_point="dew dewpoint",
    derived="std standard set sp setpoint target calc min max sd stdev err error alarm tmx tmn "
    "u unc uncert uncertainty unsicherheit sigma dev stddev variance tol tolerance accuracy limit "
    "status state flag quality valid ok stable stability",
)
# The letters of a trade's shorthand, as in Thi, Gw and EWT.
_SHORTHAND = re.compile(
    r"(temp|dp|mdot|[tmgqvfp])?(hot|cold|water|air|liq|amb|atm|wb|db|steam|vap|sat|cond|fan|[hcwalv])?"
    r"(inlet|outlet|in|out|[io])?"
    r"(temp|flow)?"
)
_COMPOUNDS = {
    "tevap": "t evap",
    "sst": "t evap",
    "sct": "t condensing",
    "verdampfungstemperatur": "t evap",
    "tdp": "t dew",
    "taupunkt": "dew",
    "luftmenge": "luft menge",
    "wassermenge": "wasser menge",
    "edb": "t air in db",
    "ewb": "t air in wb",
    "ldb": "t air out db",
    "lwb": "t air out wb",
    "hws": "hw supply",
    "hwr": "hw return",
    "chws": "chw supply",
    "chwr": "chw return",
    "cws": "cw supply",
    "cwr": "cw return",
    "dampfdruck": "dampf druck",
    "dampftemperatur": "dampf t",
    "vorlauftemperatur": "vorlauf t",
    "rucklauftemperatur": "rucklauf t",
}
_AIR_ENDS = {"on": "in", "off": "out"}
_BY_DESTINATION = ("supply", "back")
_STEAM_HINTS = {"v", "sat", "cond"}
_ENTERING_OR_LEAVING = re.compile(r"([el])([wa])t")
_KINDS = {
    Kind.TEMPERATURE: "temperature",
    Kind.MASS_FLOW: "flow",
    Kind.VOLUME_FLOW: "flow",
    Kind.PRESSURE: "pressure",
    Kind.FRACTION: "share",
}


@dataclass(frozen=True)
class Meaning:
    """What the words of a name say. Each field is None where they say nothing."""

    quantity: str | None
    side: str | None
    stream: str | None
    end: str | None
    place: str | None
    others: frozenset[str] = frozenset()
    """The words that say none of these, and so may name a stream."""
    numbers: tuple[str, ...] = ()
    either_end: bool = False
    """Supply and return say where a stream goes, and not which of them enters the exchanger."""
    is_doubtful: bool = False
    """Whether only an "in" makes it a temperature, or only a letter makes it steam."""


def words_of(name: str) -> list[str]:
    """Split a name into plain lower-case words, spelling shorthand out."""
    text = unicodedata.normalize(
        "NFKD", name.replace("Δ", "d").replace("ł", "l").replace("ß", "ss").replace("ı", "i")
    )
    text = re.sub(r"[\u0300-\u036f]", "", text)
    text = re.sub(r"(?<![A-Za-z])d([PT])", lambda match: f"d{match[1].lower()} ", text)
    words = []
    for word in map(str.lower, re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[А-Яа-я]+", text)):
        if match := _ENTERING_OR_LEAVING.fullmatch(word):
            words += ["t", match[2], "in" if match[1] == "e" else "out"]
        elif word in _COMPOUNDS:
            words += _COMPOUNDS[word].split()
        elif not _is_known(word) and (match := _SHORTHAND.fullmatch(word)):
            words += filter(None, match.groups())
        elif word in _AIR_ENDS and words[-1:] == ["air"]:
            words.append(_AIR_ENDS[word])
        else:
            words.append(word)
    return words


def meaning_of(column: Column) -> Meaning:
    """Return what a column's header suggests."""
    written = words_of(column.stem)
    # Whole words outrank letters: the C of "hot_in_c" is no cold stream.
    words = sorted(written, key=lambda word: len(word) == 1)

    def first(table: dict[str, str]) -> str | None:
        return next((table[word] for word in words if word in table), None)

    quantity, stream = _named_quantity(written, first(_QUANTITIES)), first(_STREAMS)
    ends = sorted(
        (_ENDS[word] for word in words if word in _ENDS), key=_BY_DESTINATION.__contains__
    )
    # In Britain, the supply's is the flow temperature.
    end = ends[0] if ends else "supply" if quantity == "temperature" and "flow" in words else None
    if either_end := end in _BY_DESTINATION:
        # Water is supplied to a coil, but air is supplied by it.
        end = "inlet" if (end == "supply") != (stream == "air") else "outlet"
    hints_at_steam = not (stream or end) and bool(_STEAM_HINTS.intersection(written[1:]))
    derived = any(_PLACES.get(word) == "derived" for word in words)
    return Meaning(
        _by_unit(column.unit, quantity, end),
        first(_SIDES),
        "steam" if hints_at_steam else stream,
        end,
        "derived" if derived else first(_PLACES),
        frozenset(word for word in words if not _is_known(word)),
        tuple(re.findall(r"\d+", column.stem)),
        either_end,
        hints_at_steam or not (quantity or column.unit),
    )


def is_humidity_ratio(unit: str | None) -> bool:
    """Tell a mass of vapour in a mass of air from a relative humidity."""
    return bool(unit and "/" in unit and find_conversion(unit, Kind.FRACTION))


def _is_known(word: str) -> bool:
    return any(word in table for table in (_QUANTITIES, _SIDES, _STREAMS, _ENDS, _PLACES))


def _named_quantity(words: list[str], likeliest: str | None) -> str | None:
    named = [_QUANTITIES[word] for word in words if word in _QUANTITIES]
    if found := next((quantity for quantity in ("change", "drop") if quantity in named), None):
        return found
    # "T hot out flow" and "flow temperature" are temperatures, and "flow, t/h" is none.
    spelled = any(len(word) > 1 and _QUANTITIES.get(word) == "temperature" for word in words)
    return "temperature" if spelled or named[:1] == ["temperature"] else likeliest


def _by_unit(unit: str | None, named: str | None, end: str | None) -> str | None:
    """Let the unit overrule the name: Q [kW] is no flow."""
    if unit is None:
        return named or (end and "temperature")
    if has_two_meanings(unit, *FLOW_KINDS):
        return "flow"
    found = find_conversion(unit, *_KINDS)
    measured = _KINDS[found.kind] if found else None
    if measured == "pressure" and named in ("drop", "change"):
        return "drop"
    if measured == "share":
        return "humidity" if named == "humidity" or is_humidity_ratio(unit) else None
    return None if named == "change" else measured
