"""Small helpers for messages that read as sentences."""

from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Writes '1 row' or '1,200 rows'. Give the `plural` where adding an s does not make it."""
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"


def listing(items: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    """Writes 'a, b and c', or 'a, b and 7 more' where there are more than `most`."""
    words = list(map(str, items))
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if not words:
        return ""
    all_but_last = ", ".join(words[:-1])
    last = words[-1]
    if all_but_last and last:
        return f"{all_but_last} {joiner} {last}"
    return all_but_last or last


def shorten(text: str, most: int = 40) -> str:
    """Puts the text on one line of at most `most` characters, with an ellipsis where it is cut."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Adds ' (2)', ' (3)' and so on to each name that repeats an earlier or a `taken` one, whatever its case."""
    seen = {name.casefold() for name in taken}
    distinct_names = []
    for name in names:
        candidate = name
        number = 1
        while candidate.casefold() in seen:
            number += 1
            candidate = f"{name} ({number})"
        seen.add(candidate.casefold())
        distinct_names.append(candidate)
    return distinct_names


def in_years(years: float) -> str:
    """Writes '1 year' or '2.5 years'."""
    unit = "year" if years == 1 else "years"
    return f"{years:.4g} {unit}"


def money(amount: float) -> str:
    """Writes an amount briefly, as in '1.25bn', '3.40m', '12,500' or '99.95'."""
    if abs(amount) >= 1e9:
        return f"{amount / 1e9:,.2f}bn"
    if abs(amount) >= 1e6:
        return f"{amount / 1e6:,.2f}m"
    if abs(amount) >= 1e3:
        return f"{amount:,.0f}"
    return f"{amount:z,.2f}"
