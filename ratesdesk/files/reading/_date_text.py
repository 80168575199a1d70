"""One cell as a date, in every order that it could mean."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from ratesdesk.files.formats import cell_text

ORDERS = ("dmy", "mdy", "ymd")
_PIVOT = 50  # fixed, so that a file reads the same in any year

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber maerz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november desember",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
)
_FILLER = re.compile(
    r"st|nd|rd|th|er|de|del|of|r|den|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|mo|di|mi|do|fr|sa|so|(lun|mar|mercre|jeu|vendre|same)di"
)
_ERAS = {"m": 1867, "t": 1911, "s": 1925, "h": 1988, "r": 2018}
_ERA_NAMES = {"明治": "m", "大正": "t", "昭和": "s", "平成": "h", "令和": "r", "元": "1"}
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m|uhr|z|utc|gmt|[+-]\d\d:?\d\d)?$")
_THREE = re.compile(r"([mtshr])? ?(\d{1,4})[-/. 年] ?(\d{1,2})[-/. 月] ?(\d{1,4})[日.]?")
_MONTH = re.compile(r"(?P<y>\d{4})(?:[-/ ]?m|[-/年])(?P<m>\d{1,2})月?|(?P<m2>\d{1,2}(?=[-/])|\d\d)[-/.](?P<y2>\d{4})")
_QUARTER = re.compile(r"(?P<y>\d{4})[-/ :]?q(?P<q>[1-4])|(?:q(?P<q2>[1-4])|(?P<q3>[1-4])q)[-/ ']?(?P<y2>\d{4}|\d\d)")


class DateCell(NamedTuple):
    readings: tuple[date | None, ...]  # one for each of ORDERS
    # "stored" as a date, "text", "period" (a month, quarter or year), "digits" (20240131) or "serial"
    form: str
    short_year: bool = False

    @property
    def numeric(self) -> bool:
        """Whether it could as well be an amount."""
        return self.form in ("digits", "serial", "year")


def parse_date(cell: Any, system: str = "1900") -> DateCell | None:
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return DateCell((day,) * 3, "stored") if 1901 <= day.year <= 2200 else None
    if type(cell) in (float, int):
        return _from_number(cell, system)
    if not isinstance(cell, str) or not 4 <= len(cell) <= 60:
        return None
    text = unicodedata.normalize("NFKC", cell).casefold().strip("'=\" \u200b\u200e\ufeff")
    if re.fullmatch(r"[1-9]\d{3,7}|[1-9]\d{4,7}[.,]\d{1,12}", text, re.ASCII):
        return _from_number(float(text.replace(",", ".")), system)
    text = _TIME.sub("", re.sub("[–−‐‑]", "-", text))
    if not text.isascii():
        for name, letter in _ERA_NAMES.items():
            text = text.replace(name, letter)
    return _from_digits(text) or _from_words(text)


def _year(text: str) -> int:
    year = int(text)
    return year + (2000 if year < _PIVOT else 1900) if len(text) == 2 else year


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if 1600 <= year <= 2200 else None
    except ValueError:
        return None


def _certain(day: date | None, form: str, year: str = "") -> DateCell | None:
    return DateCell((day,) * 3, form, len(year) == 2) if day else None


def _from_number(number: float, system: str) -> DateCell | None:
    if 10_000 <= number < 80_000:
        epoch = date(1904, 1, 1) if system == "1904" else date(1899, 12, 30)
        return _certain(epoch + timedelta(days=int(number)), "serial")
    if not 1900 <= number < 22_000_000 or number % 1:
        return None
    whole = int(number)
    if whole <= 2100:
        return _certain(date(whole, 1, 1), "year")
    whole = whole * 100 + 1 if whole < 1_000_000 else whole
    return _certain(_date(whole // 10_000, whole // 100 % 100, whole % 100), "digits")


def _from_digits(text: str) -> DateCell | None:
    if match := _THREE.fullmatch(text):
        era, first, second, third = match.groups()
        if era or len(first) == 4:
            return _certain(_date(int(first) + _ERAS.get(era, 0), int(second), int(third)), "text")
        readings = (
            _date(_year(third), int(second), int(first)),
            _date(_year(third), int(first), int(second)),
            _date(_year(first), int(second), int(third)) if len(third) <= 2 else None,
        )
        return DateCell(readings, "text", len(third) <= 2) if any(readings) else None
    if match := _MONTH.fullmatch(text):
        return _certain(_date(int(match["y"] or match["y2"]), int(match["m"] or match["m2"]), 1), "period")
    if match := _QUARTER.fullmatch(text):
        year, quarter = match["y"] or match["y2"], int(match["q"] or match["q2"] or match["q3"])
        return _certain(_date(_year(year), 3 * quarter - 2, 1), "period", year)
    return None


@cache
def _months() -> dict[str, int]:
    """Every start of a month's name, from three letters up, that means only one month."""
    meanings: dict[str, set[int]] = {"mrz": {3}, "mrt": {3}}
    for names in _MONTH_NAMES:
        for month, name in enumerate(names.split(), start=1):
            for length in range(3, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(month)
    return {start: months.pop() for start, months in meanings.items() if len(months) == 1}


def month_number(cell: Any) -> int | None:
    """A month by its name or its number."""
    text = _without_accents(cell_text(cell).casefold()).rstrip(".")
    return int(text) if re.fullmatch(r"0?[1-9]|1[0-2]", text) else _months().get(text)


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _from_words(text: str) -> DateCell | None:
    letters = _without_accents(text)
    words = [word for word in re.findall(r"[^\W\d_]+", letters) if not _FILLER.fullmatch(word)]
    if not words and (rest := re.sub(r"^[a-z]+[., ]+|[, ]+[a-z]+$", "", letters)) != letters:
        return _from_digits(rest)  # a weekday beside a date in digits
    numbers = re.findall(r"[0-9]+", letters)
    if len(words) != 1 or not (month := _months().get(words[0])):
        return None
    if len(numbers) == 1 and (len(numbers[0]) == 4 or letters.startswith(words[0])):
        return _certain(_date(_year(numbers[0]), month, 1), "period", numbers[0])
    if [len(own) for own in numbers] == [2, 2] and not letters.startswith(words[0]):
        usual, rare = (_date(_year(year), month, int(day)) for day, year in (numbers, numbers[::-1]))
        return DateCell((usual, usual, rare), "text", True) if usual or rare else None
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _certain(_date(_year(year), month, int(day)), "text", year)
    return None


def dates_in(text: str) -> list[date]:
    """Dates with a four-digit year inside a title or a file name, unless day and month are in doubt."""
    pattern = r"\d{4}-\d\d-\d\d|\d{1,2}[./-]\d{1,2}[./-]\d{4}|\d{8}|\d{1,2}\.? \w+ \d{4}|\w+ \d{1,2}, \d{4}"
    cells = map(
        parse_date,
        re.findall(rf"(?<!\d)(?:{pattern})(?!\d)", re.sub(r"(?<=\b\d\d)_|(?<=_\d\d)_(?=\d)", "-", text)),
    )
    readings = [set(filter(None, cell.readings)) for cell in cells if cell]
    return [own.pop() for own in readings if len(own) == 1]
