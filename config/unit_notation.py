"""The many ways to write one product of units, brought to the one that pint reads.

Stored runs were derived with these rules alone, and they tell today what those runs took a spelling
for. So a new spelling belongs in `unit_words.py`.
"""

import re
import unicodedata

_MOST_CHARACTERS = 60

# Whole spellings that pint would refuse or, worse, take for something else (C is a coulomb).
_SPELLINGS = {
    **dict.fromkeys(["k", "kelvin", "degk"], "K"),
    **dict.fromkeys(["%", "%rh", "rh%", "pct"], "percent"),
    **dict.fromkeys(["gpm", "usgpm"], "gallon/min"),
    **dict.fromkeys(["cfm", "acfm"], "ft^3/min"),
    **dict.fromkeys(["lpm", "l/m"], "L/min"),
    **dict.fromkeys(["mmh2o", "mmwc", "mmwg", "mmws", "mmvs"], "mmH2O"),
    **dict.fromkeys(["inh2o", "inwc", "inwg", "iwc", "in.wc", "in.w.c."], "inH2O"),
    **dict.fromkeys(["mh2o", "mwc", "mws"], "meter_H2O"),
    **dict.fromkeys(["", "-", "1"], "dimensionless"),
    "lph": "L/h",
    "gph": "gallon/h",
    "cmh": "m^3/h",
    "mbh": "kBtu_it/h",
    "btuh": "Btu_it/h",
    "volts": "V",
    "mb": "mbar",
    "psid": "psi",
    "°": "deg",
    "ft": "ft",
    "°k": "K",
    "mmbtu/h": "MBtu_it/h",
    # Gauges of the technical system are marked in kilograms, and mean kilograms of force.
    **dict.fromkeys(["kg/cm2", "kp/cm2"], "at"),
    **dict.fromkeys(["sqft", "sq.ft"], "ft^2"),
    **dict.fromkeys(["m3/h", "m3/hr"], "m^3/h"),
    **{name.lower(): name for name in ["kg/hr", "lb/h", "lb/hr", "t/h", "torr", "sec", "min"]},
    # No rig reads millipascals or megavolts.
    **{name.lower(): name for name in ["MPa", "mV"]},
    **{name.lower(): name for name in ["Pa", "hPa", "kPa", "mmHg", "inHg", "kW", "psi", "bar"]},
    **{name.lower(): name for name in ["mbar", "kg/s", "kg/min", "kg/h", "L/s", "L/min", "L/h"]},
}
_LOCAL_SPELLINGS = {
    **dict.fromkeys(["mc/h", "m3/u", "м3/ч"], "m3/h"),
    **dict.fromkeys(["lt/min", "lt/dk", "l/dk", "л/мин"], "L/min"),
    **dict.fromkeys(["lt/h", "l/u", "л/ч"], "L/h"),
    "°с": "°C",
    "т/ч": "t/h",
    "кг/ч": "kg/h",
    "кг/с": "kg/s",
    "кпа": "kPa",
    "бар": "bar",
}
_DEGREES = re.compile(
    r"(?:°|\bdeg(?:rees?)?[ _.]?|\bo)\s*([CF])\b|\b([CF])\b|\b(celsius|fahrenheit)\b", re.IGNORECASE
)
# Only names, products, quotients and small powers reach pint, which evaluates what it is given.
_FACTOR = r"\(*[^\W\d]\w*+(?:\^-?\d)?(?:\)(?:\^-?\d)?)*"
_UNIT_EXPRESSION = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")


def plain_spelling(unit: str) -> str:
    """Return a unit with one kind of degree sign, and with a stroke for `kg·s⁻¹`."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚ﾟ゜∘]", "°", unit)).replace("−", "-").strip()
    text = _LOCAL_SPELLINGS.get(text.casefold(), text)
    return re.sub(r"^(\w+(?:\^3)?)[ .·⋅*]+(s|min|h)\^?-1$", r"\1/\2", text)


def as_product(unit: str) -> str | None:
    """Return `W/m²K` as `W/(m^2*K)`, or None for text that is no product of names."""
    text = _pint_spelling(unit) if len(unit) < _MOST_CHARACTERS else ""
    is_product = _UNIT_EXPRESSION.fullmatch(text) and text.count("(") == text.count(")")
    return text if is_product else None


def _pint_spelling(unit: str) -> str:
    text = plain_spelling(unit)
    if known := _SPELLINGS.get(text.replace(" ", "").lower()):
        return known
    text = re.sub(r"(?<=\w)[-.](?=[^\W\d]|°)", " ", text)
    text = re.sub(r"(m2|kg|lb|h)([CF])\b", r"\1 \2", text)
    text = _DEGREES.sub(lambda match: " deg" + "".join(match.groups(""))[0].upper(), text)
    # Heat engineers mean the International Table calorie: 1 kcal/h = 1.163 W.
    text = re.sub(r"\b([kMG]?)cal\b", r"\1cal_it", text.replace("Kcal", "kcal"))
    text = re.sub(r"\blbm\b", "lb", text)
    text = re.sub(r"\b(k?)(?:BTU|Btu|btu)\b", r"\1Btu_it", text)
    text = re.sub(r"\b(mm|cm|dm|m|in|ft)([23])(?![\d^])", r"\1^\2 ", text.replace("**", "^"))
    text = re.sub(r"\s*([/^])\s*", r"\1", text.replace("⋅", "·"))
    text = re.sub(r"\s*\)", ")", re.sub(r"\(\s*", "(", text)).strip()
    # "W/m2 K" and "W/m2·K" have all of what follows the stroke below it.
    if re.fullmatch(r"[^/()]+/[^/()]+", text):
        text = text.replace("/", "/(") + ")"
    text = re.sub(r"\b(h|kg)(K)\b", r"\1 \2", text)
    return re.sub(r"\s*[*·]\s*|\s+", "*", text)
