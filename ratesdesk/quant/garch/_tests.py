"""Whether a GARCH model has left anything in its residuals (Vojtek, 1.5)."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats

LJUNG_BOX_LAGS, ARCH_LAGS = 10, 5


class Outcome(NamedTuple):
    statistic: float
    p_value: float


def ljung_box(values: Floats) -> Outcome:
    from statsmodels.stats.diagnostic import acorr_ljungbox

    return Outcome(*acorr_ljungbox(values, lags=[LJUNG_BOX_LAGS]).iloc[0])


def residual_tests(z: Floats) -> dict[str, Outcome]:
    """Of standardised residuals. A small p-value says that the model misses something."""
    windows = np.lib.stride_tricks.sliding_window_view(z**2, ARCH_LAGS + 1).T
    return {
        "Ljung-Box": ljung_box(z),
        "Ljung-Box on squares": ljung_box(z**2),
        "ARCH-LM": _lagrange(windows[-1], windows[:-1]),
        **_engle_ng(z),
    }


def _engle_ng(z: Floats) -> dict[str, Outcome]:
    """z² on the sign and size of the shock before: each term alone, as a t-ratio, and then the three together."""
    squares, down = z[1:] ** 2, z[:-1] < 0
    terms = {"Sign bias": 1.0 * down, "Negative size bias": down * z[:-1], "Positive size bias": ~down * z[:-1]}
    outcomes = {}
    for name, term in terms.items():
        line = scipy.stats.linregress(term, squares)
        outcomes[name] = Outcome(line.slope / line.stderr, line.pvalue)
    return outcomes | {"Joint bias": _lagrange(squares, np.array(list(terms.values())))}


def _lagrange(values: Floats, terms: Floats) -> Outcome:
    """n·R² of the values on the terms."""
    design = np.column_stack([np.ones(len(values)), *terms])
    statistic = len(values) * (design @ np.linalg.lstsq(design, values)[0]).var() / values.var()
    return Outcome(statistic, scipy.special.chdtrc(len(terms), statistic))
