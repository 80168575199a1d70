"""What a book's header says besides the column's name: '(000)', '(months)', '(% a year)'."""

import re
import unicodedata
from typing import NamedTuple

_CURRENCIES = (
    "[$€£¥]|us|usd|eur|euros?|gbp|chf|jpy|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|ron|bgn|isk|try|zar|cny|hkd|sgd|inr|krw"
    "|brl|mxn|aed|sar|ils|ccy|lcy"
)
_SCALES = {
    "000s?|k|thousands?|tsd|teur|tchf|keur|kchf|kusd": 1e3,
    "m|mm|mn|mln|mio|millions?|meur|mchf|musd": 1e6,
    "bn|billions?": 1e9,
}
_RATES = {"%|pct|percent": "percent", "bps?": "bp", "decimals?": "decimal"}
_A_YEAR = {"months?|mths?": 12.0, "quarters?|qtrs?": 4.0, "years?|yrs?": 1.0}
_PHRASES = {
    r"basis points?": "bp",
    r"per cent|(?:%|percentage) points?": "%",
    r"\bp\. ?a\b|(?:\ba|per|/) ?(?:year|annum|yr)": "pa",
}


class _Grammar(NamedTuple):
    units: dict[str, float] | dict[str, str]
    harmless: str
    wanted: str


_STRIKE = _Grammar(_RATES, "pa|rate|level", "a level in % or bp, or a margin where the strike resets")
_DATE = _Grammar({}, "date|dd?|mm?m?|yy|yyyy|yyyymmdd", "a date")
_GRAMMARS = {
    "notional": _Grammar(
        _SCALES, f"{_CURRENCIES}|outstanding|current|today", "an amount, in units, thousands or millions"
    ),
    "cap": _STRIKE,
    "floor": _STRIKE,
    "premium": _Grammar(_RATES, "pa|annual|running|charged", "a rate a year, in bp or %"),
    "periods": _Grammar(_A_YEAR, "left|remaining|periods", "a number of periods, months, quarters or years"),
    "rate": _Grammar(_RATES, "pa|annual|current|fixed|cpr", "a rate or share in % or bp; a speed is for a year"),
    "life": _Grammar(_A_YEAR, "mean|average", "a mean life in years or months"),
    "period": _Grammar({"months?|mths?": 12.0}, "every", "a period such as 3M, or a number of months"),
    "start": _DATE,
    "maturity": _DATE,
}


def stated_unit(field: str, header: str, under: str) -> float | str | None:
    """A rate's unit, a notional's multiplier, or how many of a term's unit make a year.

    `under` is the column's cell in a row of units. Raises ValueError, with what the column must hold, for any word
    that is not understood: it could change the meaning of every number.
    """
    header, under = (unicodedata.normalize("NFKC", own) for own in (header, under))
    grammar, header = _GRAMMARS[field], re.sub(r" \([1-9]\)$", "", header).casefold()
    outside = re.sub(r"[(\[].*[)\]]", " ", header)
    signs = re.findall(r"[^\sa-z0-9_.,:*/'-]|(?<![a-z])(?:bps?|pct|percent)$", outside.strip())
    text = " ".join([*re.findall(r"[(\[](.*)[)\]]", header), *signs, under.casefold()])
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, f" {word} ", text)
    words = re.findall(r"[^\W\d_]+|\d+|[^\s\w()\[\].,;:/'’-]", re.sub(r"(?:x ?)?\b1[,.' ]?000\b", "000", text))
    found: list[float | str] = []
    for word in words:
        units = [unit for pattern, unit in grammar.units.items() if re.fullmatch(pattern, word)]
        if not units and not re.fullmatch(f"in|of|{grammar.harmless}", word):
            raise ValueError(grammar.wanted)
        found += units
    if len(set(found)) > 1 or words.count("000") > 1:
        raise ValueError(f"{grammar.wanted}, with one unit")
    return found[0] if found else None
