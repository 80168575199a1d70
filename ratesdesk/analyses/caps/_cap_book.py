"""A book of contracts on one administered rate, priced at once, with its losses on shared paths."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.caps._book_contracts import Book, read_book
from ratesdesk.analyses.caps._cap_losses import SHORTFALL, LossSettings, losses
from ratesdesk.analyses.caps._renewal_input import EXPECTED_COST, PREFERRED, RenewalSettings, SeriesChoice, administered
from ratesdesk.analyses.caps._renewal_views import model_tables, outlook
from ratesdesk.analyses.common import Analysis, Input, Kind, has_administered_rate
from ratesdesk.core import (
    Array,
    Chart,
    Figure,
    Floats,
    Job,
    Progress,
    Report,
    Table,
    Trace,
    column,
    count,
    info,
    percent,
    text_column,
)
from ratesdesk.quant.caps import Forecast, exact_forecast, outstanding, payoff

_BATCH = 500  # contracts


@dataclass(frozen=True)
class BookSettings(LossSettings, RenewalSettings, SeriesChoice):
    pass


def _weights(book: Book, rows: Array, discounts: Floats, rate: float) -> Floats:
    """The discounted notional (contracts, periods). A period that is partly covered counts in part."""
    edges = np.arange(len(discounts) + 1)
    weights: Floats = np.diff(np.clip(edges, book.starts[rows, None], book.ends[rows, None]))
    for own, row in zip(weights, rows.tolist(), strict=True):
        if book.repayments[row] != "bullet":
            left, covered = book.ends[row] - book.starts[row], np.flatnonzero(own)
            shares = outstanding(book.repayments[row], math.ceil(left - 0.1) or 1, rate)
            # Its own periods run from its own start, so one of the rate's can straddle two of them.
            since = np.clip(edges[covered[0] : covered[-1] + 2] - book.starts[row], 0, left)
            own[covered] = np.diff(np.interp(since, np.arange(len(shares) + 2), np.cumsum([0, *shares, shares[-1]])))
    return weights * book.notionals[rows, None] * discounts


def _batches(book: Book, forecast: Forecast, progress: Progress) -> Iterator[tuple[Array, bool, Floats]]:
    """Rows, whether they reset, and what each pays (contracts, outcomes) at each level or each move."""
    done = 0
    for resetting, own in ((False, forecast), (True, forecast.moves or forecast)):
        for kind in np.unique(book.kinds):
            alike = np.flatnonzero((book.resetting == resetting) & (book.kinds == kind))
            for rows in np.split(alike, np.arange(_BATCH, len(alike), _BATCH)):
                progress.update((done := done + len(rows)) / len(book.rows), "Pricing the book")
                yield rows, resetting, payoff(kind, own.rates, book.caps[rows, None], book.floors[rows, None])


def _run(job: Job, settings: BookSettings, progress: Progress) -> Report:
    rate = administered(job.dataset("rates"), settings.series, settings)
    model, per_year, today = rate.fit.model, rate.frequency.per_year, rate.rates.dates[-1]
    book = read_book(job.dataset("contracts"), today, model.start, per_year)
    periods = math.ceil(book.ends.max())
    forecast, steps = exact_forecast(model, periods, progress.part(0, 0.2)), settings.steps(model, periods)
    assert forecast.moves is not None
    discounts, laws = settings.discounts(periods, per_year) / per_year, (forecast, forecast.moves)
    places = (
        steps + round((model.start - forecast.rates[0]) / model.step),
        np.diff(steps, axis=0, prepend=0) + model._most,
    )

    # The book's payment in each period depends only on the level and the move, so paths need not see each contract.
    payments, (annuities, costs, tails) = (
        [np.zeros_like(own.probabilities) for own in laws],
        np.zeros((3, len(book.rows))),
    )
    for rows, resetting, paid in _batches(book, forecast, progress.part(0.2, 0.6)):
        weights = _weights(book, rows, discounts, model.start / per_year)
        payments[resetting] += weights.T @ paid
        annuities[rows], costs[rows] = (
            weights.sum(axis=1),
            np.sum(weights @ laws[resetting].probabilities * paid, axis=1),
        )
    totals = np.sum(
        [np.take_along_axis(own, at, axis=1).sum(axis=0) for own, at in zip(payments, places, strict=True)], axis=0
    )
    worst = np.argsort(totals, kind="stable")[-math.ceil(round(len(totals) * (1 - SHORTFALL), 6)) :]
    in_tail = [
        np.array([np.bincount(period, minlength=len(own.rates)) for period in at[:, worst]]) / len(worst)
        for own, at in zip(laws, places, strict=True)
    ]
    for rows, resetting, paid in _batches(book, forecast, progress.part(0.6, 1)):
        tails[rows] = np.sum(
            _weights(book, rows, discounts, model.start / per_year) @ in_tail[resetting] * paid, axis=1
        )

    income = np.where(np.isnan(book.charged), costs, book.charged * annuities)
    risk = losses(
        {"The book": totals}, costs.sum(keepdims=True), income.sum(keepdims=True), settings.discount_rate is not None
    )
    future, charged = outlook(rate, forecast, steps), np.isfinite(book.charged)
    contracts = (
        text_column("contract", "Contract", book.names),
        column("row", "Row", book.rows, 0),
        text_column(
            "type",
            "Type",
            (f"{'resetting ' * reset}{kind}" for reset, kind in zip(book.resetting.tolist(), book.kinds, strict=True)),
        ),
        column("notional", "Notional", book.notionals, 0),
        column("cap_pct", "Cap (%)", percent(book.caps), 2),
        column("floor_pct", "Floor (%)", percent(book.floors), 2),
        column("periods", "Periods", book.ends - book.starts, 1),
        column("premium_bp", "Premium (bp a year)", 1e4 * costs / annuities, 2),
        column("premium", "Expected cost", costs, 0),
        column("charged_bp", "Charged (bp a year)", 1e4 * book.charged, 2),
        column("margin", "Charged less cost", np.where(charged, income - costs, np.nan), 0),
        column("shortfall", "Share of the 97.5% shortfall", tails, 0),
    )
    by_period = (
        column("date", "Date", future.tables[0]["date"].values[1:]),
        column(
            "expected",
            "Expected payment",
            sum(np.sum(own * law.probabilities, axis=1) for own, law in zip(payments, laws, strict=True)),
            0,
        ),
        column(
            "in_tail",
            "In the worst 2.5% of paths",
            sum(np.sum(own * law, axis=1) for own, law in zip(payments, in_tail, strict=True)),
            0,
        ),
    )
    traces = tuple(Trace(own.label, "payments", "date", own.key) for own in by_period[1:])
    finding = (
        f"On {today}, {count(len(costs), 'contract')} with a notional of {book.notionals.sum():,.0f} "
        f"{'is' if len(costs) == 1 else 'are'} expected to cost the bank {costs.sum():z,.0f}. {risk.finding}"
    )
    notes = [info(f"Each premium is exact. {EXPECTED_COST}")]
    if dispersed := rate.dispersed_model():
        other, would = exact_forecast(dispersed, periods, progress.quiet()), 0.0
        for rows, resetting, paid in _batches(book, other, progress.quiet()):
            law = other.moves if resetting and other.moves else other
            would += np.sum(_weights(book, rows, discounts, model.start / per_year) @ law.probabilities * paid)
        finding += f" {PREFERRED} the expected cost is {would:z,.0f}."
    notes += rate.floor_notes(book.floors[~book.resetting & (book.kinds != "cap")])
    if charged.any():
        under = int(np.sum((income < costs)[charged]))
        finding += f" The premiums still to be charged come to {income[charged].sum():z,.0f};"
        finding += f" on {count(under, 'contract')} they are under the cost."
        notes += [info("A contract with no premium charged counts as charging its expected cost.")] * (
            not charged.all()
        )
    return Report(
        f"Book of contracts on {rate.rates.names[0]}",
        (finding,),
        (
            Figure("Priced", f"{len(costs):,} of {len(costs) + len(set(book.refused['row'].cells())):,}"),
            Figure("Expected cost", f"{costs.sum():z,.0f}"),
            Figure("99% quantile", f"{risk.tables[0]['p99'].values[0]:z,.0f}"),
            Figure("Shortfall, 97.5%", f"{tails.sum():z,.0f}"),
        ),
        (
            *risk.charts,
            Chart(
                "Payments by period",
                "Date",
                "Payment",
                traces,
                caption="What the book is expected to pay in each period, and what it pays when rates go badly.",
            ),
            future.charts[0],
        ),
        (
            Table("contracts", "Contracts", contracts),
            book.refused,
            *risk.tables,
            Table("payments", "Payments", by_period, main=False),
            *model_tables(rate),
            *future.tables,
        ),
        (*book.notes, *notes, *settings.doubts(), *rate.fit_notes(), *risk.notes, *rate.notes),
    )


CAP_BOOK = Analysis(
    "cap-book",
    "Administered rate: a book",
    "Price a workbook of caps, floors and collars, and find what they could cost together.",
    "Price the book",
    BookSettings,
    _run,
    inputs=(
        Input("rates", "Rate history", Kind.RATES, suits=has_administered_rate),
        Input("contracts", "Contracts", Kind.TABLE, hint="Open a workbook of contracts first."),
    ),
)
