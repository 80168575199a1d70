"""The distribution of the change in economic value and in income, under a saved model's scenarios."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.balance._balance_book import CURVES, POSITIONS, Book, Currency, book_of
from ratesdesk.analyses.balance._balance_settings import BalanceSettings
from ratesdesk.analyses.balance._balance_sheet import incomplete
from ratesdesk.analyses.balance._balance_views import assumptions
from ratesdesk.analyses.calibration import CURVE_MODELS, MODELS
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
)
from ratesdesk.analyses.scenarios import require_whole_quarters
from ratesdesk.core import (
    Calibration,
    Chart,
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
    in_years,
    info,
    listing,
    money,
    setting,
    text_column,
    warning,
)
from ratesdesk.quant import Bootstrap, Quotes, RateModel, fit_curve_history
from ratesdesk.quant.alm import Revaluation, Shock, value_book
from ratesdesk.quant.models import CurveModel
from ratesdesk.quant.simulation import Sampling, quantiles_with_errors, simulate_blocks, tail

_LEVELS, _BINS = np.array([1, 5, 25, 50, 75, 95, 99]), 40


@dataclass(frozen=True)
class _Paths(Settings):
    horizon: float = setting(
        1.0,
        "Horizon",
        "The change in the curve over this time is applied to today's book.",
        unit="years",
        bounds=(0.25, 10),
    )
    paths: int = setting(10_000, "Paths", "How many paths to simulate.", bounds=(200, 1_000_000))
    moved: tuple[str, ...] = setting(
        (),
        "Moves",
        "The currencies that take the model's changes.",
        blank="The first currency",
        offers="currencies",
        advanced=True,
    )
    seed: int = setting(1, "Seed", "The same seed gives the same scenarios.", bounds=(0, 10**12), advanced=True)


@dataclass(frozen=True)
class BalanceScenarioSettings(BalanceSettings, _Paths):
    pass


def _as_zeros(calibration: Calibration, currency: Currency) -> tuple[RateModel, Floats, Callable[[Floats], Floats]]:
    """The model; quarterly tenors; and what turns its rates (series, paths) into zero rates at those tenors."""
    restore = MODELS[calibration.model].restore
    assert restore is not None
    model, quoted = restore(calibration), calibration.history.tenors
    if isinstance(model, CurveModel):
        tenors = np.arange(1, len(model.forwards) + 1) / 4
        return replace(model, tenors=tenors), tenors, lambda rates: rates
    if len(quoted) < 2 or not (quoted > 0).all() or quoted.max() < 0.5:
        raise InputError("The model must be of a curve: two or more series, each with a tenor.")
    tenors, own = np.arange(1, int(4 * quoted.max()) + 1) / 4, currency.settings
    kind = own.kind(quoted)

    def zeros(rates: Floats) -> Floats:
        quotes = Quotes(
            quoted, rates.T, kind=kind, coupons=own.coupons, compounding=own.compounding, effective=own.effective
        )
        return fit_curve_history(quotes, Bootstrap()).zero(tenors).T

    return model, tenors, zeros


def _simulated(
    book: Book, calibration: Calibration, first: Currency, settings: BalanceScenarioSettings, progress: Progress
) -> Floats:
    """The changes in value and in income, (2, paths)."""
    model, tenors, zeros = _as_zeros(calibration, first)
    revaluation, start = Revaluation.of(book.legs, book.setting, progress.part(0, 0.4)), zeros(model.start[:, None])
    times = np.union1d(np.arange(1, 5) / 4, settings.horizon)

    def walk(block: slice, rng: np.random.Generator) -> Iterator[Floats]:
        short = [np.zeros(block.stop - block.start)]
        for time, rates in zip(times, model.simulate(times, len(short[0]), rng), strict=True):
            shifts = zeros(rates) - start
            short.append(shifts[0])
            if time == settings.horizon:
                values = revaluation.value_changes(tenors, shifts, progress)
        yield np.array([values, revaluation.income_changes(np.add(short[:4], short[1:5]) / 2)])

    changes = simulate_blocks(
        walk, 2, np.zeros(1, int), Sampling(settings.paths, settings.seed), progress.part(0.4, 1)
    )[0]
    if lost := int(np.sum(~np.isfinite(changes).all(axis=0))):
        text = f"{count(lost, 'path gives', 'paths give')} rates that no curve fits. Use a shorter horizon, or HJM."
        raise InputError(text, setting="horizon")
    return changes


def _distribution(
    key: str, what: str, changes: Floats, marks: Sequence[tuple[Shock, float]], unit: str, capital: float | None
) -> Section:
    losses, paths = np.sort(-changes), len(changes)
    quantiles, errors = quantiles_with_errors(changes, _LEVELS / 100, Sampling(paths, 0))
    tails = {level: tail(losses, level / 100) for level in (97.5, 99)}
    # A shortfall is its quantile plus the mean excess over it, and has that mean's error.
    spreads = [
        np.std((losses - own.quantile).clip(0)) / (1 - level / 100) / np.sqrt(paths) for level, own in tails.items()
    ]
    names = ("Mean", *(f"{own}% quantile" for own in _LEVELS), *(f"Expected shortfall, {own:g}%" for own in tails))
    summary = (
        text_column("measure", "Measure", names),
        column(
            "change", f"Change in {key}", [changes.mean(), *quantiles, *(-own.shortfall for own in tails.values())], 0
        ),
        column("error", "Sampling error", [changes.std() / np.sqrt(paths), *errors, *spreads], 0),
    )
    low, high = np.quantile(changes, [0.001, 0.999])
    counts, edges = np.histogram(changes.clip(low, high), _BINS)
    bars = (
        column("change", "Change", (edges[1:] + edges[:-1]) / 2, 0),
        column("paths_pct", "Paths (%)", 100 * counts / paths, 2),
    )
    worse = np.array([100 * np.mean(changes <= own) for _, own in marks])
    marked = (
        text_column("shock", "Shock", (own.name for own, _ in marks)),
        column("change", f"Change in {key}", [own for _, own in marks], 0),
        column("worse_pct", "Paths as bad or worse (%)", worse, 2),
    )
    lines = (
        *(replace(own, values=np.repeat(own.values, 2)) for own in marked[:2]),
        column("height", "Line, from and to", np.tile([0, bars[1].values.max()], len(marks)), 2),
    )
    of_capital = f" ({abs(quantiles[0]) / capital:.1%} of Tier 1)" if capital else ""
    traces = (
        Trace("Paths", f"{key}_histogram", "change", "paths_pct", "bars", colour=7),
        *(
            Trace(own.name, f"{key}_marks", "change", "height", "dashed", rows=(2 * i, 2 * i + 2), colour=i)
            for i, (own, _) in enumerate(marks)
        ),
    )
    worst = int(np.argmin(marked[1].values))
    caption = (
        f"The worst shock, {marks[worst][0].name.lower()}, is matched or passed on {worse[worst]:.2f}% of the paths."
    )
    return Section(
        (
            Table(key, key.capitalize(), summary),
            Table(f"{key}_shocks", f"Shocks on {key}", marked),
            Table(f"{key}_histogram", f"Histogram of {key}", bars, main=False),
            Table(f"{key}_marks", f"Chart points, {key}", lines, main=False),
        ),
        (Chart(f"Change in {what}", f"In {unit}", "Paths (%)", traces, caption=caption),),
        finding=f"On one path in 100, {what} changes by {money(quantiles[0])}{of_capital} or worse; the worst "
        f"2.5% average {money(-tails[97.5].shortfall)}.",
        figures=(
            Figure(f"{key.capitalize()}: 1% quantile", money(quantiles[0])),
            Figure(f"{key.capitalize()}: 97.5% shortfall", money(-tails[97.5].shortfall)),
        ),
    )


def _run(job: Job, settings: BalanceScenarioSettings, progress: Progress) -> Report:
    calibration = job.calibration("calibration")
    require_whole_quarters(settings.horizon, "Income is counted by the quarter")
    whole = book_of(job, settings)
    codes = whole.positions.currencies
    moved = [own.upper() for own in settings.moved or settings.currencies[:1] or codes]
    if stray := [own for own in moved if own not in codes]:
        raise InputError(f"The book has nothing in {listing(stray)}. It is in {listing(codes, 20)}.", setting="moved")
    legs = whole.legs.take(np.isin(whole.legs.currency, [codes.index(own) for own in moved]))
    book, shocks = replace(whole, legs=replace(legs, position=np.arange(len(legs.amount)))), settings.all_shocks(codes)
    shocked = value_book(book.legs, book.setting, shocks, progress.part(0, 0.1))
    values, incomes = _simulated(
        book, calibration, book.currencies[codes.index(moved[0])], settings, progress.part(0.1, 1)
    )
    on_value = list(zip(shocks, shocked.value_changes.sum(axis=0), strict=True))
    on_income = [own for own in zip(shocks, shocked.income_changes.sum(axis=0), strict=True) if own[0].on_income]
    capital = None if book.positions.omitted else settings.tier_1
    sections = (
        _distribution("value", "economic value", values, on_value, book.unit, capital),
        _distribution("income", "a year's income", incomes, on_income, book.unit, capital),
    )
    faults, today, since = incomplete(book), book.setting.calendar.today, calibration.history.dates[-1]
    notes = list(map(warning, faults))
    if still := [own for own in codes if own not in moved]:
        notes.append(
            warning(f"Rates in {listing(still, 20)} were held still, so that risk is in no figure here.", "moved")
        )
    if len(moved) > 1:
        notes.append(warning(f"{listing(moved, 20)} take the same changes, as if perfectly correlated.", "moved"))
    if abs((today - since).astype(int)) > 92:
        notes.append(warning(f"The model starts on {since}, far from the valuation date."))
    if abs(incomes.mean()) > 0.25 * incomes.std():
        text = f"The mean change in income is {money(incomes.mean())}, because the model's short rate drifts"
        notes.append(warning(f"{text} or floors bind. The Scenarios dock shows the rates; compare another model."))
    method = (
        "The model's real-world changes in zero rates are added to today's curve, and today's book is valued again. "
        "Prepayment, redemption and volatility stay as they are, though the marked shocks change them. "
        "Income is for one year, and follows each path's three-month rate."
    )
    return Report(
        f"Balance sheet under {count(settings.paths, 'scenario')}" + " (incomplete)" * bool(faults),
        (
            *faults,
            f"The {listing(moved)} positions, in {book.unit}, under simulated changes of the curve over "
            f"{in_years(settings.horizon)}. The model is {calibration.title}.",
            " ".join(own.finding for own in sections),
        ),
        tuple(figure for own in sections for figure in own.figures),
        tuple(chart for own in sections for chart in own.charts),
        (*(table for own in sections for table in own.tables), assumptions(book, settings), book.positions.refused),
        (*notes, *book.notes, info(method), *calibration.doubts),
    )


BALANCE_SCENARIOS = Analysis(
    "balance-scenarios",
    "A model's scenarios",
    "The distribution of economic value and income under a calibrated model of the curve.",
    "Simulate",
    BalanceScenarioSettings,
    _run,
    inputs=(
        Input(
            "calibration",
            "Calibration",
            Kind.RATE_MODEL,
            runs_of=(*CURVE_MODELS, "log-ou", "log-ou-windows"),
            hint="Calibrate HJM, BGM or log-OU in the Calibration dock first.",
        ),
        POSITIONS,
        CURVES,
    ),
)
