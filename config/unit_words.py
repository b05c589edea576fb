"""What the words of a unit mean on a test rig, where pint's dictionary is that of all science.

To pint `gr` is a grain, `MA` a megaampere and `hs` a hundred seconds. Here each word has its
meanings in order of likelihood. The kind of quantity then picks among them, and where two remain
the user is asked.
"""

import math
import re
from functools import cache
from itertools import product
from typing import TYPE_CHECKING

from .unit_notation import as_product, plain_spelling

if TYPE_CHECKING:
    import pint

_Meanings = tuple[str, ...]

# The symbols that rigs use. In another case, such as a logger's capitals, they mean the same.
_SYMBOLS = """
    ug mg g kg Mg t lb klb  uL mL cL dL L hL kL cc gal kgal floz  um mm cm dm m km in ft
    ms s sec min h hr d  mPa Pa daPa hPa kPa MPa mbar bar atm torr psi mmHg cmHg inHg
    mmH2O cmH2O mH2O inH2O ftH2O  N kN kgf lbf  mW W kW MW GW hp  mJ J kJ MJ GJ mWh Wh kWh MWh
    mK K cP  uV mV V kV uA mA A  mHz Hz kHz MHz rpm rps  deg rad ppm
    amp mvolt mamp msec mliter mlitre
""".split()  # noqa: SIM905

# Words that pint lacks, or takes for something else, in any case and with or without a plural s.
_WORDS: dict[str, _Meanings] = {
    word: tuple(meanings.split())
    for words, meanings in {
        "gr gm grm gramme г": "g",
        "ugr μgr": "ug",
        "mgr": "mg",
        "kgr kilo kgm кг": "kg",
        "т": "t",
        "lbm": "lb",
        "ton": "t short_ton long_ton",
        "kton kiloton": "kilotonne kiloshort_ton",
        "cwt hundredweight": "short_hundredweight long_hundredweight",
        "oz ounce": "avdp_ounce floz",
        "lt ltr lit litro л": "L",
        "мл": "mL",
        "ccm": "cm^3",
        "cbm cum": "m^3",
        "cft cuft": "ft^3",
        "cin cuin": "in^3",
        "usgal": "gal",
        "igal impgal ukgal": "imperial_gallon",
        "bbl barrel": "oil_barrel beer_barrel",
        "kbbl": "kilooil_barrel kilobeer_barrel",
        "qm mq sqm": "m^2",
        "mt mtr м": "m",
        "мм": "mm",
        "см": "cm",
        "mil": "thou mm",
        "seg sek с сек": "s",
        "мин": "min",
        "hs std godz ч час": "h",
        "па": "Pa",
        "кпа": "kPa",
        "мпа": "MPa",
        "бар": "bar",
        "мбар": "mbar",
        "kp кгс": "kgf",
        "mmaq mmca mmce mmwk": "mmH2O",
        "mca mce maq": "mH2O",
        "вт": "W",
        "квт": "kW",
        "дж": "J",
        "кдж": "kJ",
        "к": "K",
        "kcal ккал": "kcal_it",
        "gcal гкал": "Gcal_it",
        "mcal": "millical_it Mcal_it",
        "btu": "Btu_it",
        "kbtu": "kBtu_it",
        "mmbtu": "megaBtu_it",
        "bhp": "hp boiler_horsepower",
        "cv": "metric_horsepower",
        "vdc": "V",
        "mvdc": "mV",
        "madc ма": "mA",
        "гц": "Hz",
        "rev об": "turn",
        "ct cnt imp pulse": "count",
    }.items()
    for word in words.split()
}
# Words whose case matters.
_CASED_WORDS: dict[str, _Meanings] = {
    "Mcals": ("Mcal_it",),
    **dict.fromkeys(["Cal", "CAL"], ("cal_it", "kcal_it")),
    "G": ("g", "gal"),
    "PS": ("metric_horsepower",),
    "TR": ("refrigeration_ton",),
}
# What a word may also be below the stroke: a unit of time, or two units run together.
_BELOW_THE_STROKE = {"m": "min", "u": "h", "dk": "min", "sn": "s", "mh": "(m*h)", "sk": "(s*K)"}

