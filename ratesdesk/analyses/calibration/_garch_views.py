"""The tables and charts of an orthogonal GARCH fit, and of the BGM volatilities that come from one."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from ratesdesk.analyses.calibration._estimates import correlation_columns
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    QUARTER,
    Array,
    Chart,
    Column,
    Figure,
    Floats,
    Handle,
    Table,
    Trace,
    column,
    count,
    info,
    listing,
    stacked,
    tenor_name,
    text_column,
    warning,
)
from ratesdesk.quant.garch import Component, OrthogonalGarch, residual_tests
from ratesdesk.quant.models import BGMFit

_DRAWN = 4  # series in one chart of volatilities


@dataclass(frozen=True, eq=False)
class Fitted:
    prefix: str  # of its tables' names
    what: str
    names: tuple[str, ...]
    tenors: Floats
    dates: Array  # at the end of each change
    step: float
    garch: OrthogonalGarch

    @property
    def first(self) -> np.datetime64:
        return self.dates[max(len(own.ar) for own in self.garch.components)]

    def table(self, name: str, title: str, columns: tuple[Column, ...], *, main: bool = False) -> Table:
        return Table(self.prefix + name, f"{title}, {self.what}", columns, main and not self.prefix)


def components_named(numbers: Iterable[int]) -> str:
    own = list(numbers)
    return f"component{'s' * (len(own) > 1)} {listing(own, 8)}"


def garch_section(fitted: Fitted, day: np.datetime64) -> Section:
    parts = _volatilities(fitted, day), _correlations(fitted, day), _components(fitted), _estimates(fitted)
    return Section(
        tuple(table for own in (*parts[2:], *parts[:2]) for table in own.tables),
        tuple(chart for own in parts for chart in own.charts),
        tuple(note for own in parts for note in own.notes),
    )


def _components(fitted: Fitted) -> Section:
    garch, size = fitted.garch, len(fitted.garch.components)
    shares = (
        column("component", "Component", np.arange(1, len(garch.shares) + 1), 0),
        column("share", "Share", garch.shares, 4),
        column("cumulative", "Cumulative", np.cumsum(garch.shares), 4),
        column("eigenvalue", "Eigenvalue", garch.shares * len(garch.shares), 3),
    )
    weights = [column(f"pc{j + 1}", f"Component {j + 1}", garch.weights[:, j], 3) for j in range(size)]
    loadings = [column(f"a{j + 1}", f"Loading {j + 1}", garch.loadings[:, j], 6) for j in range(size)]
    series = text_column("series", "Series", fitted.names), column("years", "Tenor (years)", fitted.tenors, 2)
    tables = [
        fitted.table("components", "Components", shares, main=True),
        fitted.table("weights", "Weights", (*series, *weights, *loadings)),
    ]
    traces = tuple(Trace(own.label, tables[1].name, "years", own.key) for own in weights)
    caption = (
        f"How each component moves the {fitted.what}. They hold "
        f"{listing((f'{own:.0%}' for own in garch.shares[:size]), 8)} of the variance."
    )
    notes = []
    if garch.rotation is not None:
        turned = (column(f"factor_{j + 1}", f"Factor {j + 1}", own, 4) for j, own in enumerate(garch.rotation.T))
        tables.append(
            fitted.table("rotation", "Rotation", (column("component", "Component", np.arange(1, size + 1), 0), *turned))
        )
        text = f"Rotating the components of the {fitted.what} gains {garch.gain:.1f} in log-likelihood"
        notes.append(
            info(f"{text}, for {count(size * (size - 1) // 2, 'angle')}. GARCH is fitted to the rotated ones.")
        )
    chart = Chart(f"Component weights, {fitted.what}", "Tenor (years)", "Weight", traces, None, "weights", caption)
    return Section(tuple(tables), (chart,), tuple(notes))


def _parameters(own: Component) -> dict[str, float]:
    def terms(name: str, values: Floats) -> dict[str, float]:
        return {f"{name}{number}": value for number, value in enumerate(values, start=1)}

    return {
        "constant": own.constant,
        **terms("ar", own.ar),
        "omega": own.omega,
        **terms("alpha", own.alpha),
        **terms("beta", own.beta),
    }


def _estimates(fitted: Fitted) -> Section:
    components = dict(enumerate(fitted.garch.components, start=1))
    every = list(components.values())
    models = (
        column("component", "Component", list(components), 0),
        text_column("model", "Model", (own.name for own in every)),
        column("omega", "ω", [own.omega for own in every], 4),
        column("alpha", "Σα", [own.alpha.sum() for own in every], 3),
        column("beta", "Σβ", [own.beta.sum() for own in every], 3),
        column("integrated", "Integrated", [own.integrated for own in every]),
        column("log_likelihood", "Log-likelihood", [own.log_likelihood for own in every], 2),
        column("bic", "BIC", [own.bic for own in every], 2),
        column("converged", "Converged", [own.converged for own in every]),
    )
    estimates, tests = {}, {}
    for number, own in components.items():
        values, outcomes = _parameters(own), residual_tests(own.standardised)
        estimates[str(number)] = (
            text_column("parameter", "Parameter", values),
            column("estimate", "Estimate", list(values.values()), 4),
            column("error", "Robust error", own.errors, 4),
        )
        statistics, p_values = np.array(list(outcomes.values())).T
        tests[str(number)] = (
            text_column("test", "Test", outcomes),
            column("statistic", "Statistic", statistics, 2),
            column("p_value", "p-value", p_values, 4),
            column("passes", "Passes at 5%", p_values >= 0.05),
        )
    tables = (
        fitted.table("garch", "GARCH", models, main=True),
        fitted.table("estimates", "Estimates", stacked("", "", "component", "Component", estimates).columns),
        fitted.table("tests", "Tests", stacked("", "", "component", "Component", tests).columns),
    )
    notes = []
    if not fitted.prefix:  # the verdict speaks for the forwards
        if integrated := [number for number, own in components.items() if own.integrated]:
            text = f"In the fit to the quotes, GARCH is integrated (α + β = 1) for {components_named(integrated)}"
            notes.append(warning(f"{text}: shocks to volatility never fade."))
        if not (fitted.garch.converged and all(own.converged for own in every)):
            notes.append(warning("The fit to the quotes did not converge. Do not rely on its volatilities."))
    return Section(tables, notes=tuple(notes))


def _volatilities(fitted: Fitted, day: np.datetime64) -> Section:
    yearly = 100 * fitted.garch.volatilities() / np.sqrt(fitted.step)
    columns = [column(f"volatility_{i + 1}_pct", f"{name} (%)", yearly[:, i], 2) for i, name in enumerate(fitted.names)]
    table = fitted.table("volatilities", "Volatilities", (column("date", "Date", fitted.dates), *columns))
    handle, charts = Handle(day.astype(datetime.date), "bgm", "surface_date"), []
    spread = np.unique(np.linspace(0, len(columns) - 1, _DRAWN).round().astype(int)).tolist()
    alone = {} if fitted.prefix else {f"of {name}": [i] for i, name in enumerate(fitted.names)}
    for words, shown in {f"of the {fitted.what}": spread, **alone}.items():
        last = shown[-1]
        caption = (
            f"{fitted.names[last]} ends at {yearly[-1, last]:.1f}% a year, against a median of "
            f"{np.nanmedian(yearly[:, last]):.1f}%. These are relative changes, after any shift."
        )
        traces = tuple(Trace(fitted.names[i], table.name, "date", columns[i].key) for i in shown)
        label = "% a year"
        charts.append(Chart(f"Volatility {words}", "Date", label, traces, None, "volatility", caption, handle=handle))
    return Section((table,), tuple(charts))


def _correlations(fitted: Fitted, day: np.datetime64) -> Section:
    if day < fitted.first:
        return Section()
    row = int(np.searchsorted(fitted.dates, day, side="right")) - 1
    matrix, names = fitted.garch.correlation(row), fitted.names
    table = fitted.table("correlation", "Correlation", correlation_columns(names, matrix))
    caption = f"On {fitted.dates[row]}, {names[0]} and {names[-1]} have a correlation of {matrix[0, -1]:.2f}."
    chart = Chart(f"Correlation of the {fitted.what}", heatmap=table.name, group="correlation", caption=caption)
    return Section((table,), (chart,), (info(f"The correlations of the {fitted.what} are for {fitted.dates[row]}."),))


def caplet_volatilities(fit: BGMFit) -> Section:
    model = fit.model
    years, black = np.arange(len(model.forwards)) * QUARTER, np.append(np.nan, model.black_volatilities())
    columns = (
        column("years", "Fixed in (years)", years, 2),
        column("forward_pct", "Forward today (%)", 100 * model.forwards, 3),
        column("black_pct", "Caplet, from today (%)", 100 * black, 2),
        column("typical_pct", "Model, on average (%)", 100 * fit.typical, 2),
        column("realised_pct", "History, over quarters (%)", 100 * fit.realised, 2),
    )
    traces = tuple(Trace(own.label[:-4], "caplets", "years", own.key) for own in columns[2:])
    # The normal volatility that gives an at-the-money caplet the same price.
    normal = (
        (model.forwards + model.shift)
        * scipy.special.erf(black * np.sqrt(years / 8))
        * np.sqrt(2 * np.pi / np.maximum(years, QUARTER))
    )
    shifted, lead = f", shifted {100 * model.shift:g}%" * bool(model.shift), min(4, len(years) - 1)
    caption = (
        f"Each caplet's Black volatility{shifted}. The model's average for a forward should be near what that forward "
        "did over quarters."
    )
    name = f"{tenor_name(years[lead])} caplet"
    return Section(
        (
            Table(
                "caplets",
                "Caplet volatilities",
                (*columns, column("normal_bp", "Caplet, normal (bp)", 1e4 * normal, 1)),
                main=False,
            ),
        ),
        (Chart("Volatility for pricing", columns[0].label, f"% a year{shifted}", traces, caption=caption),),
        finding=(
            f"The {name}'s volatility is {black[lead]:.1%} (Black{shifted}), or {1e4 * normal[lead]:.0f} bp (normal)."
        ),
        figures=(
            Figure(f"{name}{shifted}", f"{black[lead]:.1%}"),
            Figure(f"{name}, normal", f"{1e4 * normal[lead]:.0f} bp"),
        ),
    )
