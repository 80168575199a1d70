"""Tables and notes of estimates that several models share."""

from collections.abc import Mapping, Sequence

import numpy as np

from ratesdesk.core import Column, Floats, InputError, Note, Table, column, distinct, listing, text_column, warning
from ratesdesk.quant.numerics import (
    AT_BOUND,
    NOT_CONVERGED,
    Estimate,
    RatioTest,
    RatioVerdict,
    has_rival_peak,
    is_sound,
)

_TROUBLES = {
    AT_BOUND: "a parameter ran to the edge of what the model allows",
    NOT_CONVERGED: "the likelihood has no clear maximum",
}
_VERDICTS = {
    RatioVerdict.REJECTED: "rejected",
    RatioVerdict.NOT_REJECTED: "not rejected",
    RatioVerdict.NO_VERDICT: "no verdict",
}


def models_table(estimates: Mapping[str, Estimate], labels: Mapping[str, str]) -> Table:
    """A row for each model, with a value and an error for each parameter that has one of the `labels`."""
    rows = estimates.values()
    columns = [
        text_column("model", "Model", estimates),
        column("aic", "AIC", [estimate.aic for estimate in rows], 2),
        column("bic", "BIC", [estimate.bic for estimate in rows], 2),
        text_column("status", "Fit", (estimate.status for estimate in rows)),
    ]
    for parameter, label in labels.items():
        values = [estimate.values.get(parameter, np.nan) for estimate in rows]
        errors = [estimate.errors.get(parameter, np.nan) for estimate in rows]
        columns += [column(parameter, label, values, 3), column(f"{parameter}_se", "s.e.", errors, 3)]
    columns.append(column("log_likelihood", "Log-likelihood", [estimate.log_likelihood for estimate in rows], 2))
    return Table("models", "Models", tuple(columns))


def ratio_tests_table(tests: Sequence[RatioTest]) -> Table:
    columns = (
        text_column("model", "Model", (test.narrow for test in tests)),
        text_column("against", "Against", (test.wide for test in tests)),
        column("statistic", "Likelihood ratio", [test.statistic for test in tests], 2),
        column("freedom", "Degrees of freedom", [float(test.freedom) for test in tests], 0),
        column("p_value", "p-value", [test.p_value for test in tests], 4),
        text_column("verdict", "At 5%", (_VERDICTS[test.verdict] for test in tests)),
    )
    return Table("tests", "Likelihood-ratio tests", columns)


def require_sound(name: str, estimate: Estimate, *, setting: str, instead: str) -> None:
    """Refuse a fit with no clear maximum, and suggest giving the `setting` the value `instead`."""
    if not is_sound(estimate):
        text = f"{name} cannot be used on these data: {_TROUBLES[estimate.status]}. Use {instead}, or other dates."
        raise InputError(text, setting=setting, suggestion=instead)


def status_notes(estimates: Mapping[str, Estimate]) -> list[Note]:
    """Warn of the fits that are not sound, and of sound ones that have a rival peak."""
    notes = []
    for status, trouble in _TROUBLES.items():
        troubled = [name for name, estimate in estimates.items() if estimate.status == status]
        if troubled:
            text = (
                f"For {listing(troubled)}, {trouble}. Do not rely on those estimates; a simpler "
                "model or other dates may serve."
            )
            notes.append(warning(text))
    rivalled = [name for name, estimate in estimates.items() if is_sound(estimate) and has_rival_peak(estimate)]
    if rivalled:
        text = (
            f"For {listing(rivalled)}, searches from different starts end on different estimates that fit almost "
            "equally well. The standard errors understate the doubt, and another computer may choose otherwise."
        )
        notes.append(warning(text))
    return notes


def correlation_columns(names: Sequence[str], matrix: Floats) -> tuple[Column, ...]:
    """A correlation matrix as a heat map takes it: the names, and then a column for each."""
    keys = distinct(names, taken=["series"])
    columns = (column(key, name, correlations, 2) for key, name, correlations in zip(keys, names, matrix, strict=True))
    return text_column("series", "Series", names), *columns