_DEGREE = r"[-.]?(?:°|\b(?:deg(?:r[eé]e?s?)?|gra(?:d[io]?s?|us?|den)|grd))[ _.]*"
# Each pattern of a whole unit, and what it becomes before its words are looked up.
_PHRASES = {
    rf"(?i){_DEGREE}(?:K|kelvin)\b": " K",
    rf"(?i){_DEGREE}(?:(C)(?:elsius|entigrade)?|(F)(?:ahrenheit)?)\b": r" °\1\2",
    r"(?i)\bdeg(?:rees?)?[ _.]*(?:R|rankine)\b": "degR",
    r"(?i)\b(us|uk|imp)\.? (?=gal|gp[mh])": r"\1",
    r"(?i)^(?:i|imp|uk)gp([mh])$": r"igal/\1",
    r"(?i)\bfl\.? oz\b": "floz",
    r"(?i)\b(cu|sq)\.? ?(ft|in|m)\b": lambda m: f"{m[2]}^{3 if m[1].lower() == 'cu' else 2}",
    r"(?i)^(?:fpm|ft/m)$": "ft/min",
    r"(?i)^cf([sh])$": r"ft^3/\1",
    r"(?i)^lps$": "L/s",
    r"(?i)^t[p/]([hd])$": r"t/\1",
    r"(?i)^(k?)pph$": r"\1lb/h",
    r"(?i)^(?:(?:1|U|r|tr|giri|obr)/min|min\^?-1)$": "rpm",
    r"^(?:1/s|s\^?-1)$": "Hz",
    r"(?i)^(kg|lb)s? ?/ ?(?=(?:c?m|in|ft)\^?2$)": lambda m: f"{m[1].lower()}f/",
    r"(?i)^(c?m|in|ft)\.? (?=Hg$|H2O$)": r"\1",
    r"(?i)^мм ?рт\.? ?ст\.?$": "mmHg",
    r"(?i)^мм ?вод\.? ?ст\.?$": "mmH2O",
    r"(?i)^(mm?)(?: c\.?|c\.) ?[ae]\.?$": r"\1ca",
    # Viscosities are never in megapascal seconds, nor flows in kilograms a millisecond.
    r"(?i)^mpa[ .·⋅*-]+s(?:ec)?$": "mPa*s",
    r"(?i)^kg/\(?ms\)?$": "kg/(m*s)",
    r"(?i)^([km]?W)/\(?mK\)?$": r"\1/(m*K)",
    r"(?i)(?<![^\W\d])(am)\^?3": "m^3",
    r"(?i)(?<![^\W\d])([cdm]?m|ft|in|[см]?м)([23])(?![\d^])": r"\1^\2",
    r"(?<=\^[23])(?=[^\W\d])": " ",
    r"^([^.]+)\.$": r"\1",
}
# These are pint's words as well, for a unit of another kind.
_VISCOSITIES = {"cps": "cP", "pas": "Pa*s", "mpas": "mPa*s"}

# Units whose nearest spelling, or pint's reading, would give a plausible wrong number.
_TRAPS = {
    r"(?i)(?:[nsн]\.? ?(?:(?:[cd]?m|ft|м)(?:\^|\*\*)?3|m?l|cc)|(?:m\^?3|m?l) ?(?:n|\(n\)|\(s\))|ls)"
    r" ?/.*|(?:m{0,2}scf[mhd]|[ns]lp?[mh]|scc[ms]|[ns]cm[hm])": (
        "is a volume at normal conditions, and hxlab's volumes are actual ones. Give the mass "
        'flow; for a column, set unit = "kg/h" or the like and a calibration whose gain is the '
        "standard density."
    ),
    r"(?i)mls ?/.*": (
        'may mean millilitres, or those of a gas at standard conditions. Write "mL" for actual '
        "ones, or give the mass flow."
    ),
    r"(?i)(?:m?tons?|mt) ?/.*": (
        'may mean metric or US tons. Write "t/h" for metric ones, or use "lb/h".'
    ),
    r"(?i)m(?:btu|lb)s? ?/.*": (
        'may mean thousands or millions. Write "kBtu/h", "MMBtu/h" or "klb/h".'
    ),
    r"(?:(?i:km)|Mm)(?:\^|\*\*)?3 ?/.*": (
        'may mean thousands or millions of m³, or a cube of that length. Give the flow in "m3/h".'
    ),
    r"M[Ll]s? ?/ ?(?i:h|hr|hour)s?": (
        'may mean millilitres or megalitres. Write "mL/h" or "megaliter/h".'
    ),
    r"(?i)g ?/ ?m": 'may mean grams or gallons a minute. Write "g/min" or "gal/min".',
}
# By the name of a kind, the words that are no unit of it but may have been meant for one.
_QUESTIONS = {
    ("DURATION", "m"): 'is a metre. Write "min" for minutes, or "ms" for milliseconds.',
    ("TEMPERATURE(_DIFFERENCE)?", "°|deg(rees?)?|grad|grd"): (
        'names no scale. Write "degC", "degF" or "K".'
    ),
    ("TEMPERATURE(_DIFFERENCE)?", "°?r"): 'may mean Rankine or Réaumur. Write "degR" or "degRe".',
    ("ANGLE", "grad"): 'may mean degrees or gons. Give the angle in "deg" or "rad".',
    ("POWER", "tons?|rt"): (
        'may mean a US or a Japanese ton of refrigeration. Write "TR" for the US one, or use "kW".'
    ),
}

_WORD = re.compile(r"[^\W\d]\w*")
_US_WORD = re.compile(r"(?i)(?<![^\W\d])(?:lb[ms]?|pounds?|ft|foot|feet|in|gal\w*|k?Btu\w*)\b")
# Before these a letter is seldom an SI prefix: c is cubic, a actual, p per and M a Roman thousand.
_COUNTED_IN_THOUSANDS = {"pound", "gallon", "barrel", "british_thermal_unit"}
_CUSTOMARY = _COUNTED_IN_THOUSANDS | {
    *("force_pound", "ton", "ounce", "grain", "fluid_ounce", "inch", "foot", "cubic_foot"),
    *("therm", "horsepower", "minute", "hour", "day"),
}
_MOST_MEANINGS = 200


