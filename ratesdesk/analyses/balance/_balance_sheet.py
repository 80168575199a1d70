"""The bank's economic value and net interest income under the supervisory shocks."""

from collections.abc import Sequence

import numpy as np

from ratesdesk.analyses.balance._balance_book import CURVES, POSITIONS, Book, book_of
from ratesdesk.analyses.balance._balance_settings import BalanceSettings
from ratesdesk.analyses.balance._balance_views import assumptions, drill_down, profile, shocked_curves, summed
from ratesdesk.analyses.balance._positions import FLOW
from ratesdesk.analyses.common import (
    Analysis,
    Section,
)
from ratesdesk.core import (
    Chart,
    Column,
    Figure,
    Job,
    Note,
    Progress,
    Report,
    Table,
    Trace,
    column,
    count,
    info,
    listing,
    money,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.alm import Shock, Valuation, total_loss, value_book

_SHORT_NAMES = ("Up", "Down", "Steep", "Flat", "Short+", "Short−")


def incomplete(book: Book) -> tuple[str, ...]:
    """The first thing that a result says, if it omits anything."""
    refused, omitted = book.positions.refused, book.positions.omitted
    if not omitted:
        return ()
    return (
        f"Incomplete: {count(omitted, 'faulty row is', 'faulty rows are')} in no total, so there is no outlier test. "
        f"{refused['cell'].values[0]}: {refused['reason'].values[0]}. The table 'Not valued' lists every fault.",
    )


def _verdict(what: str, loss: float, shock: Shock, limit: float | None, capital: float | None) -> str:
    if loss <= 0:
        return f"No supervisory shock lowers {what}."
    text = f"The worst loss of {what} is {money(loss)}, under {shock.name.lower()}"
    if capital is None:
        return f"{text}."
    text += f": {loss / capital:.1%} of Tier 1"
    if limit is None:
        return f"{text}."
    return f"{text}, {'an outlier beyond' if 100 * loss / capital > limit else 'within'} the limit of {limit:g}%."


def _shock_results(book: Book, valued: Valuation, shocks: Sequence[Shock], settings: BalanceSettings) -> Section:
    currency, capital = book.legs.currency[: len(valued.value)], None if book.positions.omitted else settings.tier_1
    columns, charts, findings, figures = [text_column("shock", "Shock", (own.name for own in shocks))], [], [], []
    labels = np.array([*_SHORT_NAMES, *(own.name for own in shocks[6:])], dtype=object)
    drawn: dict[str, tuple[Column, ...]] = {}
    breaches: list[Note] = []
    tests: list[Figure] = []
    for key, what, changes, applies in (
        ("value", "economic value", valued.value_changes, np.ones(len(shocks), dtype=bool)),
        ("income", "a year's income", valued.income_changes, np.array([own.on_income for own in shocks])),
    ):
        by_currency, limit = np.where(applies, summed(currency, changes), np.nan), settings.rule(f"{key}_limit")
        losses = total_loss(by_currency, settings.rule("gains") / 100) + 0.0
        worst = int(np.nanargmax(losses[:6]))
        columns += [
            column(f"{key}_change", f"Change in {key}", by_currency.sum(axis=0), 0),
            column(f"{key}_loss", f"Loss of {key}, by the rules", losses, 0),
            column(f"{key}_loss_pct", f"{key.capitalize()}, % of Tier 1", 100 * losses / (capital or np.nan), 1),
        ]
        if limit is not None and capital:
            over = (100 * losses / capital > limit) & [own.supervisory for own in shocks]
            columns.append(column(f"{key}_outlier", "Outlier", over))
            if over.any():
                named = (f"{shocks[i].name.lower()} ({losses[i] / capital:.1%})" for i in np.flatnonzero(over).tolist())
                breaches.append(
                    warning(f"Outlier: the loss of {what} is over {limit:g}% of Tier 1 under {listing(named)}.")
                )
            if not tests or (over.any() and len(breaches) == 1):
                share = f"{max(losses[worst], 0) / capital:.1%}: {'outlier' if over.any() else 'within'}"
                tests = [Figure(f"Loss of {key} ÷ Tier 1", share)]
        findings.append(_verdict(what, losses[worst], shocks[worst], limit, capital))
        figures.append(Figure(f"Worst loss of {key}", money(max(losses[worst], 0))))
        caption = "Summed over the currencies, before the rules discount gains." * (len(by_currency) > 1)
        caption = caption or (
            "Below zero, the bank loses." if key == "value" else "Over one year, on a constant balance sheet."
        )
        first, shown = sum(len(own[0].values) for own in drawn.values()), labels[applies]
        # With several currencies the test is on the loss by the rules, which is not what the bars show.
        line = -limit * capital / 100 if limit is not None and capital and len(by_currency) == 1 else np.nan
        drawn[key] = (
            text_column("shock", "Shock", shown),
            column("change", "Change", by_currency.sum(axis=0)[applies], 0),
            column("limit", "Outlier limit", np.full(len(shown), line), 0),
        )
        rows = first, first + len(shown)
        bars = (
            Trace(f"Change in {key}", "bars", "shock", "change", "bars", rows=rows),
            *[Trace("Outlier limit", "bars", "shock", "limit", "dashed", rows=rows, colour=4)]
            * bool(np.isfinite(line)),
        )
        charts.append(Chart(f"Change in {what}", "Shock", f"In {book.unit}", bars, caption=caption))
    tables = Table("shocks", "Shocks", tuple(columns)), stacked("bars", "Chart data", "measure", "Of", drawn)
    return Section(tables, tuple(charts), tuple(breaches), " ".join(findings), (*figures, *tests))


def _doubts(book: Book, valued: Valuation, settings: BalanceSettings) -> list[Note]:
    legs, notes = book.legs, []
    assets = legs.amount[: len(valued.value)][book.positions.kinds != "swap"].clip(0).sum()
    if settings.tier_1 is None:
        notes.append(info("Give Tier 1 capital for the outlier tests.", "tier_1"))
    elif assets and not 0.005 * assets < settings.tier_1 < assets:
        text = f"Tier 1 is {money(settings.tier_1)} and the assets are {money(assets)}. Check that the units agree."
        notes.append(warning(text, "tier_1"))
    if settings.sizes:
        notes.append(warning(f"Your shock sizes replace those of the rules: {'; '.join(settings.sizes)}.", "sizes"))
    down = np.array([own[0] for own in settings.shock_sizes(book.positions.currencies)])[legs.currency] / 1e4
    if below := int(np.sum((legs.rate >= 0) & (legs.rate < legs.pass_through * down) & np.isnan(legs.floor))):
        text = f"Under parallel down, the rate of {count(below, 'non-maturity deposit')} can go negative"
        notes.append(warning(f"{text}, which flatters income. Give a floor of 0 if it cannot."))
    if book.positions.kinds[0] == FLOW:
        notes.append(
            info("Each cash flow was taken to reprice on its date. They give no level of income, only changes.")
        )
    return notes


def _run(job: Job, settings: BalanceSettings, progress: Progress) -> Report:
    progress.update(0, "Checking the positions")
    book = book_of(job, settings)
    shocks, faults = settings.all_shocks(book.positions.currencies), incomplete(book)
    valued = value_book(book.legs, book.setting, shocks, progress.part(0.3, 0.9), interest_in_gap=settings.gap == "all")
    results, shape, curves = (
        _shock_results(book, valued, shocks, settings),
        profile(book, valued),
        shocked_curves(book, shocks),
    )
    income = f", and earn {money(valued.income.sum())} a year at today's rates" * (book.positions.kinds[0] != FLOW)
    refused = (book.positions.refused,)
    return Report(
        f"Balance sheet on {book.setting.calendar.today}" + " (incomplete)" * bool(faults),
        (
            *faults,
            f"In {book.unit}, the {count(len(valued.value), 'position has', 'positions have')} an economic value of "
            f"{money(valued.value.sum())}{income}. The rules are {settings.rules_title}.",
            results.finding,
        ),
        (
            Figure("Economic value", money(valued.value.sum())),
            *results.figures,
            Figure("DV01", money(valued.key_rates.sum())),
        )[:4],
        (*results.charts, *shape.charts, *curves.charts),
        (
            *refused * bool(faults),
            results.tables[0],
            assumptions(book, settings),
            *shape.tables,
            *drill_down(book, valued, shocks),
            *curves.tables,
            results.tables[1],
            *refused * (not faults),
        ),
        (
            *map(warning, faults),
            *results.notes,
            *_doubts(book, valued, settings),
            *book.notes,
            info("This is no regulatory filing."),
        ),
    )


BALANCE_SHEET = Analysis(
    "balance-sheet",
    "Supervisory shocks",
    "Gap, durations, and the change in economic value and income under the six shocks.",
    "Value",
    BalanceSettings,
    _run,
    inputs=(POSITIONS, CURVES),
)
