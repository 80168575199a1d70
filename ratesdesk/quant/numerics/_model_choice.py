"""Choosing among models that were fitted to the same data: by BIC, and by likelihood-ratio tests."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ratesdesk.core import InputError
from ratesdesk.quant.numerics._estimation import Estimate, is_sound

SIGNIFICANCE = 0.05
_ABOUT_AS_GOOD = 2  # BIC points


class RatioVerdict(Enum):
    REJECTED = auto()
    NOT_REJECTED = auto()
    NO_VERDICT = auto()  # one of the two fits is not sound


@dataclass(frozen=True)
class RatioTest:
    """A likelihood-ratio test of a `narrow` model against a `wide` one in which it is nested."""

    narrow: str
    wide: str
    statistic: float
    freedom: int
    p_value: float  # NaN unless both fits are sound
    sound: bool

    @property
    def verdict(self) -> RatioVerdict:
        """What the test says of the narrow model, at 5%."""
        if not self.sound:
            return RatioVerdict.NO_VERDICT
        return RatioVerdict.REJECTED if self.p_value < SIGNIFICANCE else RatioVerdict.NOT_REJECTED


def ratio_tests(estimates: Mapping[str, Estimate], nested: Iterable[tuple[str, str]]) -> list[RatioTest]:
    """Test each (narrow, wide) pair of `nested` models for which both have a likelihood."""
    fitted = {name for name, estimate in estimates.items() if np.isfinite(estimate.aic)}
    tests = []
    for narrow, wide in nested:
        if narrow in fitted and wide in fitted:
            statistic, freedom, p_value = estimates[wide].against(estimates[narrow])
            sound = is_sound(estimates[narrow]) and is_sound(estimates[wide])
            test = RatioTest(
                narrow=narrow,
                wide=wide,
                statistic=float(statistic),
                freedom=freedom,
                p_value=p_value if sound else np.nan,
                sound=sound,
            )
            tests.append(test)
    return tests


def best_by_bic(estimates: Mapping[str, Estimate]) -> str:
    """The name of the sound fit with the lowest BIC."""
    sound = [name for name, estimate in estimates.items() if is_sound(estimate)]
    if not sound:
        raise InputError(
            "No model could be fitted soundly. Look for outliers, or try other dates or another frequency."
        )
    return min(sound, key=lambda name: estimates[name].bic)


def about_as_good(estimates: Mapping[str, Estimate], best: str) -> list[str]:
    """The other sound fits whose BIC is within two points of the `best`."""
    limit = estimates[best].bic + _ABOUT_AS_GOOD
    return [
        name for name, estimate in estimates.items() if name != best and is_sound(estimate) and estimate.bic < limit
    ]