@cache
def registry() -> "pint.UnitRegistry":
    """Return pint's units, with a column of water as gauges are marked."""
    import pint

    units = pint.UnitRegistry(on_redefinition="ignore")
    units.define("mmH2O = 9.80665 * Pa")
    units.define("inH2O = 25.4 * mmH2O")
    return units


def trap(unit: str) -> str | None:
    """Say why a unit is refused whatever it is to measure, if it is."""
    text = plain_spelling(unit)
    return next((why for form, why in _TRAPS.items() if re.fullmatch(form, text)), None)


def open_question(unit: str, kind: str) -> str | None:
    """Say what a word that is no unit of the kind with this name may have been meant for."""
    word = plain_spelling(unit).casefold()
    fitting = (
        why
        for (kinds, words), why in _QUESTIONS.items()
        if re.fullmatch(kinds, kind) and re.fullmatch(words, word)
    )
    return next(fitting, None)


def possible_meanings(unit: str) -> list[tuple[int, str]]:
    """Return what a unit may mean, as pint spells it, each after its rank. Rank 0 is likeliest."""
    text = plain_spelling(unit)
    for pattern, plain in _PHRASES.items():
        text = re.sub(pattern, plain, text).strip()
    if (written := as_product(text)) is None:
        return []
    words = [_ranked(match) for match in _WORD.finditer(written)]
    if math.prod(map(len, words)) > _MOST_MEANINGS:
        return []
    form = _WORD.sub("{}", written)
    meanings = [
        (sum(rank for rank, _ in chosen), form.format(*(word for _, word in chosen)))
        for chosen in product(*words)
    ]
    if viscosity := _VISCOSITIES.get(text.casefold()):
        meanings.append((len(words), viscosity))
    return sorted(meanings, key=lambda meaning: meaning[0])


def _ranked(match: re.Match[str]) -> list[tuple[int, str]]:
    """Return the meanings of one word in its place in a unit, each after its rank."""
    word, before, after = match[0], match.string[: match.start()], match.string[match.end() :]
    is_raised = after.startswith("^")
    if word.casefold() in ("gr", "grs") and _US_WORD.search(match.string):
        return [(0, "grain")]
    if word in ("ML", "Ml") and re.fullmatch(r"/\(?(d|days?|a|yr|years?)\)?", after):
        return [(0, "megaliter")]
    tiers = list(_tiers(word))
    if "/" in before and not is_raised and (other := _BELOW_THE_STROKE.get(word.casefold())):
        tiers.append((other,))
    ranked: dict[str, int] = {}
    for rank, meanings in enumerate(filter(None, tiers)):
        for meaning in meanings:
            ranked.setdefault(f"({meaning})" if is_raised and "^" in meaning else meaning, rank)
    return [(rank, meaning) for meaning, rank in ranked.items()]


@cache
def _tiers(word: str) -> tuple[_Meanings, ...]:
    """Return a word's meanings in groups of equal likelihood, the likeliest first."""
    if word in _CASED_WORDS:
        return (_CASED_WORDS[word],)
    # After a short symbol an s is more often a second, as in kWs, than a plural.
    is_plural = re.fullmatch(r"(?i)(\w{3,}|kg|gr|gm|lb|lt|mt|hr|ct|oz)s", word)
    for stem in [word, word[:-1]] if is_plural else [word]:
        if stem in _SYMBOLS:
            return ((stem,),)
        if meanings := _WORDS.get(stem.casefold()):
            # With a capital it may be a proper symbol of another kind, as mN and Gm are.
            return meanings, () if word.islower() else _in_pint(word)
        if twins := tuple(name for name in _SYMBOLS if name.casefold() == stem.casefold()):
            return twins, _in_pint(word)
    # Case says nothing in a name such as Litres, but it does in a prefix's symbol, as in MWATT.
    name = word.lower()
    parsed = registry().parse_unit_name(name)
    is_name = len(name) > 3 and parsed and name.startswith(parsed[0][0])
    return (_in_pint(word) or (_in_pint(name) if is_name else ()),)


def _in_pint(word: str) -> _Meanings:
    """Return what a word of pint's means, unless pint knows it by an accident of its prefixes."""
    if word == "dimensionless":
        return (word,)
    if not (parsed := registry().parse_unit_name(word)):
        return ()
    prefix, name, _ = parsed[0]
    if name == "calorie" and "th" not in word:
        # Heat engineers mean the International Table calorie, and pint the thermochemical one.
        return (f"{prefix}cal_it",)
    if name not in _CUSTOMARY or word.startswith(prefix) or word[0] in "kuμGT":
        return (word,)
    if prefix in ("milli", "mega") and name in _COUNTED_IN_THOUSANDS:
        return f"kilo{name}", f"mega{name}"
    return ()
