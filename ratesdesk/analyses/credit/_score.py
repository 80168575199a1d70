"""Scoring new applicants with a saved scorecard."""

import numpy as np

from ratesdesk.analyses.common import Analysis, Input, Kind
from ratesdesk.analyses.credit._loan_book import find_column, may_hold_applicants, reading_notes, variable_of
from ratesdesk.core import (
    Array,
    Chart,
    Figure,
    InputError,
    Job,
    Progress,
    Report,
    Settings,
    Table,
    Trace,
    column,
    count,
    distinct,
    info,
    listing,
    text_column,
    warning,
)
from ratesdesk.files.reading import address, records_of, sheet_rows
from ratesdesk.quant.credit import UNSEEN, Scorecard, stability

_REASONS, _SHIFTED, _FEWEST_FOR_PSI, _FEWEST_TO_REFUSE = 3, 0.25, 200, 20


def _reasons(card: Scorecard, places: list[Array]) -> list[Array]:
    """The variables on which each applicant falls furthest short of the best bin."""
    lost = np.array(
        [max(own) - card._points(number, places[number]) for number, own in enumerate(card.points)], dtype=np.float32
    )
    texts = [
        np.array([f"{bins.name}: {own}" for own in (*bins.labels(), "unseen value")], dtype=object)
        for bins in card.bins
    ]
    everyone, reasons = np.arange(lost.shape[1]), []
    for _ in range(_REASONS):
        worst, reason = lost.argmax(axis=0), np.full(len(everyone), None, dtype=object)
        for number, own in enumerate(texts):
            rows = (worst == number) & (lost[number] > 0)
            reason[rows] = own[places[number][rows]]
        lost[worst, everyone] = 0
        reasons.append(reason)
    return reasons


def _far(values: Array, seen: list[float]) -> Array:
    """Beyond development's range by its width, or under a tenth of a positive least value."""
    if not seen:
        return np.zeros(len(values), dtype=bool)
    low, high = seen
    return (values > 2 * high - low) | (values < (low / 10 if low > 0 else 2 * low - high))


def _run(job: Job, settings: Settings, progress: Progress) -> Report:
    calibration = job.calibration("scorecard")
    saved, dataset = calibration.parameters, job.dataset("applicants")
    card, cut, records = Scorecard._from_plain(saved), saved["cut_off"], records_of(dataset)
    keys = [own.key.casefold() for own in records.columns]
    if missing := [own.name for own in card.bins if own.name.casefold() not in keys]:
        raise InputError(
            f"{dataset.name} lacks {count(len(missing), 'column')} that the scorecard needs: {listing(missing, 40)}."
        )
    places, notes, shifts, flags = [], [], [], np.full(len(records), "", dtype=object)
    for number, bins in enumerate(card.bins):
        progress.update(number / len(card.bins), "Scoring")
        own = find_column(records.columns, bins.name, None)
        variable, unread = variable_of(dataset, own, bins.categories is None)
        places.append(bins.place(variable))
        unseen = np.setdiff1d(np.flatnonzero(places[-1] == UNSEEN), unread)
        if bins.categories and len(unseen) == len(records) >= _FEWEST_TO_REFUSE:
            raise InputError(
                f"The scorecard knows no value of {bins.name}, such as '{own.text(0)}'. "
                f"It has {listing(bins.categories)}."
            )
        far = np.flatnonzero(_far(variable.values, saved["ranges"][number]) & ~np.isin(variable.values, bins.special))
        for rows, flag, meaning in (
            (far, "out of range", "a value far outside those of development. Check the unit"),
            (unread, "text", "text among its numbers, taken as blank"),
            (unseen, "unseen", "a value that development lacked, which gets 0 points"),
        ):
            flags[rows] += f"{bins.name} {flag}; "
            if len(rows):
                first = f"{address(dataset, own.key, rows[0])} ('{own.text(rows[0])}')"
                notes.append(warning(f"{bins.name} has {meaning}: {count(len(rows), 'row')}, from {first}."))
        shifts.append(
            stability(np.array([0, *saved["counts"][number]]), np.bincount(places[-1] + 1, minlength=len(bins) + 1))
        )
    scores = card._total(places)
    risks, approved, flagged = card.scale.probability(scores), scores >= cut, flags != ""
    if len(records) >= _FEWEST_FOR_PSI and (
        moved := [own.name for own, psi in zip(card.bins, shifts, strict=True) if psi > _SHIFTED]
    ):
        notes.append(
            warning(
                f"These applicants differ from development in {listing(moved, 10)} (PSI over "
                f"{_SHIFTED:g}). Check the units."
            )
        )
    results = (
        column("row", "Row", sheet_rows(dataset), 0),
        column("score", "Score", scores, card.scale.decimals),
        column("default_pct", "Probability of default (%)", 100 * risks, 2),
        column("approved", "Approved", approved),
        *(
            text_column(f"reason_{number}", f"Reason {number}", own)
            for number, own in enumerate(_reasons(card, places), start=1)
        ),
        text_column("flags", "Flags", (own[:-2] or None for own in flags)),
    )
    names = distinct((own.key for own in records.columns), (own.key for own in results))
    given = (column(name, own.label, own.values) for name, own in zip(names, records.columns, strict=True))
    counts, edges = np.histogram(scores, 20)
    middles = column("score", "Score", (edges[1:] + edges[:-1]) / 2, 1)
    psi = (
        text_column("variable", "Variable", (own.name for own in card.bins)),
        column("psi", "PSI against development", shifts, 4),
    )
    bars = (Trace("Applicants", "histogram", "score", "applicants", "bars"),)
    return Report(
        f"Scores for {dataset.name}",
        (
            f"Of {count(len(records), 'applicant')}, {approved.sum():,} reach the cut-off of {cut:g}. "
            "The mean probability of "
            f"default is {risks.mean():.1%}"
            + (f", and {risks[approved].mean():.1%} among those approved." if approved.any() else "."),
        ),
        (
            Figure("Scored", f"{len(records):,}"),
            Figure("Approved", f"{approved.mean():.0%}"),
            Figure("Median score", f"{np.median(scores):g}"),
            Figure("Flagged", f"{flagged.sum():,}"),
        ),
        (Chart("Scores", "Score", "Applicants", bars, caption=f"Higher is safer. Scores from {cut:g} are approved."),),
        (
            Table("scores", "Scores", (*results, *given)),
            Table("stability", "Stability", psi, main=False),
            Table("histogram", "Histogram", (middles, column("applicants", "Applicants", counts, 0)), main=False),
        ),
        (
            *notes,
            info("The reasons are the variables on which an applicant lost most points against the best bin."),
            *reading_notes(dataset),
            *(warning(f"When it was built: {own.text}") for own in calibration.notes if own.level == "warning"),
        ),
    )


SCORE = Analysis(
    "score",
    "Score applicants",
    "Give each row of a workbook its score, probability of default and main reasons.",
    "Score",
    Settings,
    _run,
    inputs=(
        Input("scorecard", "Scorecard", Kind.SCORECARD, runs_of=("scorecard",)),
        Input(
            "applicants",
            "Applicants",
            Kind.TABLE,
            suits=may_hold_applicants,
            hint="Open a workbook of applicants first.",
        ),
    ),
)
