"""The scores of a backtest as a ranking, with its tables and charts."""

from collections.abc import Sequence

import numpy as np
import scipy

from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Array,
    Chart,
    Figure,
    Floats,
    InputError,
    Note,
    RateHistory,
    Table,
    Trace,
    column,
    count,
    in_years,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.numerics import long_run_sum

BANDS = (50, 90)
RANDOM_WALK = "Random walk"
_FEWEST_TESTS = 10


class Record:
    """One model on one window. `scores` are the CRPS and each band's hits, by (origin, horizon, series)."""

    def __init__(self, model: str, window: str, shape: tuple[int, ...]) -> None:
        self.model, self.window = model, window
        self.name = model if window == "whole" else f"{model}, after break"
        self.scores = np.full(shape, np.nan)
        self.refusals: dict[np.datetime64, InputError] = {}


def _comparable(records: Sequence[Record], names: Array, origins: Array) -> tuple[list[Record], Array, list[Note]]:
    """All are scored on the same forecasts. A model that would cost over half of them is not ranked."""
    walk, *others = records
    common = possible = np.isfinite(walk.scores[0])
    if not possible.any():
        raise InputError("No forecast can be scored: the rates never move, or their outcomes are missing.")
    ranked, notes = [walk], []
    for own in sorted(others, key=lambda own: -np.isfinite(own.scores[0]).sum()):
        made = np.isfinite(own.scores[0])
        date, error = next(iter(own.refusals.items()), (None, None))
        dates, _, series = np.nonzero(possible & ~made)
        why = f"On {date}: {error}" if error else ""
        if len(dates) and not error:
            why = f"The first is {names[series[0]]} on {origins[dates[0]]}, whose history it could not use."
        setting = error.setting if error else None
        if (common & made).sum() < possible.sum() / 2:
            notes.append(warning(f"{own.name} is not ranked, as it made too few forecasts. {why}", setting))
            continue
        ranked.append(own)
        common = common & made
        if missed := int(np.sum(possible & ~made)):
            text = f"{own.name} could not make {count(missed, 'forecast')}, so no model is scored on those. {why}"
            notes.append(warning(text, setting))
    if len(ranked) == 1:
        error = next((error for own in others for error in own.refusals.values()), InputError(""))
        raise InputError(notes[0].text, setting=error.setting, suggestion=error.suggestion)
    return ranked, common, notes


def _mean(values: Floats, common: Array, axis: int | tuple[int, ...]) -> Floats:
    counts = common.sum(axis=axis)
    return np.where(common, values, 0).sum(axis=axis) / np.where(counts, counts, np.nan)


def _p_value(gains: Floats, lags: int) -> float:
    """Diebold and Mariano's test of a mean gain of zero, with Student's t on the separate forecasts.

    Bartlett's weights fade, so they need twice the `lags` over which the forecasts overlap.
    """
    variance = long_run_sum((gains - gains.mean())[None], 2 * lags)[0, 0]
    if not variance > 0 or (separate := len(gains) / (lags + 1)) < 3:
        return np.nan
    return float(
        2 * scipy.special.stdtr(separate - 1, -abs(gains.sum()) / np.sqrt(variance * separate / (separate - 1)))
    )


