"""Shock sizes and a user's own shocks, read from the words in which they are typed."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ratesdesk.core import InputError, parse_tenor
from ratesdesk.quant.alm import Shock, user_shock

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_SIZES = rf"([A-Za-z]{{3}})[ :=]+({_NUMBER}) ?/ ?({_NUMBER}) ?/ ?({_NUMBER})"
_SMALLEST_SIZE_BP = 10  # a smaller one was probably typed in percent
_LARGEST_BP = 5_000


class ShockSizes(NamedTuple):
    """The sizes of one currency's supervisory shocks, in basis points."""

    parallel: float
    short: float
    long: float


def read_sizes(texts: Iterable[str]) -> dict[str, ShockSizes]:
    """The sizes by currency, from texts such as 'NOK 250/350/150'."""
    sizes = {}
    for text in texts:
        match = re.fullmatch(_SIZES, text)
        numbers = [float(number) for number in match.groups()[1:]] if match else []
        if not match or not all(size == 0 or _SMALLEST_SIZE_BP <= size <= _LARGEST_BP for size in numbers):
            wanted = "a currency and three sizes of 10 to 5,000 basis points, such as NOK 250/350/150"
            raise InputError(f"'{text}' is not {wanted}.", setting="sizes")
        sizes[match[1].upper()] = ShockSizes._make(numbers)
    return sizes


def read_shock(key: str, text: str) -> Shock:
    """A shock from a text in basis points, such as 'Up: 100' or 'Twist: 1Y 50 10Y -25'."""
    name, _, points = text.replace("−", "-").rpartition(":")
    words = points.replace("=", " ").split()
    if len(words) == 1:
        words.insert(0, "1Y")  # a shift at any one tenor is parallel
    tenors = [parse_tenor(word) or np.nan for word in words[::2]]
    shifts = words[1::2]
    paired = len(tenors) == len(shifts) > 0
    tenors_rise = (np.diff([0, *tenors]) > 0).all()
    shifts_are_sound = all(re.fullmatch(_NUMBER, shift) and abs(float(shift)) <= _LARGEST_BP for shift in shifts)
    if not (name.strip() and paired and tenors_rise and shifts_are_sound):
        raise InputError(
            f"'{text}' is not a name and basis points, such as 'Up: 100'; or rising tenors with theirs, as in "
            "'Twist: 1Y 50 10Y -25'.",
            setting="shocks",
        )
    return user_shock(key, name.strip(), tenors, [float(shift) / 1e4 for shift in shifts])
