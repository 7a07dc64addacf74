"""The days that a ledger's date texts mean. The order of day and month is never guessed."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta

from warehouse.errors import SamError, unknown

ORDERS = ("dmy", "mdy", "ymd")
#: The day that each kind of spreadsheet would number 0, were its calendar right for early 1900.
EPOCHS = {"excel": date(1899, 12, 30), "excel1904": date(1904, 1, 1)}
#: A time of day after a date, which is dropped: the day is taken as written, in any time zone.
TIME = r"[T ,]+\d{1,2}:\d\d.*$"
ISO = r"(1[89]|2[01])\d\d-\d\d-\d\d"
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
#: Two-digit years from this one on are in the 1900s, as in POSIX.
_PIVOT = 69


def resolve(
    texts: Iterable[str], order: str | None, place: Callable[[str], str], serials: str | None = None
) -> dict[str, date]:
    """The day of each text. All are read in one order: the one given, or the only one that fits them all.

    Numbers are serial dates if `order` is one of `EPOCHS`, or if a workbook has such `serials`.
    """
    if order not in (None, *ORDERS, *EPOCHS):
        raise unknown("order of dates", order, (*ORDERS, *EPOCHS), "--dates")
    if told := order in EPOCHS:
        serials, order = order, None
    possible = [order] if order else list(ORDERS)
    readings = {
        text: dict.fromkeys(ORDERS, day)
        if serials and (day := serial(text, serials, told))
        else _readings(text)
        for text in texts
    }
    settled_by = ""
    for text, days in readings.items():
        fitting = [candidate for candidate in possible if candidate in days]
        if not days:
            hint = ", or give --dates excel for serial dates" if serial(text, "excel", told=True) else ""
            raise SamError(f'{place(text)}: "{text}" is not a date. Write dates like 2024-03-31{hint}.')
        if not fitting:
            reason = f"--dates {order}" if order else f'"{settled_by}"'
            raise SamError(
                f'{place(text)}: "{text}" does not have its day, month and year in the order of {reason}. '
                "Write all dates in one order."
            )
        if fitting != possible:
            possible, settled_by = fitting, text
    for text, days in readings.items():
        if len(meant := {days[candidate]: candidate for candidate in possible}) > 1:
            options = " or ".join(f"{day.day} {day:%B %Y} (--dates {name})" for day, name in meant.items())
            raise SamError(
                f'{place(text)}: "{text}" could be {options}, and no other date settles it. Say which.'
            )
    return {text: days[possible[0]] for text, days in readings.items()}


def serial(text: str, epoch: str, told: bool) -> date | None:
    """The day that a spreadsheet gives this number. Its fraction is the time of day.

    Unless the user `told` us so, a day before 1970 is more likely a year or a code.
    """
    if not (match := re.fullmatch(r"(\d{1,5})([.,]\d*)?", text.strip())):
        return None
    day = EPOCHS[epoch] + timedelta(days=int(match[1]))
    return day if day >= (date(1900, 3, 1) if told else date(1970, 1, 1)) and int(match[1]) else None


def _readings(text: str) -> dict[str, date]:
    """The day that the text means in each order in which it means one."""
    parts = re.findall(
        r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text.casefold()))
    )
    if len(parts) == 1 and re.fullmatch(r"\d{8}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if parts and re.fullmatch(r"\d{4}", parts[0]):
        return dict.fromkeys(ORDERS, day) if (day := _day(*[*parts, "1", "1"][: max(3, len(parts))])) else {}
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if not (first + second).isdigit():
        day = _day(third, second, first) if first.isdigit() else _day(third, first, second)
        return dict.fromkeys(ORDERS, day) if day else {}
    days = (_day(third, second, first), _day(third, first, second), _day(first, second, third))
    return {order: day for order, day in zip(ORDERS, days, strict=True) if day}


def _day(*parts: str) -> date | None:
    try:
        year, month, day = parts
        named = [k for k, name in enumerate(_MONTHS.split(), 1) if len(month) > 2 and name.startswith(month)]
        century = {4: 0, 2: 1900 if int(year) >= _PIVOT else 2000}[len(year)]
        found = date(century + int(year), named[0] if named else int(month), int(day))
    except (KeyError, ValueError, OverflowError):
        return None
    return found if 1800 <= found.year < 2200 else None
