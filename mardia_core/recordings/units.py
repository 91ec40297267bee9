"""Recognizing units, and the length of those that measure time."""

import re
import unicodedata

DAY = 86400.0
YEAR = 365.2425 * DAY
# What times since 1970 are counted in, by how many make a second.
EPOCH_UNITS = {1.0: "seconds", 1e3: "milliseconds", 1e6: "microseconds", 1e9: "nanoseconds"}
_TIME_UNITS = {
    1e-12: "ps",
    1e-9: "ns nsec nanos nanosecond",
    1e-6: "us μs usec μsec micros microsecond",
    1e-3: "ms msec millis millisec millisecond",
    1.0: "s sec second sek sekunde sekunden seconde segundo 秒 с",
    60.0: "min minute minuten",
    3600.0: "h hr hour stunden",
    DAY: "d day btjd bkjd",  # the last two are the days of the TESS and Kepler telescopes
    7 * DAY: "week",
    YEAR / 12: "month",
    YEAR: "yr year",
}
_SECONDS = {name: size for size, names in _TIME_UNITS.items() for name in names.split()}
_RATE_UNIT = re.compile(
    r"(?i)([kmg]?)(hz|hertz|sps|fps|(1|sa?)/s|s\^?-1|samples?((/| per )s(ec(ond)?)?)?)"
)
_SYMBOL = (
    r"[pnuμmk]?[VAWJNgmsTFCKLlS]|[uμmhkMG]?(?:Hz|Pa|Ω|[Oo]hm|bar|mol|Wh?|eV|rad)|cm|h|hr|min|d|G"
)
_SYMBOLS = re.compile(rf"(?:1|{_SYMBOL})(?:\^?[-−]?\d)?(?:[/*·. ](?:{_SYMBOL})(?:\^?[-−]?\d)?)*")
_WORDS = re.compile(
    r"(?i)%.{0,4}|[°º].{0,3}|deg(rees?)?[ _/]?\w{0,7}|(milli|micro)?(volt|amp|ampere|watt|meter)s?|"
    r"pp[mbt]v?|db\w{0,3}|counts?|rpm|bpm|psi|mmhg|mph|kts?|knots|ft|in|cfs|lux|lbf?|percent|"
    r"voltage|celsius|kelvin|a\.?u\.?|usd|eur|gbp|\$|€|units?|-|[ymdhs]{2,4}([-/:. ][ymdhs]{2,4})+"
)
_NO_QUANTITY = re.compile(
    r"(?i)[-#\d][^a-z]*|.*=.*|(code|count|enum|flag|bool|id|index|no\.?|none)s?"
)


def seconds_in(unit: str) -> float | None:
    unit = unicodedata.normalize("NFKC", unit).lower().strip(" .")
    return _SECONDS.get(unit) or (_SECONDS.get(unit.removesuffix("s")) if len(unit) > 2 else None)


def hertz_in(unit: str) -> float | None:
    if not (found := _RATE_UNIT.fullmatch(unit.strip())):
        return None
    return 1e-3 if unit == "mHz" else {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[found[1].lower()]


def is_unit(text: str) -> bool:
    text = unicodedata.normalize("NFKC", text)
    if len(text) > 24 or text.isdigit():
        return False
    return bool(_SYMBOLS.fullmatch(text) or _WORDS.fullmatch(text) or seconds_in(text))


def is_measured_in(unit: str) -> bool:
    """Whether it is the unit of a quantity, and not a remark such as "0/1" or "code"."""
    return bool(unit) and not _NO_QUANTITY.fullmatch(unit)


def unit_in_name(name: str) -> str:
    """The unit of "speed (m/s)", "speed [m/s]", "speed / mV" or "speed in m/s"."""
    name = name.translate(str.maketrans("（）［］", "()[]"))
    name = re.sub(r"\s\([^()]*:[^()]*\)$", lambda end: end[0] * is_unit(end[0][2:-1]), name)
    if match := re.search(r"(\s?)(?:\(([^()]{1,24})\)|\[([^\[\]]{1,24})\])$", name):
        unit = (match[2] or match[3]).strip()
        # Without a space, brackets are as often part of the name: CO(GT), x[0], log(y).
        is_set_apart = bool(match[1] or (match[3] and match.start())) and not unit.isdigit()
        return unit if is_set_apart or is_unit(unit) else ""
    match = re.search(r"(?:\s/\s?|,\s|\sin\s|\s(?=[%°]))(\S+)$", name)
    return match[1] if match and is_unit(match[1]) else ""
