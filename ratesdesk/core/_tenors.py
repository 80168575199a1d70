"""Tenors as people and vendors write them, and as RatesDesk names them."""

import re
import unicodedata

DAY = 1 / 365
WEEK = 7 / 365
MONTH = 1 / 12
QUARTER = 0.25
LONGEST = 200.0

_UNITS = {
    word: years
    for years, words in {
        DAY: "d day days tag tage jour jours dia dias giorno giorni 日",
        WEEK: "w wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane 週 週間",
        MONTH: "m mo mos mon mth mths month months monat monate monaten monats mois mes meses mese mesi "
        "maand maanden ヶ月 か月 カ月 ケ月 ヵ月 个月",
        1.0: "y yr yrs year years j jahr jahre jahren an ans ano anos anno anni jaar lat 年",
    }.items()
    for word in words.split()
}
_NUMBERS = {
    word: number
    for number, word in enumerate(
        "one two three four five six seven eight nine ten eleven twelve".split(),  # noqa: SIM905
        start=1,
    )
} | {"fifteen": 15, "eighteen": 18, "twenty": 20, "twenty-five": 25, "thirty": 30, "forty": 40, "fifty": 50}

_NUMBER = r"\d+(?:[.,]\d+)?|(?<![a-z])(?:" + "|".join(sorted(_NUMBERS, key=len, reverse=True)) + ")"
_UNIT = "|".join(sorted(_UNITS, key=len, reverse=True))
_NUMBER_THEN_UNIT = re.compile(rf"(?<![\d.,])({_NUMBER})[\s_-]*({_UNIT})(?![a-z])")
_YEARS_AND_MONTHS = re.compile(r"(\d+)y ?(\d+)m")
_FRACTION = re.compile(r"(?:\b(\d+)[ -])?\b([13])/([24])(?=[ -]?y)")
# Spreads and forwards (10Y3M, 5y5y), amounts of money, and long codes that end in D for daily.
_NOT_ONE_TENOR = re.compile(r"\d[ym]\d+[ym]|(?:[$€£]|\b(?:eur|usd|gbp|chf) )\d{2,}m\)|[$€£]\d+m|[a-z]{5}\d+d$")
_TICKERS = ((r"(\d)yt=(?:rr|x)$", r"\1y"), (r"(\d[wmy])d=$", r"\1"), (r"^dtb([36])$", r"\1m"), (r"^s/?w$", "1w"))
_UNIT_THEN_NUMBER = re.compile(r"(?:^|[a-z]{4})([wmy])(\d{2})(?!\d)|^([wmy])(\d)$")
_OVERNIGHT = re.compile(r"(?<![a-z])(?:o/n|overnight|over night)(?![a-z])|(?:^|_)on$")
# Ticker stems that are followed by whole years: constant-maturity, generic-bond and swap codes.
_YEAR_TICKER = re.compile(
    r"(?:d?gs|dfii|d?swp|cmt|gt|usgg|gdbr|gukg|gjgb|irs|swap|usosfr|eeswe|[a-z]{2}s[wa])[ _]?(\d{1,2})(?: [a-z_]+)*"
)


def parse_tenor(text: str) -> float | None:
    """Years in a header such as '3 Mo', 'DGS10' or a long description; None unless it names just one."""
    plain = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼½¾])", " ", text)).strip()
    words = plain.casefold().translate(str.maketrans("ñíé–‑⁄", "nie--/"))
    if both := _YEARS_AND_MONTHS.fullmatch(words):
        return int(both[1]) + int(both[2]) / 12
    if _NOT_ONE_TENOR.search(words):
        return None
    words = _FRACTION.sub(lambda own: str(int(own[1] or 0) + int(own[2]) / int(own[3])), words)
    for pattern, meaning in _TICKERS:
        words = re.sub(pattern, meaning, words)
    found = {
        _years(_NUMBERS.get(number) or float(number.replace(",", ".")), unit)
        for number, unit in _NUMBER_THEN_UNIT.findall(words)
    }
    if not found and (_OVERNIGHT.search(words) or re.search(r"\bON\b(?! ?[A-Za-z])", plain)):
        return DAY
    if not found and (code := _UNIT_THEN_NUMBER.search(words)):
        found = {_years(int(code[2] or code[4]), code[1] or code[3])}
    if not found and (ticker := _YEAR_TICKER.fullmatch(words)):
        found = {float(ticker[1])}
    return found.pop() if len(found) == 1 and max(found) <= LONGEST else None


def _years(number: float, unit: str) -> float:
    # Dividing keeps 12 months exactly equal to 1 year.
    return number / 12 if _UNITS[unit] == MONTH else number * _UNITS[unit]


def tidy_years(years: float) -> float:
    """A tenor typed in rounded years, such as 0.083, as the whole months it stands for."""
    months = round(years * 12)
    return months / 12 if months and abs(years - months / 12) < 0.004 else years


def tenor_name(years: float) -> str:
    """'ON', '1W', '3M', '18M' or '10Y'."""
    if abs(years - DAY) < 1e-9:
        return "ON"
    for letter, size, below in (("Y", 1.0, 1e9), ("M", MONTH, 1e9), ("W", WEEK, 1), ("D", DAY, 1)):
        if years < below and abs(years / size - round(years / size)) < 1e-6:
            return f"{round(years / size)}{letter}"
    return f"{years:g}Y"
