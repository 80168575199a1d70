"""What the fitted short-rate models imply, set against the data."""

import numpy as np
import scipy

from ratesdesk.analyses.calibration._series_input import step_of
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    FREQUENCIES,
    Chart,
    Column,
    Figure,
    Floats,
    RateHistory,
    Table,
    Trace,
    column,
    info,
    listing,
    percent,
    text_column,
    warning,
)
from ratesdesk.quant.garch import ljung_box
from ratesdesk.quant.models import MODELS, ShortRateFit

_DRAWN = ("OU", "CIR", "AG", "OU-CEV", "CIR-CEV")
_BINS = 10


def _lines(table: str, columns: list[Column]) -> tuple[Trace, ...]:
    """A model keeps its colour from chart to chart."""
    names = (own.key.partition("_")[2] for own in columns)
    return tuple(
        Trace(name, table, "rate_pct", own.key, colour=_DRAWN.index(name) if name in _DRAWN else len(_DRAWN))
        for name, own in zip(names, columns, strict=True)
    )


def shapes(rates: RateHistory, fits: dict[str, ShortRateFit]) -> Section:
    values, step = rates.values[:, 0], step_of(rates)
    grid, drawn = np.linspace(values.min(), values.max(), 120), [name for name in _DRAWN if name in fits]
    groups = np.array_split(np.argsort(values[:-1], kind="stable"), min(12, len(values) // 10))
    changes = 100 * np.diff(values)
    observed = (
        column("rate_pct", "Mean rate (%)", [100 * values[own].mean() for own in groups], 3),
        column("drift", "Drift (% a year)", [changes[own].mean() / step for own in groups], 3),
        column("diffusion", "Diffusion (% a year)", [changes[own].std(ddof=1) / np.sqrt(step) for own in groups], 3),
    )
    columns, charts = [column("rate_pct", "Rate (%)", grid * 100, 3)], []
    for kind, caption in (
        ("diffusion", "How volatility grows with the level of the rate. This is what tells the models apart."),
        ("drift", "The expected change a year at each level. The data say little about it, as the scatter shows."),
    ):
        own = [
            column(f"{kind}_{name}", f"{kind.capitalize()}, {name} (%)", 100 * getattr(fits[name].model, kind)(grid), 3)
            for name in drawn
        ]
        reach = 5 * np.abs(next(seen.values for seen in observed if seen.key == kind)).max()
        far = {name: line for name, line in zip(drawn, own, strict=True) if np.abs(line.values).max() > reach}
        caption += f" Too far from the data to draw: {listing(far)}." if far else ""
        traces = (
            *_lines("shapes", [line for line in own if line not in far.values()]),
            Trace("Data, in groups", "observed", "rate_pct", kind, "points", colour=7),
        )
        charts.append(Chart(kind.capitalize(), "Rate (%)", "% points a year", traces, group="shapes", caption=caption))
        columns += own
    tables = (
        Table("shapes", "Drift and diffusion", tuple(columns), False),
        Table("observed", "Observed by level", observed, False),
    )
    return Section(tables, tuple(charts))


def autocorrelations(values: Floats, lags: int) -> Floats:
    centred = values - values.mean()
    return np.array([centred[k:] @ centred[:-k] for k in range(1, lags + 1)]) / (centred @ centred)


def uniformity(probabilities: Floats) -> tuple[float, float]:
    """The p-values of Kolmogorov-Smirnov against a uniform, and of Ljung-Box for independence."""
    return float(scipy.stats.kstest(probabilities, "uniform").pvalue), float(ljung_box(probabilities).p_value)


def transforms(rates: RateHistory, fits: dict[str, ShortRateFit], kept: str) -> Section:
    checks = np.array([uniformity(fit.transforms) for fit in fits.values()])
    own = fits[kept].transforms
    uniform, independent = checks[list(fits).index(kept)] >= 0.05
    shares = np.histogram(np.clip(own, 0, 1), _BINS, (0, 1))[0] / len(own)
    tables = (
        Table(
            "checks",
            "Checks",
            (
                text_column("model", "Model", fits),
                column("uniform_p", "Uniform, p-value", checks[:, 0], 4),
                column("independent_p", "Independent, p-value", checks[:, 1], 4),
            ),
        ),
        Table(
            "transforms",
            "Probability transforms",
            (column("date", "Date", rates.dates[1:]), column("probability", kept, own, 4)),
            False,
        ),
        Table(
            "deciles",
            "Their deciles",
            (column("decile", "Decile", np.arange(1, _BINS + 1), 0), column("share_pct", "Share (%)", 100 * shares, 1)),
            False,
        ),
    )
    level = f"Under {kept} these should all be 10%, and they {'are near enough' if uniform else 'are not'}."
    order = f"They should show no pattern over time, and they {'show none' if independent else 'do show one'}."
    charts = (
        Chart(
            "Probability transforms",
            "Decile of the forecast",
            "Outcomes (%)",
            (Trace(kept, "deciles", "decile", "share_pct", "bars"),),
            group="transforms",
            caption=level,
        ),
        Chart(
            "Transforms over time",
            "Date",
            "Probability",
            (Trace(kept, "transforms", "date", "probability", "points"),),
            group="transforms",
            caption=order,
        ),
    )
    faults = [
        text
        for passed, text in ((uniform, "the shape of the moves"), (independent, "their pattern over time"))
        if not passed
    ]
    text = f"{kept} misses {' and '.join(faults)} (at 5%). Take its extreme quantiles as approximate."
    return Section(tables, charts, (warning(text),) if faults else ())


def distributions(rates: RateHistory, fits: dict[str, ShortRateFit], kept: str) -> Section:
    step, period, values = step_of(rates), FREQUENCIES[rates.frequency or ""].period, rates.values[:, 0]
    lasting = [name for name, fit in fits.items() if not MODELS[name].varying and fit.model.stationarity()[0]]
    moments = [text_column("model", "Model", fits)]
    for key, label, years in (
        ("next", f"next {period}", step),
        ("year", "in a year", 1.0),
        ("long_run", "long run", np.inf),
    ):
        known = [
            name for name in fits if years == step or (name in lasting if np.isinf(years) else not MODELS[name].varying)
        ]
        found = {
            name: (*fits[name].model.mean_and_deviation(years), float(fits[name].model.quantile(0.5, years)))
            for name in known
        }
        table = percent([found.get(name, [np.nan] * 3) for name in fits])
        moments += [
            column(f"{key}_{what}_pct", f"{words}, {label} (%)", own, 3)
            for (what, words), own in zip(
                (("mean", "Mean"), ("deviation", "Deviation"), ("median", "Median")), table.T, strict=True
            )
        ]

    low, high = fits[kept].model.quantile([0.0005, 0.9995], step)
    near = np.linspace(low, high, 120)
    drawn = [name for name in dict.fromkeys((*_DRAWN, kept)) if name in fits]
    density = [
        column(f"density_{name}", f"Density, {name}", fits[name].model.density(near, step) / 100, 4) for name in drawn
    ]
    below = [column(f"cdf_{name}", f"CDF, {name}", fits[name].model.cdf(near, step), 4) for name in drawn]
    caption = f"Where each model expects the rate next {period}, from {values[-1]:.2%}."
    tables = [
        Table("moments", "Moments", tuple(moments)),
        Table("transition", "Next period", (column("rate_pct", "Rate (%)", near * 100, 3), *density, *below), False),
    ]
    charts = [
        Chart(
            f"Density next {period}",
            "Rate (%)",
            "Density",
            _lines("transition", density),
            group="laws",
            caption=caption,
        ),
        Chart(
            f"CDF next {period}", "Rate (%)", "Probability", _lines("transition", below), group="laws", caption=caption
        ),
    ]
    if drawn := [name for name in _DRAWN if name in lasting]:
        floor = -fits[kept].model.shift
        wide = np.linspace(max(values.min() - 0.3 * np.ptp(values), floor), values.max() + 0.3 * np.ptp(values), 151)[
            1:
        ]
        density = [
            column(f"density_{name}", f"Density, {name}", fits[name].model.density(wide, np.inf) / 100, 4)
            for name in drawn
        ]
        seen = column("history", "Density of the history", scipy.stats.gaussian_kde(values * 100)(wide * 100), 4)
        tables.append(
            Table("long_run", "Long run", (column("rate_pct", "Rate (%)", wide * 100, 3), *density, seen), False)
        )
        traces = (*_lines("long_run", density), Trace("History", "long_run", "rate_pct", "history", "dashed", colour=7))
        charts.append(
            Chart(
                "Long-run density",
                "Rate (%)",
                "Density",
                traces,
                group="laws",
                caption="Where each stationary model settles, against where the rate has been.",
            )
        )
    note = info(
        "A blank moment is infinite, or has no closed form: with a time-varying γ only the next period has one."
    )
    figures = (
        Figure(
            f"Next {period}, 90% range",
            " to ".join(f"{own:.2%}" for own in fits[kept].model.quantile([0.05, 0.95], step)),
        ),
    )
    return Section(tuple(tables), tuple(charts), (note,), figures=figures)
