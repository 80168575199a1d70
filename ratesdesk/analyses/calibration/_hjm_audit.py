"""The audit of one-factor models in van Deventer's appendix, answered from the user's own curves."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Array, Floats, Progress, Table, count, text_column
from ratesdesk.quant.curves import principal_components, shifts
from ratesdesk.quant.models import HJMFit, Sample
from ratesdesk.quant.numerics import normality

_MINOR = 0.05  # of dates, maturities or variance: less than this contradicts nothing
_Answer = tuple[bool | None, str]  # whether the claim is contradicted, if the data can say; and the evidence


def audit(sample: Sample, quotes: Floats, fullest: HJMFit, kinds: Array, progress: Progress) -> Section:
    forwards = sample.forwards
    zeros = np.cumsum(forwards, axis=1) / np.arange(1, forwards.shape[1] + 1)
    negative, moves = int(np.sum((quotes < 0).any(axis=1))), shifts(zeros)
    twists = moves["twist"] / sum(moves.values())
    rest = max(float(1 - found.shares[0]), 0) if (found := principal_components(sample.changes)) else None
    answers: dict[tuple[str, str], _Answer] = {
        ("Rates cannot be negative", "CIR, BDT, Black-Karasinski"): (
            negative > 0,
            f"Some quote is negative on {count(negative, 'date')}." if negative else "No quote is negative.",
        ),
        ("All yields move the same way", "All"): (twists > _MINOR, f"The curve twists on {twists:.0%} of dates."),
        ("Yields and changes are normal", "Vasicek, Ho-Lee, Hull-White"): _normal(sample, zeros, progress),
        ("Only the first factor matters", "All"): _significant(sample, kinds, rest),
        ("Other factors add next to nothing", "All"): _later_components(rest),
        ("One factor with regimes is enough", "Regime models"): _regimes(sample, fullest, progress),
    }
    verdicts = [
        {True: "Contradicted", False: "Not contradicted", None: "Cannot say"}[own] for own, _ in answers.values()
    ]
    columns = (
        text_column("claim", "A one-factor model implies", (claim for claim, _ in answers)),
        text_column("verdict", "Verdict", verdicts),
        text_column("evidence", "Evidence", (text for _, text in answers.values())),
        text_column("models", "Models", (models for _, models in answers)),
    )
    finding = f"The data contradict {verdicts.count('Contradicted')} of the {len(answers)} claims of one-factor models"
    finding += "." if rest is None else f"; the best single factor holds {1 - rest:.0%} of the variance."
    return Section((Table("audit", "One-factor audit", columns),), finding=finding)


def _normal(sample: Sample, zeros: Floats, progress: Progress) -> _Answer:
    # The tests assume independent values, so they get only changes that do not overlap.
    rows = np.unique((sample.dates - sample.dates[0]).astype(int) // 91, return_index=True)[1]
    rejected = []
    for k in range(1, zeros.shape[1]):
        progress.update(k / zeros.shape[1], "Auditing")
        p_values = np.array([normality(zeros[rows, k]), normality(sample.changes[rows, k])])
        if np.isfinite(p_values).all():
            rejected.append((p_values < 0.05).all(axis=1))
    if not rejected:
        return None, "There are too few separate quarters to test."
    yields, changes = np.sum(rejected, axis=0)
    text = f"On separate quarters, three tests reject normal yields at {yields} and changes at {changes}"
    return bool(changes > 0.25 * len(rejected)), f"{text} of {len(rejected)} maturities."


def _significant(sample: Sample, kinds: Array, rest: float | None) -> _Answer:
    if kinds.shape[1] < 2:
        return None, "Only one factor was fitted."
    kinds = kinds.copy()
    kinds[sample.drivers - 1, np.arange(kinds.shape[1])] = 0  # a factor always explains its own forward
    share = float(np.mean((kinds[:, 1:] > 1).any(axis=1)))
    text = f"A later factor is significant for {share:.0%} of the forwards"
    if rest is not None and rest < _MINOR / 10:
        return False, f"{text}, but is no larger than rounding."
    return share > 2 * _MINOR, f"{text}."


def _later_components(rest: float | None) -> _Answer:
    if rest is None:
        return None, "There are too few changes for principal components."
    return rest > _MINOR, f"Components after the first hold {rest:.0%} of the variance."


def _regimes(sample: Sample, fullest: HJMFit, progress: Progress) -> _Answer:
    """The paper's study is not public. This gives one factor its own loadings at low, middle and high rates."""
    if len(fullest.model.factors) < 2:
        return None, "Only one factor was fitted."
    driver, shares = sample.drivers[0], []
    for k, regime in enumerate(sample.regimes, start=1):
        progress.check()
        rows, left = sample.rows(regime, k), 0.0
        x, y = sample.changes[rows, driver], sample.changes[rows, k]
        for own in np.array_split(np.argsort(sample.forwards[rows, driver]), 3):
            design = np.column_stack([np.ones(len(own)), x[own]])
            left += np.sum((y[own] - design @ np.linalg.lstsq(design, y[own])[0]) ** 2)
        shares.append(1 - left / max(len(y) * y.var(), 1e-30))
    one, every = np.median(shares), np.median(fullest.adjusted_r2)
    text = f"With three regimes by the level of rates, its median R² is {one:.2f}; all factors give {every:.2f}."
    return bool(every - one > _MINOR), text