def ranking(records: Sequence[Record], rates: RateHistory, origins: Array, horizons: Floats, starts: Array) -> Section:
    ranked, common, notes = _comparable(records, np.array(rates.names), origins)
    # Each series and horizon counts alike: its scores are in units of the random walk's mean score there.
    unit, cells = _mean(ranked[0].scores[0], common, 0), common.sum(axis=0)
    weights = np.where(common, 1 / np.maximum(cells, 1) / np.count_nonzero(cells), 0)
    parts = {own.name: np.nansum(own.scores[0] / unit * weights, axis=(1, 2)) for own in ranked}
    ranked.sort(key=lambda own: parts[own.name].sum())
    used = common.sum(axis=(1, 2)) > 0
    overlap = int(365.25 * horizons[-1] / np.diff(origins).astype(int).mean() - 0.01)
    ratios = np.array([parts[own.name].sum() for own in ranked])
    p_values = np.array([_p_value((parts[own.name] - parts[RANDOM_WALK])[used], overlap) for own in ranked])
    covered = 100 * np.array([own.scores[1:, common].mean(axis=1) for own in ranked])
    columns = (
        column("rank", "Rank", np.arange(1, len(ranked) + 1), 0),
        text_column("model", "Model", (own.model for own in ranked)),
        text_column("window", "Fitted on", (own.window for own in ranked)),
        column("crps_ratio", "CRPS ÷ random walk's", ratios, 3),
        column("p_value", "p-value of the gap", p_values, 3),
        *(column(f"within_{band}_pct", f"In {band}% band (%)", covered[:, i], 0) for i, band in enumerate(BANDS)),
        column("crps_bp", "Mean CRPS (bp)", [1e4 * own.scores[0, common].mean() for own in ranked], 1),
        column("forecasts", "Forecasts", np.full(len(ranked), common.sum()), 0),
    )
    best = next(i for i, own in enumerate(ranked) if own.model != RANDOM_WALK)
    name, gap, separate = ranked[best].name, 1 - ratios[best], int(used.sum() / (overlap + 1))
    # The best of several is bound to look good, so its p-value is multiplied by their number.
    clear = p_values[best] * (len(ranked) - 1) < 0.05
    chance = f"That {'is more than chance would give' if clear else 'could be chance'}."
    chance = chance if separate >= _FEWEST_TESTS else "There are too few forecasts to say if that is chance."
    score = "about equal to" if abs(gap) < 0.005 else f"{abs(gap):.0%} {'better' if gap > 0 else 'worse'} than"
    scored = count(int(used.sum()), "forecast date") + f" of {len(used)}" * (not used.all())
    finding = (
        f"Over {scored}, from {origins[used][0]} to {origins[used][-1]}, the best model is {name}, with a score "
        f"{score} the random walk's. {chance} Its 90% band held {covered[best, -1]:.0f}% of the outcomes."
    )
    if separate < _FEWEST_TESTS:
        text = f"The forecasts overlap or are few, and amount to {count(separate, 'separate test')}."
        notes.append(warning(f"{text} The ranking may well be luck.", "origins"))
    cells_view = _by_series(ranked, common, unit, rates, horizons)
    dates_view = _by_date(ranked, {name: own[used] for name, own in parts.items()}, origins[used], starts[used])
    return Section(
        (Table("ranking", "Ranking", columns), *cells_view.tables, *dates_view.tables),
        (*cells_view.charts, *dates_view.charts),
        tuple(notes),
        finding,
        (
            Figure("Best", ranked[0].name),
            Figure("Best model's CRPS ratio", f"{ratios[best]:.2f}"),
            Figure("In its 90% band", f"{covered[best, -1]:.0f}%"),
        ),
    )


def _by_series(ranked: list[Record], common: Array, unit: Floats, rates: RateHistory, horizons: Floats) -> Section:
    order = np.argsort(rates.tenors, kind="stable")
    order, parts = order[common.sum(axis=(0, 1))[order] > 0], {}
    for own in ranked:
        score, *hits = (_mean(values, common, 0)[:, order].ravel() for values in own.scores)
        parts[own.name] = (
            column("years", "Horizon (years)", np.repeat(horizons, len(order)), 2),
            text_column("series", "Series", [rates.names[i] for i in order] * len(horizons)),
            column("forecasts", "Forecasts", common.sum(axis=0)[:, order].ravel(), 0),
            column("crps_bp", "CRPS (bp)", 1e4 * score, 1),
            column("crps_ratio", "CRPS ÷ random walk's", score / unit[:, order].ravel(), 3),
            *(column(f"within_{b}_pct", f"In {b}% band (%)", 100 * hit, 0) for b, hit in zip(BANDS, hits, strict=True)),
        )
    table, charts = stacked("scores", "By series and horizon", "model", "Model", parts), []
    for key, title, label, caption in (
        (
            "crps_ratio",
            "Score",
            "CRPS ÷ random walk's",
            "CRPS is the typical miss of the whole forecast distribution. Under 1 beats the random walk.",
        ),
        (
            "within_90_pct",
            "Coverage",
            "Outcomes in the 90% band (%)",
            "Near 90 is right. Far less is overconfident, and 100 may be too wide.",
        ),
    ):
        for number, years in reversed(list(enumerate(horizons))):
            rows = {name: start + number * len(order) for name, (start, _) in table.groups("model").items()}
            traces = tuple(
                Trace(
                    name,
                    "scores",
                    "series",
                    key,
                    "points" if len(order) == 1 else "dashed" if name == RANDOM_WALK else "line",
                    rows=(row, row + len(order)),
                )
                for name, row in rows.items()
            )
            charts.append(Chart(f"{title}, {in_years(years)} ahead", "Series", label, traces, None, key, caption))
    return Section((table,), tuple(charts))


def _by_date(ranked: list[Record], parts: dict[str, Floats], origins: Array, starts: Array) -> Section:
    gains = [
        column(f"gain_{number}_pct", f"{own.name} (%)", 100 * np.cumsum(parts[RANDOM_WALK] - parts[own.name]), 1)
        for number, own in enumerate(ranked, start=1)
    ]
    columns = column("date", "Forecast date", origins), column("after", "After-break window from", starts), *gains
    traces = tuple(
        Trace(own.name, "origins", "date", gain.key, "dashed" if own.name == RANDOM_WALK else "line")
        for own, gain in zip(ranked, gains, strict=True)
    )
    caption = "A steady rise is a lasting edge. One step is a single lucky or unlucky date."
    chart = Chart("Gain over the random walk", "Forecast date", "Gain so far (%)", traces, caption=caption)
    return Section((Table("origins", "By forecast date", columns, main=False),), (chart,))
