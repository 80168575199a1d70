"""How the pricing of caps on an administered rate would have done (Beran and Ocker, 5.2 and 5.3)."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from ratesdesk.analyses.caps._renewal_input import Administered, RenewalSettings, SeriesChoice, administered
from ratesdesk.analyses.caps._strikes import margin_warnings
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
    has_administered_rate,
)
from ratesdesk.core import (
    Array,
    Chart,
    Column,
    Figure,
    Floats,
    InputError,
    Job,
    Progress,
    Report,
    Settings,
    Table,
    Trace,
    column,
    count,
    info,
    setting,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.caps import Backtest, Contracts, backtest, exact_forecast, simulated_forecast

_PAPER_WINDOW, _FEWEST_STARTS, _LINES = 70, 4, 4
_BP = "bp a year"


@dataclass(frozen=True)
class _Test(Settings):
    periods: int = setting(12, "Term", "The number of periods that each cap covers.", unit="periods", bounds=(1, 480))
    window: int | None = setting(
        None,
        "Fitted on",
        "How many of the latest rates each fit uses. If not given: the paper's 70 quarters, or 60% of the history.",
        unit="periods",
        bounds=(8, 100_000),
    )
    above: tuple[float, ...] = setting(
        tuple(own / 4 for own in range(1, 17)),
        "Fixed caps",
        "Over the rate at the start.",
        unit="% points",
        bounds=(-10, 20),
    )
    resetting_above: tuple[float, ...] = setting(
        (0.25, 0.5, 0.75), "Resetting caps", "Over the rate of the period before.", unit="% points", bounds=(-10, 20)
    )


@dataclass(frozen=True)
class CapBacktestSettings(RenewalSettings, _Test, SeriesChoice):
    paths: int | None = setting(
        None,
        "Paths",
        "Simulate each premium, as the paper does with 400.",
        bounds=(10, 100_000),
        blank="None: exact",
        advanced=True,
    )
    seed: int = setting(1, "Seed", "For simulated premiums.", bounds=(0, 10**12), advanced=True)


def priced(rate: Administered, window: int, settings: CapBacktestSettings, progress: Progress) -> Backtest:
    forecast = partial(exact_forecast, progress=progress.quiet())
    if settings.paths:
        forecast = partial(simulated_forecast, paths=settings.paths, rng=np.random.default_rng(settings.seed))
    strikes = np.unique(settings.above) / 100, np.unique(settings.resetting_above) / 100
    values = rate.rates.values[:, 0]
    return backtest(values, window, settings.periods, strikes, lambda own: rate.fit_to(own).model, forecast, progress)


def _run(job: Job, settings: CapBacktestSettings, progress: Progress) -> Report:
    rate = administered(job.dataset("rates"), settings.series, settings)
    rates, period = rate.rates, rate.frequency.period
    window = settings.window or max(min(_PAPER_WINDOW * rate.frequency.per_year // 4, int(0.6 * len(rates))), 8)
    if len(rates) - window - settings.periods + 1 < _FEWEST_STARTS:
        raise InputError(
            f"Fitting on {count(window, period)} and following {_FEWEST_STARTS} caps for {settings.periods} more takes "
            f"{window + settings.periods + _FEWEST_STARTS - 1}, and there are {len(rates)}. Use a "
            "shorter window or term.",
            setting="window",
        )
    test, notes = priced(rate, window, settings, progress), []
    dates = rates.dates[window - 1 :][: len(test.fixed.premium)]
    if test.refusals:
        row, error = next(iter(test.refusals.items()))
        text = f"The model cannot be fitted on {count(len(test.refusals), 'date')}. On {rates.dates[row]}: {error}"
        if np.isnan(test.fixed.premium).all():
            raise InputError(text, setting=error.setting or "window", suggestion=error.suggestion)
        notes.append(warning(f"{text} Caps that need those dates are left out.", error.setting or "window"))
    notes += margin_warnings(settings.above, "above") + margin_warnings(settings.resetting_above, "resetting_above")
    with suppress(InputError):  # the windows can be fitted where the whole history cannot
        notes += rate.phase_notes()
    kinds = {
        "Fixed": (test.fixed, np.unique(settings.above)),
        "Resetting": (test.resetting, np.unique(settings.resetting_above)),
    }
    kinds = {name: own for name, own in kinds.items() if np.isfinite(own[0].premium).any()}
    summary = stacked("summary", "By strike", "kind", "Cap", {name: _summary(*own) for name, own in kinds.items()})
    sections = _over_time(dates, kinds), _boxes(kinds)
    first = {own.key: own.values[0] for own in summary.columns}
    ahead = int(np.sum(summary["net_bp"].values[: len(kinds["Fixed"][1])] <= 1e-9))
    finding = (
        f"Of {count(int(first['contracts']), 'fixed cap')} at {first['above_pct']:+g} points, started "
        f"from {dates[0]} to "
        f"{dates[-1]}, the mean premium was {first['premium_bp']:.1f} {_BP} and the mean cost {first['cost_bp']:.1f}. "
        f"The worst lost {max(first['worst_bp'], 0):.0f} {_BP} after its premium. On average, premiums covered "
        f"costs at {ahead} of {count(len(kinds['Fixed'][1]), 'strike')}."
    )
    if "Resetting" in kinds:
        margin, worst = (
            summary[key].values[summary.groups("kind")["Resetting"][0]] for key in ("above_pct", "worst_bp")
        )
        finding += f" The worst resetting cap at {margin:+g} points lost {max(worst, 0):.0f} {_BP}."
    separate = int(first["contracts"]) // settings.periods + 1
    level = warning if separate < 10 else info
    traces = tuple(
        Trace(
            f"{kind}: {label}",
            "summary",
            "above_pct",
            key,
            "line" if label == "premium" else "points",
            rows=rows,
            colour=number,
        )
        for number, (kind, rows) in enumerate(summary.groups("kind").items())
        for label, key in (("premium", "premium_bp"), ("cost", "cost_bp"))
    )
    caption = "Where the line is over the points, the premiums covered what the caps cost, on average."
    how = f"simulated with {count(settings.paths, 'path')}" if settings.paths else "exact"
    return Report(
        f"Backtest of caps on {rates.names[0]}",
        (finding,),
        (
            Figure(f"Premium at {first['above_pct']:+g}", f"{first['premium_bp']:.1f} bp"),
            Figure("Cost", f"{first['cost_bp']:.1f} bp"),
            Figure("Worst net loss", f"{first['worst_bp']:z.0f} bp"),
            Figure("Caps that lost", f"{first['losing_pct']:.0f}%"),
        ),
        (
            Chart("Mean premium and cost", "Cap over the rate (% points)", _BP, traces, caption=caption),
            # A workbook has room for only the first charts, so the many of single strikes come last.
            *sorted((chart for own in sections for chart in own.charts), key=lambda own: own.group == "pairs"),
        ),
        (Table("summary", "By strike", summary.columns), *(table for own in sections for table in own.tables)),
        (
            *notes,
            level(f"The caps overlap, and amount to about {count(separate, 'separate term')}."),
            info(f"Each premium is {how} and undiscounted, and rests on the {count(window, period)} up to its date."),
            info("A resetting cap is priced again each period. Only the step comes from the whole history."),
            *rate.notes,
        ),
    )


def _summary(contracts: Contracts, strikes: Floats) -> tuple[Column, ...]:
    premium, cost = (1e4 * own[np.isfinite(own[:, 0])] for own in contracts)
    return (
        column("above_pct", "Over the rate (% points)", strikes, 2),
        column("contracts", "Start dates", np.full(len(strikes), len(cost)), 0),
        column("premium_bp", "Mean premium (bp)", premium.mean(axis=0), 1),
        column("cost_bp", "Mean cost (bp)", cost.mean(axis=0), 1),
        column("net_bp", "Mean net loss (bp)", (cost - premium).mean(axis=0), 1),
        column("worst_bp", "Worst net loss (bp)", (cost - premium).max(axis=0), 1),
        column("losing_pct", "Lost money (%)", 100 * np.mean(cost > premium + 1e-9, axis=0), 0),
    )


def _over_time(dates: Array, kinds: dict[str, tuple[Contracts, Floats]]) -> Section:
    parts, charts, row = {}, [], 0
    for kind, (contracts, strikes) in kinds.items():
        premium, cost = (1e4 * own.T.ravel() for own in contracts)
        parts[kind] = (
            column("above_pct", "Over the rate (% points)", np.repeat(strikes, len(dates)), 2),
            column("date", "Start", np.tile(dates, len(strikes))),
            column("premium_bp", "Premium (bp a year)", premium, 2),
            column("cost_bp", "Cost (bp a year)", cost, 2),
            column("net_bp", "Net loss (bp a year)", cost - premium, 2),
        )
        rows = {f"{own:+g}": (row + i * len(dates), row + (i + 1) * len(dates)) for i, own in enumerate(strikes)}
        shown = [list(rows)[i] for i in np.unique(np.linspace(0, len(rows) - 1, _LINES).astype(int))]
        for name, span in rows.items():
            pair = (
                Trace(label, "contracts", "date", f"{label.lower()}_bp", rows=span) for label in ("Premium", "Cost")
            )
            charts.append(
                Chart(
                    f"{kind} cap at {name}",
                    "Start",
                    _BP,
                    tuple(pair),
                    group="pairs",
                    caption="What was charged at each start, and what that cap went on to cost.",
                )
            )
        traces = tuple(Trace(f"{name} points", "contracts", "date", "net_bp", rows=rows[name]) for name in shown)
        charts.append(
            Chart(
                f"Net loss, {kind.lower()} caps",
                "Start",
                _BP,
                traces,
                group="net",
                caption="Cost less premium: above zero, the bank lost.",
            )
        )
        row += len(premium)
    return Section((stacked("contracts", "By start date", "kind", "Cap", parts),), tuple(charts))


def _boxes(kinds: dict[str, tuple[Contracts, Floats]]) -> Section:
    """The paper's Figure 4, with fixed caps near 1, 2 and 3 points; and the same for the net loss."""
    boxes: dict[str, Floats] = {}
    for kind, (contracts, strikes) in kinds.items():
        chosen = np.unique(np.abs(strikes - [[1], [2], [3]]).argmin(axis=1))
        if kind != "Fixed" or len(chosen) < 3:  # the least, the middle and the greatest
            chosen = np.unique(np.linspace(0, len(strikes) - 1, 3).astype(int))
        boxes |= {
            f"{kind[0]} {strikes[i]:g}": 1e4
            * np.array([contracts.premium[:, i], (contracts.loss - contracts.premium)[:, i]])
            for i in chosen
        }
    keys = {"least": "Least", "p25": "25% quantile", "p50": "Median", "p75": "75% quantile", "most": "Most"}
    values, parts = np.nanpercentile(list(boxes.values()), [0, 25, 50, 75, 100], axis=2), {}
    for number, name in enumerate(("Premium", "Net loss")):
        columns = (
            column(f"{key}_bp", f"{label} (bp)", own[:, number], 1)
            for (key, label), own in zip(keys.items(), values, strict=True)
        )
        parts[name] = text_column("cap", "Cap", boxes), *columns
    table, charts = stacked("boxes", "Box plots", "measure", "Of", parts), []
    for name, rows in table.groups("measure").items():
        traces = (
            Trace("Least to most", "boxes", "cap", "least_bp", "whisker", "most_bp", rows, colour=7),
            Trace("Middle half", "boxes", "cap", "p25_bp", "box", "p75_bp", rows, colour=0),
            Trace("Median", "boxes", "cap", "p50_bp", "points", rows=rows, colour=1),
        )
        caption = "The spread over start dates, for fixed (F) and resetting (R) caps."
        charts.append(
            Chart(
                f"{name}: fixed against resetting", "Cap over the rate (% points)", _BP, traces, None, "boxes", caption
            )
        )
    return Section((table,), tuple(charts))


CAP_BACKTEST = Analysis(
    "cap-backtest",
    "Administered rate: backtest",
    "Price caps on every past date, and set the premiums against what they went on to cost.",
    "Backtest",
    CapBacktestSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_administered_rate),),
)
