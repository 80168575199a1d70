"""The tables of the unit-root and break tests."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Column, Table, column, percent, stacked, text_column
from ratesdesk.quant.breaks import LEVELS_PCT, BreakTest, SeriesTests, beyond_chance, strictest_rejection

_TERM_LABELS = {"level": "Last rate (ρ − 1)", "impulse": "Impulse θ", "step": "Step δ", "slope": "Slope γ"}


class _Case(NamedTuple):
    """One series under one of Narayan and Popp's models."""

    series: SeriesTests
    model: str
    test: BreakTest


def _cases(tested: list[SeriesTests]) -> list[_Case]:
    return [_Case(series, model, test) for series in tested for model, test in series.breaks.items()]


def narayan_popp_table(tested: list[SeriesTests]) -> Table:
    cases = _cases(tested)
    columns = [
        text_column("series", "Series", (case.series.name for case in cases)),
        text_column("model", "Model", (case.model for case in cases)),
        column("statistic", "Statistic", [case.test.statistic for case in cases], 4),
        text_column("verdict", "Unit root", (_verdict(case.test) for case in cases)),
    ]
    for number in (1, 2):
        before = [case.series.rates.dates[case.test.breaks[number - 1]] for case in cases]
        after = [case.series.rates.dates[case.test.breaks[number - 1] + 1] for case in cases]
        columns.append(column(f"break{number}", f"Break {number} follows", before))
        columns.append(column(f"after{number}", f"Regime {number + 1} starts", after))
    columns.append(column("lags", "Lags", [case.test.lags for case in cases], 0))
    for position, level in enumerate(LEVELS_PCT):
        critical_values = [case.test.critical_values[position] for case in cases]
        columns.append(column(f"critical_{level}", f"Critical at {level}%", critical_values, 3))
    return Table("narayan_popp", "Narayan-Popp", tuple(columns))


def _verdict(test: BreakTest) -> str:
    level = strictest_rejection(test)
    return "not rejected" if level is None else f"rejected at {level}%"


def classical_table(tested: list[SeriesTests]) -> Table:
    tests = [test for series in tested for test in series.classical]
    columns = (
        text_column("series", "Series", (series.name for series in tested for _ in series.classical)),
        text_column("test", "Test", (test.name for test in tests)),
        text_column("terms", "About a", (test.terms for test in tests)),
        column("statistic", "Statistic", [test.statistic for test in tests], 3),
        column("p_value", "p-value", [test.p_value for test in tests], 4),
        column("lags", "Lags", [test.lags for test in tests], 0),
        column("stationary", "Stationary at 5%", [test.stationary for test in tests]),
    )
    return Table("unit_roots", "Without breaks", columns)


def coefficients_table(tested: list[SeriesTests]) -> Table:
    cases = _cases(tested)
    columns = (
        text_column("series", "Series", (case.series.name for case in cases for _ in case.test.terms)),
        text_column("model", "Model", (case.model for case in cases for _ in case.test.terms)),
        text_column("term", "Term", (_term_label(term) for case in cases for term in case.test.terms)),
        column("coefficient", "Coefficient (rates in %)", np.hstack([case.test.coefficients for case in cases]), 5),
        column("t_ratio", "t-ratio", np.hstack([case.test.t_ratios for case in cases]), 3),
    )
    return Table("coefficients", "Coefficients", columns, main=False)


def _term_label(term: str) -> str:
    """As in 'Impulse θ 1' for 'impulse_1'."""
    stem, _, number = term.partition("_")
    return f"{_TERM_LABELS.get(stem, stem.capitalize())} {number}".strip()


def histories_table(tested: list[SeriesTests]) -> Table:
    parts = {
        series.name: (
            column("date", "Date", series.rates.dates),
            column("rate_pct", "Rate (%)", percent(series.rates.values[:, 0]), 3),
        )
        for series in tested
    }
    return stacked("history", "History tested", key="series", label="Series", parts=parts)


def break_dates_table(tested: list[SeriesTests]) -> Table:
    parts = {series.name: _break_columns(series) for series in tested}
    return stacked("break_dates", "Break dates", key="series", label="Series", parts=parts)


def _break_columns(series: SeriesTests) -> tuple[Column, ...]:
    rows = np.array(series.dating.breaks)
    dates = series.rates.dates
    rates = series.rates.values[:, 0]
    return (
        column("date", "Last date before", dates[rows]),
        column("after", "First date after", dates[rows + 1]),
        column("rate_pct", "Rate before (%)", percent(rates[rows]), 3),
        column("jump_bp", "Jump (bp)", (rates[rows + 1] - rates[rows]) * 1e4, 1),
        column("stands_out", "Beyond chance", beyond_chance(series.dating)),
    )
