"""The scorecard's points and variables, and what a validator would ask about them."""

import re
from collections.abc import Container, Iterable, Sequence

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.analyses.credit._loan_book import LoanBook
from ratesdesk.core import (
    Array,
    Chart,
    Column,
    Note,
    Table,
    Trace,
    column,
    count,
    info,
    listing,
    shorten,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.credit import SMOOTHING, UNSEEN, Binned, Bins, Counts, ScorecardFit

_SENSITIVE = re.compile(
    r"(?i)(?<![a-z])(sex|gender|(fe)?male|dob(?![a-z])|race|ethnic|religio|marital|marri|nationalit|foreign|disab|pregnan|birth|age(?![a-z]))"
)
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LEAK, _INFLATED, _SMALL = 1.0, 5.0, 10


def bin_columns(bins: Bins, counts: Counts) -> tuple[Column, ...]:
    decimals = 0 if counts.unit == 1 else 1
    return (
        column("bin", "Bin", np.arange(1, len(bins) + 1), 0),
        text_column("values", "Values", bins.labels()),
        column("good", "Good", counts.good, decimals),
        column("bad", "Bad", counts.bad, decimals),
        column("bad_rate_pct", "Bad rate (%)", 100 * counts.bad_rates, 1),
        column("odds_ratio", "Odds ratio, bad over good", np.exp(counts.log_odds), 3),
        column("log_odds_ratio", "Its log (minus WoE)", counts.log_odds, 3),
        column("information", "Information value", counts.information, 4),
    )


def points(fit: ScorecardFit, book: LoanBook) -> Section:
    card, parts = fit.model, {}
    for number in np.argsort([-own.information for own in fit.used], kind="stable"):
        own = fit.used[number]
        first, second, *rest = bin_columns(own.bins, own.counts)
        parts[own.bins.name] = (
            first,
            second,
            column("points", "Points", card.points[number], card.scale.decimals),
            *rest,
        )
    table, charts = stacked("points", "Points", "variable", "Variable", parts), []
    for name, rows in table.groups("variable").items():
        numbers, texts, given = (own.values for own in parts[name][:3])
        labels = (
            f"Bin {number:g}, {shorten(text, 34)}: {own:+g}"
            for number, text, own in zip(numbers, texts, given, strict=True)
        )
        bars = (Trace("Points", "points", "bin", "points", "bars", rows=rows),)
        charts.append(Chart(f"Points for {name}", "Bin", "Points", bars, group="points", caption=" · ".join(labels)))
    scale = (
        column("base_points", "Everyone starts with", [card.base], card.scale.decimals),
        column("base_score", "Base score", [card.scale.score]),
        column("base_odds", "Its odds, good to bad", [card.scale.odds]),
        column("points_to_double", "Odds double in", [card.scale.doubling]),
        column("development_bad_rate_pct", "Development bad rate (%)", [100 * book.samples["development"].bad_rate], 2),
    )
    trials = (
        text_column("fit", "Fit", (own.name for own in fit.trials)),
        column("deviance", "Cross-validated deviance", list(fit.trials.values()), 4),
        column("chosen", "Chosen", [own == fit.penalty for own in fit.trials]),
    )
    text = (
        f"A score is {card.base:g} plus the points of each variable, and higher is safer. A value that "
        "development lacked gets 0."
    )
    return Section(
        (table, Table("scale", "Scale", scale), Table("fits", "Fits tried", trials, main=False)),
        tuple(charts),
        (info(text),),
    )


def _inflation(used: Sequence[Binned]) -> Array:
    """Each variable's variance inflation factor, among their log odds."""
    rows = slice(None, None, 1 + len(used[0].places) // 50_000)
    values = np.array([np.append(own.counts.log_odds, 0)[own.places[rows]] for own in used])
    values = values - values.mean(axis=1, keepdims=True)
    values /= np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-300)
    return np.diag(np.linalg.inv(values @ values.T + 1e-6 * np.eye(len(used))))


def variables(fit: ScorecardFit, book: LoanBook, edited: Container[str]) -> Section:
    every, used = sorted(fit.every, key=lambda own: -own.information), [own.bins.name for own in fit.used]
    names, blanks = [own.bins.name for own in every], [np.nan] * len(book.left_out)

    def of_used(values: Iterable[float]) -> list[float]:
        known = dict(zip(used, values, strict=True))
        return [*(known.get(name, np.nan) for name in names), *blanks]

    status = [("Used" if name in used else "Too weak") + ", with edited bins" * (name in edited) for name in names]
    columns = (
        text_column("variable", "Variable", (*names, *book.left_out)),
        column("information", "Information value", [*(own.information for own in every), *blanks], 3),
        column("bins", "Bins", [*(len(own.bins) for own in every), *blanks], 0),
        column("coefficient", "Coefficient on its log odds", of_used(fit.slopes), 3),
        column("inflation", "Variance inflation", of_used(_inflation(fit.used)), 1),
        column("span", "Range of points", of_used(np.ptp(own) for own in fit.model.points), fit.model.scale.decimals),
        text_column("status", "Status", (*status, *(f"It {why}" for why in book.left_out.values()))),
    )
    return Section((Table("variables", "Variables", columns),))


def doubts(fit: ScorecardFit, book: LoanBook, validation: Sequence[Array]) -> list[Note]:
    names, notes = np.array([own.bins.name for own in fit.used]), []

    def warn(which: Sequence[bool] | Array, text: str) -> None:
        if np.any(which):
            notes.append(warning(text.replace("{}", listing(names[np.asarray(which)], 10)), "exclude"))

    warn(
        [own.information > _LEAK for own in fit.used],
        f"Possible leakage: {{}} has an information value over {_LEAK:g}. Check that it was known at application.",
    )
    warn(
        fit.slopes < -1e-9,
        "The sign flips for {}: its points oppose its own bad rates, as other variables overlap it. "
        "Consider leaving it out.",
    )
    warn(
        _inflation(fit.used) > _INFLATED,
        f"Collinear, with variance inflation over {_INFLATED:g}: {{}}. Their points are unstable; keep fewer.",
    )
    if sensitive := [name for name in book.named("development") if _SENSITIVE.search(_CAMEL.sub(" ", name))]:
        used = listing(name for name in sensitive if name in names) or "none"
        text = f"The law may bar using {listing(sensitive, 10)}. The scorecard uses {used}."
        notes.append(warning(f"{text} That is your decision: leave out any that you may not use.", "exclude"))
    for what, marks, advice in (
        (
            "only one class",
            [own.counts.pure for own in fit.used],
            f"Their odds are smoothed by {SMOOTHING:g} of an applicant.",
        ),
        (
            f"under {_SMALL} applicants",
            [own.counts.total < _SMALL * own.counts.unit for own in fit.used],
            "Their points are mostly chance: merge them.",
        ),
    ):
        found = [
            f"{own.bins.name} ({shorten(own.bins.labels()[i], 24)})"
            for own, marked in zip(fit.used, marks, strict=True)
            for i in np.flatnonzero(marked)
        ]
        if found:
            notes.append(warning(f"Bins with {what}: {listing(found)}. {advice}"))
    unseen = np.array(validation) == UNSEEN
    if rows := int(unseen.any(axis=0).sum()):
        text = (
            f"{count(rows, 'validation row has', 'validation rows have')} a value of "
            f"{listing(names[unseen.any(axis=1)])}"
        )
        notes.append(warning(f"{text} that development lacked. It gets 0 points, the average."))
    if many := [own.bins.name for own in fit.every if len(own.bins.categories or ()) > 100]:
        notes.append(warning(f"Over 100 categories in {listing(many)}: the rare ones were taken together as one."))
    return notes
