"""Small helpers for messages that read as sentences."""

from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    """'a, b and c', or 'a, b and 7 more' past `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def shorten(text: str, most: int = 40) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with ' (2)', ' (3)' added where one repeats, whatever its case."""
    seen = {name.casefold() for name in taken}
    result = []
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in seen:
            number += 1
            candidate = f"{name} ({number})"
        seen.add(candidate.casefold())
        result.append(candidate)
    return result


def in_years(years: float) -> str:
    return f"{years:.4g} year{'' if years == 1 else 's'}"


def money(amount: float) -> str:
    size, word = next(own for own in ((1e9, "bn"), (1e6, "m"), (0, "")) if abs(amount) >= own[0])
    return f"{amount / size:,.2f}{word}" if size else f"{amount:z,.{2 * (abs(amount) < 1e3)}f}"
