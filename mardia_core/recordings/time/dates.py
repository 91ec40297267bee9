"""Calendar dates as they are written."""

import re
from datetime import date

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.units import DAY
from mardia_core.text import Doubt, excerpt

EPOCH = date(1970, 1, 1)
CENTURY_PIVOT = 45  # two-digit years below this are after 2000
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = range(3)
IS_DAY_FIRST = (True, False, None)  # for each of those orders

_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro",
    "february februar février febrero febbraio fevereiro",
    "march märz mrz mars marzo março",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
# Weekdays, the endings of ordinals, and the names of zones.
_FILLER = re.compile(
    r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|at|t|z|utc|gmt|[a-z]{1,2}[sde]t|[年月日]"
)
_PERIOD = re.compile(r"(\d{4})[-: ]?([qm])(\d\d?)|q(\d)[- /](\d{4})")
_SPACED = re.compile(r"\d\d \d\d \d{4}|\d{4} \d\d \d\d")  # unlike a number's groups of three
_Fields = tuple[int, int, int]


def date_readings(text: str) -> tuple[float, ...] | None:
    """Days since 1970 if read day, month and year first, with NaN for an impossible reading.

    None if the text, given in lower case, is no date.
    """
    fields = _fields(text) if len(text) < 50 and re.fullmatch(r"[\w\s./,:'-]+", text) else []
    days = tuple(_day_number(*reading) for reading in fields)
    if all(np.isnan(day) for day in days):
        return None
    return days if len(days) == 3 else days * 3


def _fields(text: str) -> list[_Fields]:
    if period := _PERIOD.fullmatch(text):
        number = int(period[3] or period[4])
        return [(int(period[1] or period[5]), number if period[2] == "m" else 3 * number - 2, 1)]
    digits = re.findall(r"[0-9]+", text)
    words = re.findall(r"[^\W\d_]+", text)
    months = [MONTHS[word] for word in words if word in MONTHS]
    if len(months) > 1 or not all(word in MONTHS or _FILLER.fullmatch(word) for word in words):
        return []
    if months:
        return _with_named_month(digits, months[0])
    if re.search(r"\d,\d|\d\s+\d|^-", text) and not _SPACED.fullmatch(text):
        return []
    return _from_digits(digits)


def _with_named_month(digits: list[str], month: int) -> list[_Fields]:
    if len(digits) == 1 and len(digits[0]) in (2, 4):
        return [(_year(digits[0]), month, 1)]
    if len(digits) != 2:
        return []
    day, year = digits[::-1] if len(digits[0]) == 4 else digits
    return [(_year(year), month, int(day))] if len(year) in (2, 4) and len(day) <= 2 else []


def _from_digits(digits: list[str]) -> list[_Fields]:
    shape = "".join(str(min(len(part), 9)) for part in digits)
    if shape == "8":
        return [(int(digits[0][:4]), int(digits[0][4:6]), int(digits[0][6:]))]
    if shape in ("41", "42", "14", "24"):
        month, year = sorted(digits, key=len)
        return [(int(year), int(month), 1)]
    if re.fullmatch("4[12][12]", shape):
        return [(int(digits[0]), int(digits[1]), int(digits[2]))]
    if re.fullmatch("[12][12][24]", shape):
        first, second, third = map(int, digits)
        year_first = (_year(digits[0]), second, third if shape[::2] == "22" else 0)
        return [(_year(digits[2]), second, first), (_year(digits[2]), first, second), year_first]
    return []


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < CENTURY_PIVOT else 1900)


def _day_number(year: int, month: int, day: int) -> float:
    try:
        return float((date(year, month, day) - EPOCH).days)
    except ValueError:
        return np.nan


def day_numbers(year: Floats, month: Floats | float, day: Floats | float) -> Floats:
    """Days since 1970, NaN where the fields make no date."""
    valid = (year >= 1) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return np.where(valid, first + day - 1, np.nan)


def date_order(
    readings: Floats, seconds: Floats, day_first: bool | None, example: str
) -> tuple[int, str]:
    """The order of day, month and year that gives the most valid and most regular dates."""
    valid = np.isfinite(readings).sum(axis=0)
    if day_first is not None:
        order = DAY_FIRST if day_first else MONTH_FIRST
        if valid[order] < 0.95 * valid.max():
            raise InputError(
                f"Some of the dates that begin with {excerpt(example)} don't exist with the "
                f"{'day' if day_first else 'month'} first. Change the order of day and month."
            )
        return order, ""
    usual = (DAY_FIRST, MONTH_FIRST) if "/" not in example else (MONTH_FIRST, DAY_FIRST)
    orders = [order for order in (*usual, YEAR_FIRST) if valid[order] == valid.max()]
    if all(np.array_equal(readings[:, o], readings[:, orders[0]], equal_nan=True) for o in orders):
        return orders[0], ""
    disorder = {
        order: _disorder(readings[:, order].astype(float) * DAY + seconds) for order in orders
    }
    order, rival = sorted(orders, key=lambda order: disorder[order])[:2]
    if sum(disorder[rival][:2]) >= 2 * sum(disorder[order][:2]) + 2:
        return order, ""
    return order, Doubt(
        f"Dates such as {excerpt(example)} can be read in more than one order, and were read "
        f"with the {('day', 'month', 'year')[order]} first. If that is wrong, set the order of "
        "day and month."
    )


def _disorder(times: Floats) -> tuple[int, int, float]:
    steps = np.diff(times[np.isfinite(times)])
    if not steps.size:
        return 0, 0, 0.0
    usual = np.median(steps)
    turns = min(np.sum(steps < 0), np.sum(steps > 0))
    return int(turns), int(np.sum(abs(steps - usual) > 0.12 * abs(usual))), abs(float(steps.sum()))
