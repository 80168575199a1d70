"""The tables and charts of an orthogonal GARCH fit."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ratesdesk.analyses.calibration._estimates import correlation_columns
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Array,
    Chart,
    Column,
    Floats,
    Handle,
    Note,
    Table,
    Trace,
    column,
    count,
    info,
    listing,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.garch import Component, OrthogonalGarch, has_converged, residual_tests

_MOST_DRAWN = 4  # series in one chart of volatilities
_TENOR = "Tenor (years)"


class GarchSubject(StrEnum):
    """What GARCH was fitted to. Each value is its name in titles and notes."""

    QUOTES = "quotes"
    FORWARDS = "forwards"


@dataclass(frozen=True, eq=False)
class LabelledGarch:
    """A fit, with the names and dates of what it was fitted to."""

    garch: OrthogonalGarch
    subject: GarchSubject
    names: tuple[str, ...]
    tenors: Floats
    dates: Array  # at the end of each change
    step: float  # in years

    @property
    def is_of_quotes(self) -> bool:
        return self.subject == GarchSubject.QUOTES

    @property
    def first_date(self) -> np.datetime64:
        """The first date on which every component has the lags for a variance."""
        return self.dates[max(len(component.ar) for component in self.garch.components)]

    @property
    def share_modelled(self) -> float:
        """The share of the variance that is in the components that were modelled."""
        return float(self.garch.shares[: len(self.garch.components)].sum())

    def table(self, name: str, title: str, columns: tuple[Column, ...], *, main: bool = False) -> Table:
        """One of its tables. Those of the forwards have a prefix to their names, and none is a main one."""
        return Table(
            name=name if self.is_of_quotes else f"forward_{name}",
            title=f"{title}, {self.subject}",
            columns=columns,
            main=main and self.is_of_quotes,
        )


def components_named(numbers: Iterable[int]) -> str:
    """Such as "component 1", or "components 2 and 3"."""
    numbers = list(numbers)
    noun = "components" if len(numbers) > 1 else "component"
    return f"{noun} {listing(numbers, 8)}"


def garch_section(fit: LabelledGarch, surface_date: np.datetime64) -> Section:
    volatilities = _volatilities(fit, surface_date)
    correlations = _correlations(fit, surface_date)
    components = _components(fit)
    notes = [*correlations.notes, *components.notes]
    if fit.is_of_quotes:  # the verdict speaks for the forwards
        notes += _doubts_about_quotes(fit.garch)
    return Section(
        tables=(*components.tables, *_estimate_tables(fit), *volatilities.tables, *correlations.tables),
        charts=(*volatilities.charts, *correlations.charts, *components.charts),
        notes=tuple(notes),
    )


def _components(fit: LabelledGarch) -> Section:
    garch = fit.garch
    size = len(garch.components)
    share_columns = (
        column("component", "Component", np.arange(1, len(garch.shares) + 1), 0),
        column("share", "Share", garch.shares, 4),
        column("cumulative", "Cumulative", np.cumsum(garch.shares), 4),
        column("eigenvalue", "Eigenvalue", garch.shares * len(garch.shares), 3),
    )
    weights = [column(f"pc{j + 1}", f"Component {j + 1}", garch.weights[:, j], 3) for j in range(size)]
    loadings = [column(f"a{j + 1}", f"Loading {j + 1}", garch.loadings[:, j], 6) for j in range(size)]
    series = (text_column("series", "Series", fit.names), column("years", _TENOR, fit.tenors, 2))
    weight_table = fit.table("weights", "Weights", (*series, *weights, *loadings))
    tables = [fit.table("components", "Components", share_columns, main=True), weight_table]

    shares = listing((f"{share:.0%}" for share in garch.shares[:size]), 8)
    chart = Chart(
        title=f"Component weights, {fit.subject}",
        x_label=_TENOR,
        y_label="Weight",
        traces=tuple(Trace(weight.label, weight_table.name, x="years", y=weight.key) for weight in weights),
        group="weights",
        caption=f"How each component moves the {fit.subject}. They hold {shares} of the variance.",
    )
    notes = []
    if garch.rotation is not None:
        numbers = column("component", "Component", np.arange(1, size + 1), 0)
        factors = [column(f"factor_{j + 1}", f"Factor {j + 1}", garch.rotation[:, j], 4) for j in range(size)]
        tables.append(fit.table("rotation", "Rotation", (numbers, *factors)))
        text = (
            f"Rotating the components of the {fit.subject} gains {garch.gain:.1f} in log-likelihood, for "
            f"{count(size * (size - 1) // 2, 'angle')}. GARCH is fitted to the rotated ones."
        )
        notes.append(info(text))
    return Section(tables=tuple(tables), charts=(chart,), notes=tuple(notes))


def _estimate_tables(fit: LabelledGarch) -> tuple[Table, ...]:
    components = fit.garch.components
    models = (
        column("component", "Component", np.arange(1, len(components) + 1), 0),
        text_column("model", "Model", (component.name for component in components)),
        column("omega", "ω", [component.omega for component in components], 4),
        column("alpha", "Σα", [component.alpha.sum() for component in components], 3),
        column("beta", "Σβ", [component.beta.sum() for component in components], 3),
        column("integrated", "Integrated", [component.integrated for component in components]),
        column("log_likelihood", "Log-likelihood", [component.log_likelihood for component in components], 2),
        column("bic", "BIC", [component.bic for component in components], 2),
        column("converged", "Converged", [component.converged for component in components]),
    )
    return (
        fit.table("garch", "GARCH", models, main=True),
        fit.table("estimates", "Estimates", _by_component(map(_parameter_columns, components))),
        fit.table("tests", "Tests", _by_component(map(_test_columns, components))),
    )


def _by_component(parts: Iterable[tuple[Column, ...]]) -> tuple[Column, ...]:
    """Each component's columns one under another, with a first column of the components' numbers."""
    numbered = {str(number): part for number, part in enumerate(parts, start=1)}
    return stacked("", "", "component", "Component", numbered).columns


def _parameter_columns(component: Component) -> tuple[Column, ...]:
    def numbered(name: str, values: Floats) -> dict[str, float]:
        return {f"{name}{number}": value for number, value in enumerate(values, start=1)}

    estimates = {
        "constant": component.constant,
        **numbered("ar", component.ar),
        "omega": component.omega,
        **numbered("alpha", component.alpha),
        **numbered("beta", component.beta),
    }
    return (
        text_column("parameter", "Parameter", estimates),
        column("estimate", "Estimate", list(estimates.values()), 4),
        column("error", "Robust error", component.errors, 4),
    )


def _test_columns(component: Component) -> tuple[Column, ...]:
    outcomes = residual_tests(component.standardised)
    p_values = np.array([outcome.p_value for outcome in outcomes.values()])
    return (
        text_column("test", "Test", (test.value for test in outcomes)),
        column("statistic", "Statistic", [outcome.statistic for outcome in outcomes.values()], 2),
        column("p_value", "p-value", p_values, 4),
        column("passes", "Passes at 5%", p_values >= 0.05),
    )


def _doubts_about_quotes(garch: OrthogonalGarch) -> list[Note]:
    notes = []
    integrated = [number for number, component in enumerate(garch.components, start=1) if component.integrated]
    if integrated:
        text = f"In the fit to the quotes, GARCH is integrated (α + β = 1) for {components_named(integrated)}"
        notes.append(warning(f"{text}: shocks to volatility never fade."))
    if not has_converged(garch):
        notes.append(warning("The fit to the quotes did not converge. Do not rely on its volatilities."))
    return notes


def _volatilities(fit: LabelledGarch, surface_date: np.datetime64) -> Section:
    yearly_pct = 100 * fit.garch.volatilities() / np.sqrt(fit.step)
    columns = [
        column(f"volatility_{series + 1}_pct", f"{name} (%)", yearly_pct[:, series], 2)
        for series, name in enumerate(fit.names)
    ]
    table = fit.table("volatilities", "Volatilities", (column("date", "Date", fit.dates), *columns))
    handle = Handle(date=surface_date.astype(datetime.date), command="bgm", setting="surface_date")

    evenly_spread = np.unique(np.linspace(0, len(columns) - 1, _MOST_DRAWN).round().astype(int)).tolist()
    series_by_title = {f"Volatility of the {fit.subject}": evenly_spread}
    if fit.is_of_quotes:
        series_by_title |= {f"Volatility of {name}": [series] for series, name in enumerate(fit.names)}
    charts = []
    for title, drawn in series_by_title.items():
        longest = drawn[-1]
        caption = (
            f"{fit.names[longest]} ends at {yearly_pct[-1, longest]:.1f}% a year, against a median of "
            f"{np.nanmedian(yearly_pct[:, longest]):.1f}%. These are relative changes, after any shift."
        )
        chart = Chart(
            title=title,
            x_label="Date",
            y_label="% a year",
            traces=tuple(Trace(fit.names[series], table.name, x="date", y=columns[series].key) for series in drawn),
            group="volatility",
            caption=caption,
            handle=handle,
        )
        charts.append(chart)
    return Section(tables=(table,), charts=tuple(charts))


def _correlations(fit: LabelledGarch, surface_date: np.datetime64) -> Section:
    if surface_date < fit.first_date:
        return Section()
    row = int(np.searchsorted(fit.dates, surface_date, side="right")) - 1
    date = fit.dates[row]
    matrix = fit.garch.correlation(row)
    table = fit.table("correlation", "Correlation", correlation_columns(fit.names, matrix))
    chart = Chart(
        title=f"Correlation of the {fit.subject}",
        heatmap=table.name,
        group="correlation",
        caption=f"On {date}, {fit.names[0]} and {fit.names[-1]} have a correlation of {matrix[0, -1]:.2f}.",
    )
    note = info(f"The correlations of the {fit.subject} are for {date}.")
    return Section(tables=(table,), charts=(chart,), notes=(note,))
