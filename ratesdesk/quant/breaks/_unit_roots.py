"""The classical unit-root tests, from arch."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats, InputError

FEWEST = 50  # the shortest sample with published critical values for breaks


class UnitRootTest(NamedTuple):
    test: str
    terms: str  # "level" or "trend"
    statistic: float
    p_value: float
    lags: int
    stationary: bool  # at 5%


def require_testable(values: Floats) -> None:
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError("The test needs one series with no missing values.")
    if len(values) < FEWEST:
        raise InputError(
            f"It has {len(values)} values, and the tests need {FEWEST}. Use more dates or a higher frequency."
        )
    changes = np.diff(values)
    if np.sum(np.abs(changes - np.median(changes)) > 1e-9 * np.abs(values).max()) < 5:
        shape = "constant" if abs(np.median(changes)) <= 1e-9 * np.abs(values).max() else "a straight line"
        raise InputError(f"It is {shape}, or all but, so there is no randomness to test.")


def unit_root_tests(values: Floats, max_lags: int) -> list[UnitRootTest]:
    """ADF with lags by AIC, Phillips-Perron and KPSS, each about a level and about a trend."""
    from arch import unitroot  # slow to import
    from arch.utility.exceptions import InfeasibleTestException

    require_testable(values)
    scaled, results = values / values.std(), []
    for terms, trend in (("level", "c"), ("trend", "ct")):
        tests = {
            "ADF": unitroot.ADF(scaled, trend=trend, max_lags=max_lags),
            "Phillips-Perron": unitroot.PhillipsPerron(scaled, trend=trend),
            "KPSS": unitroot.KPSS(scaled, trend=trend),
        }
        for name, test in tests.items():
            try:  # only KPSS has stationarity as its null
                results.append(
                    UnitRootTest(
                        name, terms, test.stat, test.pvalue, test.lags, (test.pvalue < 0.05) != (name == "KPSS")
                    )
                )
            except (InfeasibleTestException, np.linalg.LinAlgError):
                raise InputError(f"It is too regular for the {name} test. Check it, or use fewer lags.") from None
    return results
