"""From a loan book to a validated points table, beside the chapter's own models."""

import numpy as np

from ratesdesk.analyses.common import Analysis, Input, Kind
from ratesdesk.analyses.credit._chapter_models import chapter_models
from ratesdesk.analyses.credit._loan_book import loan_book, may_hold_applicants, reading_notes
from ratesdesk.analyses.credit._scorecard_exports import SQL, calculator
from ratesdesk.analyses.credit._scorecard_settings import ScorecardSettings
from ratesdesk.analyses.credit._scorecard_validation import cut_off, performance, reliability
from ratesdesk.analyses.credit._scorecard_views import doubts, points, variables
from ratesdesk.core import Calibration, Figure, Job, Progress, RateHistory, Report, count, info, listing, warning
from ratesdesk.quant.credit import Variable, develop

_FIRST = ("performance", "points", "scale", "variables")
_NO_RATES = RateHistory(np.empty(0), (), np.empty((0, 0)), np.empty(0))


def _range(variable: Variable, special: tuple[float, ...]) -> list[float]:
    """The least and the greatest number, or nothing."""
    values = variable.values[np.isfinite(variable.values) & ~np.isin(variable.values, special)]
    return [float(values.min()), float(values.max())] if variable.categories is None and len(values) else []


def _run(job: Job, settings: ScorecardSettings, progress: Progress) -> Report:
    book, recipe = loan_book(job.dataset("loans"), settings, progress.part(0, 0.1)), settings.recipe
    learning, notes = book.samples["development"], []
    if stray := [name for name in recipe.edited if name not in book.named("development")]:
        notes.append(warning(f"The edited bins of {listing(stray)} were not used, as no such variable is modelled."))
    fit = develop(learning, recipe, progress.part(0.1, 0.3))
    card = fit.model
    places = {name: [own.place(book.named(name)[own.name]) for own in card.bins] for name in book.samples}
    scores = {name: card._total(own) for name, own in places.items()}
    risks, chapter = chapter_models(book, settings, progress.part(0.3, 0.9))
    progress.update(0.9, "Validating")
    judged = performance(book, {"scorecard": {name: -own for name, own in scores.items()}, **risks}, progress)
    cut, decision = cut_off(book, card, scores, settings)
    sections = (
        judged,
        points(fit, book),
        decision,
        variables(fit, book, recipe.edited),
        reliability(book, fit, places, scores, settings),
        chapter,
        calculator(card, book, cut),
    )
    sizes = " and ".join(f"{len(own.bad):,} {name}" for name, own in book.samples.items())
    notes += [
        *doubts(fit, book, places["validation"]),
        info(f"There are {sizes} rows. Validation is on {book.held_out}, and plays no part in any choice."),
        info(f"The scorecard's fit is: {fit.penalty.name.lower()}.", "fit"),
        info("The sample holds only accepted applicants, if it is a loan book. Those who were refused may differ."),
    ]
    counts = [(own.counts.total / own.counts.unit).tolist() for own in fit.used]
    ranges = [_range(book.named("development")[own.name], own.special) for own in card.bins]
    title = f"Scorecard for {book.target}"
    charts = [chart for own in sections for chart in own.charts]
    tables = [table for own in sections for table in own.tables]
    return Report(
        title,
        (
            f"The scorecard uses {count(len(card.bins), 'variable')} to predict {book.target} = "
            f"{book.bad}. {judged.finding}",
            decision.finding,
        ),
        (*judged.figures, Figure("Cut-off", f"{cut:g}")),
        tuple(sorted(charts, key=lambda own: own.wide)),
        tuple(sorted(tables, key=lambda own: own.name not in _FIRST)),
        (*book.notes, *notes, *(note for own in sections for note in own.notes), *reading_notes(job.dataset("loans"))),
        calibration=Calibration(
            "scorecard",
            f"a scorecard for {book.target}",
            _NO_RATES,
            {**card._plain(), "cut_off": cut, "counts": counts, "ranges": ranges},
        ),
    )


SCORECARD = Analysis(
    "scorecard",
    "Build a scorecard",
    "Bin a loan book, fit a points table and the paper's models, and validate them all.",
    "Build",
    ScorecardSettings,
    _run,
    inputs=(Input("loans", "Loan book", Kind.TABLE, suits=may_hold_applicants),),
    extras=(SQL,),
)
