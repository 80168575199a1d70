"""The classical unit-root tests, from arch."""

from typing import Literal, NamedTuple

import numpy as np

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.numerics import SIGNIFICANCE

Terms = Literal["level", "trend"]  # what the series would revert to

ADF = "ADF"
_KPSS = "KPSS"
_ARCH_TRENDS: dict[Terms, str] = {"level": "c", "trend": "ct"}
_FEWEST_VALUES = 50  # the shortest sample with published critical values for breaks
_FEWEST_IRREGULAR_CHANGES = 5


class UnitRootTest(NamedTuple):
    name: str
    terms: Terms
    statistic: float
    p_value: float
    lags: int
    stationary: bool  # at 5%


def require_testable(values: Floats) -> None:
    """Refuse a series that has gaps, is too short, or has no randomness."""
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError("The test needs one series with no missing values.")
    if len(values) < _FEWEST_VALUES:
        raise InputError(
            f"It has {len(values)} values, and the tests need {_FEWEST_VALUES}. Use more dates or a higher frequency."
        )
    changes = np.diff(values)
    usual_change = np.median(changes)
    rounding = 1e-9 * np.abs(values).max()
    if np.sum(np.abs(changes - usual_change) > rounding) < _FEWEST_IRREGULAR_CHANGES:
        shape = "constant" if abs(usual_change) <= rounding else "a straight line"
        raise InputError(f"It is {shape}, or all but, so there is no randomness to test.")


def unit_root_tests(values: Floats, max_lags: int) -> list[UnitRootTest]:
    """Run ADF with lags by AIC, Phillips-Perron and KPSS, each about a level and about a trend."""
    from arch import unitroot  # slow to import
    from arch.utility.exceptions import InfeasibleTestException

    require_testable(values)
    scaled = values / values.std()
    results = []
    for terms, trend in _ARCH_TRENDS.items():
        tests = {
            ADF: unitroot.ADF(scaled, trend=trend, max_lags=max_lags),
            "Phillips-Perron": unitroot.PhillipsPerron(scaled, trend=trend),
            _KPSS: unitroot.KPSS(scaled, trend=trend),
        }
        for name, test in tests.items():
            try:
                statistic = test.stat  # arch computes the test when it is first asked for a figure
                rejects = test.pvalue < SIGNIFICANCE
            except (InfeasibleTestException, np.linalg.LinAlgError):
                raise InputError(f"It is too regular for the {name} test. Check it, or use fewer lags.") from None
            result = UnitRootTest(
                name=name,
                terms=terms,
                statistic=statistic,
                p_value=test.pvalue,
                lags=test.lags,
                stationary=bool(not rejects if name == _KPSS else rejects),  # only KPSS has stationarity as its null
            )
            results.append(result)
    return results
