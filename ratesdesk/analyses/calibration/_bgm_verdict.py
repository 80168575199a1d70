"""Whether a BGM fit is sound enough to price with. The limits are ours: the chapter judges by eye."""

from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.calibration._garch_views import components_named
from ratesdesk.analyses.common import Section
from ratesdesk.core import QUARTER, Figure, Table, count, in_years, info, listing, text_column, warning
from ratesdesk.quant.garch import residual_tests
from ratesdesk.quant.models import BGMFit

MOST_COMPONENTS = 8
_GRADES = ("Sound", "With care", "Not sound")
_SENTENCES = (
    "The fit is sound enough to price with.",
    "Price with care: {}.",
    "The fit is not sound enough to price with: {}.",
)


class _Check(NamedTuple):
    name: str
    grade: int  # its place in _GRADES
    fault: str  # in a few words
    evidence: str


def verdict(fit: BGMFit) -> Section:
    checks = _checks(fit)
    grade = max(own.grade for own in checks)
    finding = _SENTENCES[grade].format(listing(own.fault for own in checks if own.grade == grade))
    columns = (
        text_column("check", "Check of the forwards", (own.name for own in checks)),
        text_column("grade", "Grade", (_GRADES[own.grade] for own in checks)),
        text_column("evidence", "Evidence", (own.evidence for own in checks)),
    )
    notes = [warning(finding)] * bool(grade)
    if any(fit.held):
        text = "A variance forecast with no credible long run was made to go to the sample's variance"
        notes.append(info(f"{text}: {components_named(np.flatnonzero(fit.held) + 1)} of the forwards."))
    return Section(
        (Table("verdict", "Verdict", columns),), (), tuple(notes), finding, (Figure("For pricing", _GRADES[grade]),)
    )


def _grade(value: float, care: float, unsound: float) -> int:
    return int(value > care) + int(value > unsound)


def _checks(fit: BGMFit) -> list[_Check]:
    garch = fit.garch
    components, changes = garch.components, len(garch.scores)
    numbers = np.arange(1, len(components) + 1)
    variances = garch.loadings**2 * garch.scores.var(axis=0)
    shares = np.mean(variances / variances.sum(axis=1, keepdims=True), axis=0)
    stationary = all((np.abs(np.roots([1, *-own.ar])) < 1).all() for own in components)
    converged = garch.converged and stationary and all(own.converged for own in components)
    integrated = np.array([own.integrated for own in components])
    tests = [residual_tests(own.standardised) for own in components]
    shock = max(np.abs(own.standardised).max() for own in components)

    def failing(name: str, fault: str, *names: str) -> _Check:
        failed = numbers[[any(own[test].p_value < 0.01 for test in names) for own in tests]]
        text = f"{listing(names, joiner='or')}: failed at 1% by {components_named(failed)}."
        return _Check(name, int(len(failed) > 0), fault, text if len(failed) else f"{listing(names)}: passed at 1%.")

    return [
        _Check("Convergence", 2 * (not converged), "the estimation did not converge", "Yes." if converged else "No."),
        _Check("History", _grade(-changes, -250, -100), "the history is short", f"{count(changes, 'change')}."),
        _Check(
            "Volatility settles",
            _grade(shares[integrated].sum(), 0, 0.5),
            "shocks to volatility never fade",
            f"Integrated: {components_named(numbers[integrated])}, with {shares[integrated].sum():.0%} of the variance."
            if integrated.any()
            else "No component of the forwards is integrated.",
        ),
        _coverage(fit),
        _Check(
            "Jumps",
            _grade(shock, 8, 20),
            "the history has jumps that GARCH cannot explain",
            f"The largest shock is {shock:.1f} standard deviations.",
        ),
        failing("Autocorrelation", "the residuals are autocorrelated", "Ljung-Box"),
        failing("Clustering", "some clustering of volatility is missed", "Ljung-Box on squares", "ARCH-LM"),
        failing("Symmetry", "rises and falls move volatility differently", "Joint bias"),
    ]


def _coverage(fit: BGMFit) -> _Check:
    """Too few components understate volatility, and noise in daily quotes overstates it."""
    name = "Size of volatility"
    if np.isnan(fit.realised).any():
        return _Check(name, 1, "the size of volatility cannot be checked", "The history is under a year.")
    ratios, model = fit.typical / fit.realised, fit.model
    # The worst but for a twentieth, which can be noise in the fitted curves.
    worst = np.argsort(-np.abs(np.log(ratios)))[len(ratios) // 20]
    ratio, forward = ratios[worst], in_years((worst + 1) * QUARTER)
    remedy = "another frequency"
    if fit.realised.max() > 0.6:
        remedy = "a larger shift"
    elif ratio < 1 and len(fit.garch.components) < min(len(model.tenors), MOST_COMPONENTS):
        remedy = "more components"
    return _Check(
        name,
        _grade(max(ratio, 1 / ratio), 1.4, 2),
        f"the forward rate at {forward} gets {ratio:.0%} of its historical volatility (try {remedy})",
        f"The model's is {ratios.min():.0%} to {ratios.max():.0%} of the history's, over all forwards.",
    )
