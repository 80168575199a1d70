"""The tables and charts of an HJM calibration."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    QUARTER,
    Array,
    Chart,
    Column,
    Style,
    Table,
    Trace,
    column,
    count,
    info,
    stacked,
    tenor_name,
    text_column,
)
from ratesdesk.quant.models import HELD_OUT, KINDS, Evidence, HJMFit, Sample

VOLATILITIES = {"constant": "Constant", "cubic": "Cubic in the level"}
_YEARS, _BP = "Maturity (years)", "Quarterly volatility (bp)"
_LEVELS = 41
_KIND_COLOURS = (None, 7, 1, 2, 0)  # as in the paper's Exhibit IX


def _forwards(quarters: Array) -> tuple[Column, Column]:
    return column("quarter", "Forward", quarters, 0), column("years", _YEARS, (quarters + 1) * QUARTER, 2)


def _names(fit: HJMFit) -> list[str]:
    return [tenor_name(own) for own in fit.model.factors]


def factor_table(fit: HJMFit, sample: Sample) -> Table:
    model = fit.model
    own, rows = (
        (model._drivers - 1, np.arange(len(model.factors))),
        [sample.rows(sample.regimes[k - 1], k) for k in model._drivers],
    )
    columns = (
        column("factor", "Factor", own[1] + 1, 0),
        text_column("maturity", "Maturity", _names(fit)),
        column("start", "From", np.array([sample.dates[used][0] for used in rows])),
        column("changes", "Changes", fit.observations[own[0]], 0),
        column("forward_pct", "Forward today (%)", 100 * model.forwards[model._drivers], 3),
        column("volatility_bp", "Own volatility today (bp)", 1e4 * model.loadings()[own], 1),
        column("premium", "Risk premium", model.premium, 3),
    )
    return Table("factors", "Factors", columns)


def accuracy(fits: dict[str, dict[int, HJMFit]], kept: str) -> Section:
    counts = sorted(fits["constant"])
    size = len(fits["constant"][1].rmse)

    def joined(kind: str, name: str) -> Array:
        return np.concatenate([getattr(fits[kind][own], name) for own in counts])

    columns = (
        column("factors", "Factors", np.repeat(counts, size), 0),
        *_forwards(np.tile(np.arange(1, size + 1), len(counts))),
        column("changes", "Changes", joined("constant", "observations"), 0),
        column("adjusted_r2", "Adjusted R², constant", joined("constant", "adjusted_r2"), 4),
        column("cubic_r2", "Adjusted R², cubic", joined("cubic", "adjusted_r2"), 4),
        column("rmse_bp", "RMSE, constant (bp)", 1e4 * joined("constant", "rmse"), 2),
        column("cubic_rmse_bp", "RMSE, cubic (bp)", 1e4 * joined("cubic", "rmse"), 2),
    )
    charts = []
    for name, label, keys, caption in (
        ("Adjusted R²", "Adjusted R²", columns[4:6], "A factor's own forward is explained in full, by construction."),
        ("RMSE", "RMSE (bp)", columns[6:], "What the factors leave of each forward's 91-day change."),
    ):
        for kind, key in sorted(zip(VOLATILITIES, keys, strict=True), key=lambda own: own[0] != kept):
            style: Style = "line" if size > 1 else "points"
            traces = tuple(
                Trace(count(own, "factor"), "accuracy", "years", key.key, style, rows=(i * size, (i + 1) * size))
                for i, own in enumerate(counts)
            )
            charts.append(Chart(f"{name}, {kind} volatility", _YEARS, label, traces, group="fit", caption=caption))
    medians = (
        column("factors", "Factors", counts, 0),
        *(
            column(own.key, f"Median {own.label}", np.median(own.values.reshape(-1, size), axis=1), own.decimals)
            for own in columns[4:]
        ),
    )
    tables = Table("median_accuracy", "Typical accuracy", medians), Table("accuracy", "Accuracy", columns, main=False)
    return Section(tables, tuple(charts))


def significant_factors(fit: HJMFit, kinds: Array) -> Section:
    names, parts = np.array(_names(fit)), {}
    for number, kind in enumerate(KINDS[1:], start=1):
        rows, factors = np.nonzero(kinds == number)
        parts[kind] = (
            *_forwards(rows + 1),
            column("factor", "Factor", factors + 1, 0),
            text_column("maturity", "Factor's maturity", names[factors].tolist()),
        )
    table = stacked("significance", "Significant factors", "kind", "Volatility", parts)
    traces = tuple(
        Trace(kind, "significance", "years", "factor", "points", rows=rows, colour=_KIND_COLOURS[KINDS.index(kind)])
        for kind, rows in table.groups("kind").items()
    )
    caption = (
        f"Volatility is constant in {np.sum(kinds == 2):,} of {count(int(np.sum(kinds > 1)), 'significant pair')} of "
        "factor and forward. The tests are at 5%, by Newey-West. Neighbouring cells share their evidence, so chance "
        "alone can colour a whole stretch."
    )
    chart = Chart("Significant factors", _YEARS, "Factor", traces, caption=caption, y_names=tuple(names.tolist()))
    return Section((table,), (chart,))


def volatility_functions(fit: HJMFit) -> Section:
    model, names = fit.model, _names(fit)
    today, quarters = 1e4 * model.loadings(), np.arange(1, len(model.forwards))
    by_factor = [column(f"factor_{j + 1}_bp", f"{name} (bp)", today[:, j], 2) for j, name in enumerate(names)]
    total = column("total_bp", "All factors (bp)", np.linalg.norm(today, axis=1), 2)
    traces = tuple(
        Trace(own.label[:-5], "loadings", "years", own.key, "dashed" if own is total else "line")
        for own in (*by_factor, total)
    )
    caption = "How far a shock of one standard deviation in each factor moves each forward, at today's rates."
    charts = [Chart("Volatility by maturity", _YEARS, _BP, traces, caption=caption)]
    tables = [Table("loadings", "Volatility today", (*_forwards(quarters), *by_factor, total), main=False)]

    parts = {}
    for j, (name, k) in enumerate(zip(names, model._drivers.tolist(), strict=True)):
        low, high = model.bounds[k - 1, j]
        levels = np.linspace(low - 0.1 * (high - low) - 0.001, high + 0.2 * (high - low) + 0.001, _LEVELS)
        own = [model.loadings(level)[k - 1, j] for level in levels]
        parts[name] = (
            column("level_pct", "Forward (%)", 100 * levels, 3),
            column("volatility_bp", _BP, 1e4 * np.array(own), 2),
        )
    tables.append(stacked("functions", "Volatility by level", "factor", "Factor", parts))
    traces = tuple(
        Trace(name, "functions", "level_pct", "volatility_bp", rows=rows)
        for name, rows in tables[1].groups("factor").items()
    )
    caption = (
        "Each factor's own volatility, at each level of its forward. It is flat beyond the usual range of the data."
    )
    charts.append(Chart("Volatility by level", "Forward rate (%)", _BP, traces, caption=caption))

    rows, factors = np.nonzero(model.volatility.any(axis=2))
    errors = np.sqrt(np.maximum(np.diagonal(fit.covariance[rows, factors], axis1=1, axis2=2), 0))
    columns = [*_forwards(rows + 1), text_column("factor", "Factor", np.array(names)[factors].tolist())]
    for power in range(4 if model.volatility[..., 1:].any() else 1):
        columns.append(column(f"b{power}", f"b{power}", model.volatility[rows, factors, power], 6))
        columns.append(column(f"b{power}_error", f"b{power} error", np.where(errors > 0, errors, np.nan)[:, power], 6))
    for end, (key, label) in enumerate((("low_pct", "Lower bound (%)"), ("high_pct", "Upper bound (%)"))):
        columns.append(column(key, label, 100 * model.bounds[rows, factors, end], 3))
    tables.append(Table("coefficients", "Coefficients", tuple(columns), main=False))
    text = "Coefficients give σ over one quarter, in decimals, as a cubic in the factor's forward less its lower bound."
    if model.volatility[..., 1:].any():
        text += " Their errors take the factors as known, and so are too small; those of constant volatility do not."
    return Section(tuple(tables), tuple(charts), (info(text),))


def comparison(evidence: dict[str, Evidence], better: str, kept: str) -> Section:
    constant, cubic = evidence["constant"], evidence["cubic"]
    columns = (
        text_column("volatility", "Volatility", evidence),
        column("log_likelihood", "Log-likelihood", [own.log_likelihood for own in evidence.values()], 1),
        column("parameters", "Parameters", [own.parameters for own in evidence.values()], 0),
        column("aic", "AIC", [own.aic for own in evidence.values()], 1),
        column("held_out", "Held-out log-likelihood", [own.held_out for own in evidence.values()], 1),
        column("kept", "Kept", [own == kept for own in evidence]),
    )
    by_aic = "cubic" if cubic.aic < constant.aic else "constant"
    if np.isnan(cubic.held_out):
        finding = f"AIC favours {by_aic} volatility, but the history is too short to test that on held-out dates"
    elif (cubic.held_out > constant.held_out) == (by_aic == "cubic"):
        finding = f"Both AIC and held-out dates favour {by_aic} volatility"
    else:
        finding = f"AIC favours {by_aic} volatility, but held-out dates do not"
    finding += "." if kept == by_aic and "Both" in finding else f"; {kept} is kept{' as you chose' * (kept != better)}."
    text = (
        f"The likelihoods count overlapping changes as separate quarters. The last {HELD_OUT:.0%} of "
        "dates are held out."
    )
    return Section((Table("volatility", "Constant or cubic", columns),), notes=(info(text),), finding=finding)
