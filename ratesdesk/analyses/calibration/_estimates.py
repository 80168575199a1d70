"""Tables and notes of estimates that several models share."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ratesdesk.core import Column, Floats, InputError, Note, Table, column, distinct, listing, text_column, warning
from ratesdesk.quant.numerics import AT_BOUND, CONVERGED, NOT_CONVERGED, Estimate

_UNIT_ROOT = ("Merton", "OU")
_TROUBLE = {
    AT_BOUND: "a parameter ran to the edge of what the model allows",
    NOT_CONVERGED: "the likelihood has no clear maximum",
}


def models_table(estimates: Mapping[str, Estimate], labels: Mapping[str, str]) -> Table:
    """`labels` name the parameters, by key."""
    every = list(estimates.values())
    columns = [
        text_column("model", "Model", estimates),
        column("aic", "AIC", [own.aic for own in every], 2),
        column("bic", "BIC", [own.bic for own in every], 2),
        text_column("status", "Fit", (own.status for own in every)),
    ]
    for key, label in labels.items():
        columns.append(column(key, label, [own.values.get(key, np.nan) for own in every], 3))
        columns.append(column(f"{key}_se", "s.e.", [own.errors.get(key, np.nan) for own in every], 3))
    columns.append(column("log_likelihood", "Log-likelihood", [own.log_likelihood for own in every], 2))
    return Table("models", "Models", tuple(columns))


def ratio_tests(estimates: Mapping[str, Estimate], nested: Iterable[tuple[str, str]]) -> Table:
    pairs = [pair for pair in nested if all(own in estimates and np.isfinite(estimates[own].aic) for own in pair)]
    ratios, freedom, chances = np.reshape(
        [estimates[wide].against(estimates[narrow]) for narrow, wide in pairs], (-1, 3)
    ).T
    if _UNIT_ROOT in pairs:  # no reversion is a unit root, where χ² rejects far too often
        from statsmodels.tsa.adfvalues import mackinnonp  # slow to import

        row = pairs.index(_UNIT_ROOT)
        chances[row] = mackinnonp(np.sign(estimates["OU"].values["a1"]) * np.sqrt(ratios[row]))
    sound = np.array([all(estimates[own].status == CONVERGED for own in pair) for pair in pairs], dtype=bool)
    verdicts = (
        "no verdict" if not ok else "rejected" if p < 0.05 else "not rejected"
        for ok, p in zip(sound, chances, strict=True)
    )
    columns = (
        text_column("model", "Model", (narrow for narrow, _ in pairs)),
        text_column("against", "Against", (wide for _, wide in pairs)),
        column("statistic", "Likelihood ratio", ratios, 2),
        column("freedom", "Degrees of freedom", freedom, 0),
        column("p_value", "p-value", np.where(sound, chances, np.nan), 4),
        text_column("verdict", "At 5%", verdicts),
    )
    return Table("tests", "Likelihood-ratio tests", columns)


def best_by_bic(estimates: Mapping[str, Estimate]) -> str:
    sound = [name for name, own in estimates.items() if own.status == CONVERGED]
    if not sound:
        raise InputError(
            "No model could be fitted soundly. Look for outliers, or try other dates or another frequency."
        )
    return min(sound, key=lambda name: estimates[name].bic)


def require_sound(name: str, estimate: Estimate, setting: str, instead: str) -> None:
    if estimate.status != CONVERGED:
        text = f"{name} cannot be used on these data: {_TROUBLE[estimate.status]}. Use {instead}, or other dates."
        raise InputError(text, setting=setting, suggestion=instead)


def status_notes(estimates: Mapping[str, Estimate]) -> list[Note]:
    found = {status: [name for name, own in estimates.items() if own.status == status] for status in _TROUBLE}
    notes = [
        warning(
            f"For {listing(names)}, {_TROUBLE[status]}. Do not rely on those estimates; a simpler "
            "model or other dates may serve."
        )
        for status, names in found.items()
        if names
    ]
    if rivalled := [name for name, own in estimates.items() if own._rivalled and own.status not in _TROUBLE]:
        text = (
            f"For {listing(rivalled)}, searches from different starts end on different estimates that fit almost "
            "equally well. The standard errors understate the doubt, and another computer may choose otherwise."
        )
        notes.append(warning(text))
    return notes


def correlation_columns(names: Sequence[str], matrix: Floats) -> tuple[Column, ...]:
    keys = distinct(names, taken=["series"])
    columns = (column(key, name, own, 2) for key, name, own in zip(keys, names, matrix, strict=True))
    return text_column("series", "Series", names), *columns
