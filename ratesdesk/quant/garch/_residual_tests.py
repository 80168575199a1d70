"""Whether a GARCH model has left anything in its residuals (Vojtek, 1.5)."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats

_LJUNG_BOX_LAGS = 10
_ARCH_LAGS = 5


class ResidualTest(StrEnum):
    """The tests. Each value is the test's name in reports."""

    LJUNG_BOX = "Ljung-Box"
    LJUNG_BOX_ON_SQUARES = "Ljung-Box on squares"
    ARCH_LM = "ARCH-LM"
    SIGN_BIAS = "Sign bias"
    NEGATIVE_SIZE_BIAS = "Negative size bias"
    POSITIVE_SIZE_BIAS = "Positive size bias"
    JOINT_BIAS = "Joint bias"


class Outcome(NamedTuple):
    statistic: float
    p_value: float


def ljung_box(values: Floats) -> Outcome:
    """Ljung and Box's test that the values have no autocorrelation over 10 lags."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    statistic, p_value = acorr_ljungbox(values, lags=[_LJUNG_BOX_LAGS]).iloc[0]
    return Outcome(statistic, p_value)


def residual_tests(z: Floats) -> dict[ResidualTest, Outcome]:
    """Test the standardised residuals `z`. A small p-value says that the model misses something."""
    windows = np.lib.stride_tricks.sliding_window_view(z**2, _ARCH_LAGS + 1).T
    return {
        ResidualTest.LJUNG_BOX: ljung_box(z),
        ResidualTest.LJUNG_BOX_ON_SQUARES: ljung_box(z**2),
        ResidualTest.ARCH_LM: _lagrange_multiplier(windows[-1], regressors=windows[:-1]),
        **_engle_ng(z),
    }


def _engle_ng(z: Floats) -> dict[ResidualTest, Outcome]:
    """Regress z² on the sign and size of the shock before: each term alone, as a t-ratio, and then all three."""
    squares = z[1:] ** 2
    previous = z[:-1]
    fell = previous < 0
    regressors = {
        ResidualTest.SIGN_BIAS: fell.astype(float),
        ResidualTest.NEGATIVE_SIZE_BIAS: fell * previous,
        ResidualTest.POSITIVE_SIZE_BIAS: ~fell * previous,
    }
    outcomes = {}
    for test, regressor in regressors.items():
        line = scipy.stats.linregress(regressor, squares)
        outcomes[test] = Outcome(line.slope / line.stderr, line.pvalue)
    outcomes[ResidualTest.JOINT_BIAS] = _lagrange_multiplier(squares, np.array(list(regressors.values())))
    return outcomes


def _lagrange_multiplier(values: Floats, regressors: Floats) -> Outcome:
    """The test that n·R², of the values on the `regressors` (terms, dates), is no more than chance."""
    design = np.column_stack([np.ones(len(values)), *regressors])
    fitted = design @ np.linalg.lstsq(design, values)[0]
    statistic = len(values) * fitted.var() / values.var()
    return Outcome(statistic, scipy.special.chdtrc(len(regressors), statistic))
