"""What a BGM fit means for pricing: its verdict in words, and its caplet volatilities."""

from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.calibration._garch_views import components_named
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    QUARTER,
    Chart,
    Figure,
    Table,
    Trace,
    column,
    count,
    in_years,
    info,
    listing,
    tenor_name,
    text_column,
    warning,
)
from ratesdesk.quant.models import (
    RESIDUAL_TEST_LEVEL,
    BGMFit,
    BGMVerdict,
    Grade,
    Remedy,
    ResidualCheck,
    SettlingCheck,
    SizeCheck,
    SizeUnknown,
    normal_volatilities,
)

_GRADE_NAMES = {Grade.SOUND: "Sound", Grade.WITH_CARE: "With care", Grade.NOT_SOUND: "Not sound"}
_REMEDIES = {
    Remedy.LARGER_SHIFT: "a larger shift",
    Remedy.MORE_COMPONENTS: "more components",
    Remedy.ANOTHER_FREQUENCY: "another frequency",
}
_HEADLINE_FIXING = 4  # quarters until the caplet in the headline is fixed, if the curve is that long


class _WordedCheck(NamedTuple):
    name: str
    grade: Grade
    fault: str  # what is wrong if it fails, in a few words
    evidence: str


def verdict_section(verdict: BGMVerdict, fit: BGMFit) -> Section:
    checks = _worded_checks(verdict)
    faults = listing(check.fault for check in checks if check.grade == verdict.grade)
    if verdict.grade == Grade.SOUND:
        finding = "The fit is sound enough to price with."
    elif verdict.grade == Grade.WITH_CARE:
        finding = f"Price with care: {faults}."
    else:
        finding = f"The fit is not sound enough to price with: {faults}."

    notes = []
    if verdict.grade != Grade.SOUND:
        notes.append(warning(finding))
    if any(fit.held):
        text = "A variance forecast with no credible long run was made to go to the sample's variance"
        notes.append(info(f"{text}: {components_named(np.flatnonzero(fit.held) + 1)} of the forwards."))
    columns = (
        text_column("check", "Check of the forwards", (check.name for check in checks)),
        text_column("grade", "Grade", (_GRADE_NAMES[check.grade] for check in checks)),
        text_column("evidence", "Evidence", (check.evidence for check in checks)),
    )
    return Section(
        tables=(Table("verdict", "Verdict", columns),),
        notes=tuple(notes),
        finding=finding,
        figures=(Figure("For pricing", _GRADE_NAMES[verdict.grade]),),
    )


def _worded_checks(verdict: BGMVerdict) -> list[_WordedCheck]:
    return [
        _WordedCheck(
            name="Convergence",
            grade=verdict.convergence.grade,
            fault="the estimation did not converge",
            evidence="Yes." if verdict.convergence.converged else "No.",
        ),
        _WordedCheck(
            name="History",
            grade=verdict.history.grade,
            fault="the history is short",
            evidence=f"{count(verdict.history.changes, 'change')}.",
        ),
        _worded_settling(verdict.settling),
        _worded_size(verdict.size),
        _WordedCheck(
            name="Jumps",
            grade=verdict.jumps.grade,
            fault="the history has jumps that GARCH cannot explain",
            evidence=f"The largest shock is {verdict.jumps.largest_shock:.1f} standard deviations.",
        ),
        _worded_residuals(verdict.autocorrelation, "Autocorrelation", fault="the residuals are autocorrelated"),
        _worded_residuals(verdict.clustering, "Clustering", fault="some clustering of volatility is missed"),
        _worded_residuals(verdict.symmetry, "Symmetry", fault="rises and falls move volatility differently"),
    ]


def _worded_settling(check: SettlingCheck) -> _WordedCheck:
    if check.integrated:
        evidence = f"Integrated: {components_named(check.integrated)}, with {check.variance_share:.0%} of the variance."
    else:
        evidence = "No component of the forwards is integrated."
    return _WordedCheck(
        name="Volatility settles", grade=check.grade, fault="shocks to volatility never fade", evidence=evidence
    )


def _worded_size(check: SizeCheck | SizeUnknown) -> _WordedCheck:
    if isinstance(check, SizeUnknown):
        fault = "the size of volatility cannot be checked"
        evidence = "The history is under a year."
    else:
        fault = (
            f"the forward rate at {in_years(check.worst_maturity)} gets {check.worst_ratio:.0%} of its historical "
            f"volatility (try {_REMEDIES[check.remedy]})"
        )
        evidence = (
            f"The model's is {check.lowest_ratio:.0%} to {check.highest_ratio:.0%} of the history's, over all forwards."
        )
    return _WordedCheck(name="Size of volatility", grade=check.grade, fault=fault, evidence=evidence)


def _worded_residuals(check: ResidualCheck, name: str, *, fault: str) -> _WordedCheck:
    level = f"{RESIDUAL_TEST_LEVEL:.0%}"
    if check.failing:
        evidence = f"{listing(check.tests, joiner='or')}: failed at {level} by {components_named(check.failing)}."
    else:
        evidence = f"{listing(check.tests)}: passed at {level}."
    return _WordedCheck(name=name, grade=check.grade, fault=fault, evidence=evidence)


def caplet_section(fit: BGMFit) -> Section:
    model = fit.model
    years = np.arange(len(model.forwards)) * QUARTER
    # The spot rate is fixed already, and has no caplet.
    black = np.append(np.nan, model.black_volatilities())
    normal_bp = 1e4 * np.append(np.nan, normal_volatilities(model))
    years_label = "Fixed in (years)"
    columns = [
        column("years", years_label, years, 2),
        column("forward_pct", "Forward today (%)", 100 * model.forwards, 3),
    ]
    traces = []
    for key, label, volatilities in (
        ("black_pct", "Caplet, from today", black),
        ("typical_pct", "Model, on average", fit.typical),
        ("realised_pct", "History, over quarters", fit.realised),
    ):
        columns.append(column(key, f"{label} (%)", 100 * volatilities, 2))
        traces.append(Trace(label, "caplets", x="years", y=key))
    columns.append(column("normal_bp", "Caplet, normal (bp)", normal_bp, 1))

    shifted = f", shifted {100 * model.shift:g}%" if model.shift else ""
    chart = Chart(
        title="Volatility for pricing",
        x_label=years_label,
        y_label=f"% a year{shifted}",
        traces=tuple(traces),
        caption=(
            f"Each caplet's Black volatility{shifted}. The model's average for a forward should be near what that "
            "forward did over quarters."
        ),
    )
    headline = min(_HEADLINE_FIXING, len(years) - 1)
    caplet = f"{tenor_name(years[headline])} caplet"
    black_text = f"{black[headline]:.1%}"
    normal_text = f"{normal_bp[headline]:.0f} bp"
    return Section(
        tables=(Table("caplets", "Caplet volatilities", tuple(columns), main=False),),
        charts=(chart,),
        finding=f"The {caplet}'s volatility is {black_text} (Black{shifted}), or {normal_text} (normal).",
        figures=(Figure(f"{caplet}{shifted}", black_text), Figure(f"{caplet}, normal", normal_text)),
    )
