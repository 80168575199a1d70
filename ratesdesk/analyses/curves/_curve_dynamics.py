"""How a history of curves moved, section by section, each with its table, chart and sentence."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    QUARTER,
    Array,
    Chart,
    Column,
    Figure,
    Floats,
    InputError,
    Progress,
    Table,
    Trace,
    column,
    count,
    info,
    tenor_name,
    text_column,
    warning,
)
from ratesdesk.quant.curves import GROUP, HOLDING_DAYS
from ratesdesk.quant.curves import _diagnostics as diagnostics
from ratesdesk.quant.numerics import MOST_FOR_SHAPIRO, Normality, normality

_YEARS = "Maturity (years)"
_TESTS = ("Shapiro-Wilk", "Shapiro-Francia", "Skewness-kurtosis")
_COMPONENTS, _LOADINGS = 15, 4


def _maturities(quarters: Array) -> Column:
    return column("years", _YEARS, (quarters + 1) * QUARTER, 2)


def components(dates: Array, changes: Floats) -> Section:
    found = diagnostics.principal_components(changes)
    shares = found.shares[:_COMPONENTS] if found else np.empty(0)
    columns = (
        column("component", "Component", np.arange(1, len(shares) + 1), 0),
        column("share", "Share", shares, 4),
        column("cumulative", "Cumulative", np.cumsum(shares), 4),
        column("eigenvalue", "Eigenvalue", found.eigenvalues[:_COMPONENTS] if found else shares, 3),
    )
    table = Table("components", "Components", columns)
    if found is None:
        text = "There are no principal components: they need 30 dates whose curve has changed 91 days later."
        return Section((table,), notes=(warning(text),))
    used = dates[np.isfinite(changes[:, found.quarters[-1]])]
    periods = int(np.ptp(used).astype(int)) // HOLDING_DAYS + 1
    thin = warning(f"The principal components rest on only {count(periods, 'separate quarter')}. Use a longer history.")
    needed = int(np.searchsorted(np.cumsum(found.shares), 0.99)) + 1
    loadings = [column(f"pc{i}", f"Component {i}", own, 4) for i, own in enumerate(found.loadings[:_LOADINGS], start=1)]
    basis = (
        f"On the correlations of 91-day changes in forwards out to {tenor_name((found.quarters[-1] + 1) * QUARTER)}, "
        f"over {found.dates:,} dates."
    )
    return Section(
        (table, Table("loadings", "Loadings", (_maturities(found.quarters), *loadings), main=False)),
        (
            Chart(
                "Principal components",
                "Component",
                "Share",
                (Trace("Share of the variance", "components", "component", "share", "bars"),),
                group="pca",
                caption=basis,
            ),
            Chart(
                "Their loadings",
                _YEARS,
                "Loading",
                tuple(Trace(own.label, "loadings", "years", own.key) for own in loadings),
                group="pca",
                caption="How each component moves the forward curve.",
            ),
        ),
        (thin,) if periods < 12 else (),
        finding=(
            f"One factor explains {shares[0]:.1%} of the moves in forward rates, and it takes {needed} to reach 99%."
        ),
        figures=(Figure("Factors for 99%", str(needed)),),
    )


def humps_and_shifts(zeros: Floats) -> Section:
    moves, humps = diagnostics.shifts(zeros), np.bincount(diagnostics.humps(zeros))
    dates = np.array(list(moves.values()))
    shares, hump_shares = 100 * dates / max(dates.sum(), 1), 100 * humps / humps.sum()
    shifts = (
        text_column("move", "Move", ("All up", "All down", "Unchanged", "Twist")),
        column("dates", "Dates", dates, 0),
        column("share_pct", "Share (%)", shares, 2),
    )
    counts = (
        column("humps", "Humps", np.arange(len(humps)), 0),
        column("dates", "Dates", humps, 0),
        column("share_pct", "Share (%)", hump_shares, 2),
    )
    twists = f"The curve twists, with zero rates moving both ways, on {shares[-1]:.0f}% of dates."
    return Section(
        (Table("shifts", "Shifts", shifts), Table("humps", "Humps", counts)),
        (
            Chart(
                "Shifts against twists",
                "Move from the date before",
                "Dates (%)",
                (Trace("Share of dates", "shifts", "move", "share_pct", "bars"),),
                group="shapes",
                caption=f"{twists} A one-factor model moves them all one way.",
            ),
            Chart(
                "Humps",
                "Local minima and maxima",
                "Dates (%)",
                (Trace("Share of dates", "humps", "humps", "share_pct", "bars"),),
                group="shapes",
                caption=(
                    f"{hump_shares[0]:.0f}% of zero curves have no hump, and {hump_shares[2:].sum():.0f}% "
                    "have two or more."
                ),
            ),
        ),
        finding=twists,
        figures=(Figure("Twists", f"{shares[-1]:.0f}%"),),
    )


def volatility(forwards: Floats, changes: Floats, quarter: int) -> Section:
    if quarter >= forwards.shape[1]:
        raise InputError(f"The last forward is quarter {forwards.shape[1] - 1}, not {quarter}.", setting="quarter")
    found = diagnostics.volatility_by_level(forwards[:, quarter], changes[:, quarter])
    if found is None:
        return Section(
            notes=(info(f"Volatility against level needs {8 * GROUP} changes over 91 days, and positive rates."),)
        )
    groups = (
        column("level_pct", "Mean forward (%)", found.levels * 100, 3),
        column("volatility_bp", "91-day volatility (bp)", found.deviations * 1e4, 1),
        column("fitted_bp", "Cubic (bp)", found.fitted * 1e4, 1),
    )
    cubic = (
        *(column(f"b{power}", f"b{power} (for decimals)", [own], 6) for power, own in enumerate(found.coefficients)),
        column("flat_from_pct", "Flat from (%)", found.levels[-1:] * 100, 3),
        column("r2", "R²", [found.r_squared], 3),
    )
    traces = (
        Trace(f"Groups of {GROUP}", "volatility", "level_pct", "volatility_bp", "points"),
        Trace("Constrained cubic", "volatility", "level_pct", "fitted_bp"),
    )
    caption = (
        f"The level of the forward that starts in {count(3 * quarter, 'month')} explains "
        f"{max(found.r_squared, 0):.0%} of the "
        f"variation in its volatility, which runs from {found.fitted.min() * 1e4:.0f} to "
        f"{found.fitted.max() * 1e4:.0f} bp."
    )
    return Section(
        (Table("volatility", "Volatility by level", groups, main=False), Table("cubic", "Cubic", cubic)),
        (Chart("Volatility against level", "Forward rate (%)", "91-day volatility (bp)", traces, caption=caption),),
    )


def negative_rates(forwards: Floats, changes: Floats) -> Section:
    signs = diagnostics.by_sign(forwards, changes)
    columns = [_maturities(np.arange(forwards.shape[1]))]
    columns += [column(sign, f"Dates {sign}", dates, 0) for sign, (dates, _) in signs.items()]
    columns += [column(f"{sign}_bp", f"Volatility when {sign} (bp)", own * 1e4, 1) for sign, (_, own) in signs.items()]
    below, above = signs["negative"][1], signs["positive"][1]
    negative = int(np.sum((forwards < 0).any(axis=1)))
    caption = (
        f"Some forward was negative on {count(negative, 'date')}." if negative else "No forward was ever negative."
    )
    if (both := np.isfinite(below) & (above > 0)).any():
        caption += f" Volatility was then lower at {np.sum(below[both] < above[both])} of {both.sum()} maturities."
    traces = tuple(
        Trace(f"When {sign}", "signs", "years", f"{sign}_bp")
        for sign in ("positive", "negative")
        if np.isfinite(signs[sign][1]).any()
    )
    counts = (Trace("Dates with a negative forward", "signs", "years", "negative"),)
    charts = (
        Chart("Volatility by sign", _YEARS, "91-day volatility (bp)", traces, group="signs", caption=caption),
        Chart("Negative forwards", _YEARS, "Dates", counts, group="signs", caption=caption),
    )
    return Section(
        (Table("signs", "Negative forwards", tuple(columns), main=False),), tuple(own for own in charts if own.traces)
    )


def normal_tests(zeros: Floats, changes: Floats, progress: Progress) -> Section:
    quarters = zeros.shape[1]
    results = np.empty((2, quarters, len(_TESTS)))
    for k in range(quarters):
        progress.update(k / quarters)
        results[:, k] = normality(zeros[:, k]), normality(changes[:, k])
    columns, charts = [_maturities(np.arange(quarters))], []
    for (stem, what), own in zip((("zero", "zero rates"), ("change", "forward changes")), results, strict=True):
        keys = [f"{stem}_{test}" for test in Normality._fields]
        columns += [column(key, f"{test} p, {what}", p, 4) for key, test, p in zip(keys, _TESTS, own.T, strict=True)]
        if tested := int(np.isfinite(own).all(axis=1).sum()):
            caption = (
                f"All three tests reject normal {what} at 5% for {(own < 0.05).all(axis=1).sum()} of "
                f"{tested} maturities."
            )
            traces = tuple(Trace(test, "normality", "years", key) for key, test in zip(keys, _TESTS, strict=True))
            charts.append(
                Chart(f"Normality of {what}", _YEARS, "p-value", traces, group="normal", caption=caption, log_y=True)
            )
    text = "The normality tests assume independent values. Neighbouring dates are not, so the p-values are too small."
    if len(zeros) > MOST_FOR_SHAPIRO:
        text += f" The two Shapiro tests use at most {MOST_FOR_SHAPIRO:,} evenly spaced dates."
    return Section((Table("normality", "Normality", tuple(columns), main=False),), tuple(charts), (info(text),))
