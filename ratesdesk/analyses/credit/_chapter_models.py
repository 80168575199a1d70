"""Vojtek's chapter 3: deciles, stepwise regression and its variants, the fraud check, and the tree."""

import numpy as np
import scipy

from ratesdesk.analyses.common import Section
from ratesdesk.analyses.credit._loan_book import LoanBook
from ratesdesk.analyses.credit._scorecard_settings import ScorecardSettings
from ratesdesk.analyses.credit._scorecard_views import bin_columns
from ratesdesk.analyses.credit._tree_views import tree_section
from ratesdesk.core import (
    Chart,
    Floats,
    InputError,
    Note,
    Progress,
    Table,
    Trace,
    column,
    info,
    listing,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.credit import (
    SEARCH_ROWS,
    Dummies,
    Sample,
    decile_bins,
    fit_dummies,
    fit_tree,
    ratio_test,
    stepwise,
)

_DISAGREEMENTS, _MOST_CANDIDATES = 50, 40
Risks = dict[str, dict[str, Floats]]  # probabilities of default, by model and sample


def chapter_models(book: LoanBook, settings: ScorecardSettings, progress: Progress) -> tuple[Risks, Section]:
    sample, every = book.samples["development"], []
    for variable in sample.variables:
        progress.check()
        every.append(decile_bins(variable, sample, settings.special))
    every.sort(key=lambda own: -own.information)
    strong = [own for own in every if own.information > settings.threshold and len(own.bins) > 1]
    short_list, notes = strong[:_MOST_CANDIDATES], []
    values = (
        text_column("variable", "Variable", (own.bins.name for own in every)),
        column("information", "Information value", [own.information for own in every], 3),
        column("short_listed", "Short-listed", np.arange(len(every)) < len(short_list)),
    )
    tables = [
        Table("information", "Decile information values", values, main=False),
        stacked(
            "deciles",
            "Decile bins",
            "variable",
            "Variable",
            {own.bins.name: bin_columns(own.bins, own.counts) for own in every},
        ),
    ]
    if not short_list:
        text = f"The paper's models were not fitted: no variable's information value is over {settings.threshold:g}."
        return {}, Section(tuple(tables), notes=(warning(text, "threshold"),))
    if len(strong) > len(short_list):
        notes.append(
            info(f"The paper's models choose among the {_MOST_CANDIDATES} strongest of {len(strong)} variables.")
        )
    rows = sample.some_rows(SEARCH_ROWS, settings.seed)
    if len(rows) < len(sample.bad):
        notes.append(
            info(f"The stepwise search, the tree and the choice of fit use {len(rows):,} random development rows.")
        )
    searched = [own._replace(places=own.places[rows]) for own in short_list]
    found, steps, runaways = stepwise(searched, sample.outcomes(rows), progress.part(0, 0.6))
    by_name = {own.bins.name: own for own in short_list}
    full = fit_dummies([by_name[own.bins.name] for own in found.used], sample, progress, found)
    if runaways:
        notes.append(warning(f"The stepwise model passed over {listing(runaways)}: a coefficient would be infinite."))
    models = _variants(full, book, settings, notes, progress)
    risks = {
        name: {own: scipy.special.expit(model.log_odds(book.named(own))) for own in book.samples}
        for name, model in models.items()
    }
    listed = Sample([own for own in sample.variables if own.name in by_name], sample.bad, sample.weights)
    tree = fit_tree(listed.take(rows), settings.seed, progress.part(0.7, 1))
    risks["tree"] = {own: tree.probability(book.named(own)) for own in book.samples}

    path = text_column("step", "Step", (own for own, _ in steps)), column("aic", "AIC", [own for _, own in steps], 2)
    tables += [_comparison(models), _coefficients(models), Table("steps", "Stepwise path", path, main=False)]
    check, drawn = _disagreements(book, risks, models), tree_section(tree)
    return risks, Section((*tables, *check.tables, *drawn.tables), (*check.charts, *drawn.charts), tuple(notes))


def _variants(
    full: Dummies, book: LoanBook, settings: ScorecardSettings, notes: list[Note], progress: Progress
) -> dict[str, Dummies]:
    """The chapter's Models 1, 2 and 3."""
    names = {own.bins.name.casefold(): own.bins.name for own in full.used}
    if unknown := [
        own for own in settings.variant_without if own.casefold() not in map(str.casefold, book.named("development"))
    ]:
        raise InputError(f"No variable that is modelled is called {listing(unknown)}.", setting="variant_without")
    if absent := [own for own in settings.variant_without if own.casefold() not in names]:
        notes.append(
            warning(f"The stepwise model does not use {listing(absent)}, so no variant can drop it.", "variant_without")
        )
    strongest = sorted(full.used, key=lambda own: -own.information)[:1]
    chosen = [names.get(own.casefold()) for own in settings.variant_without] or [own.bins.name for own in strongest]
    models = {"stepwise": full}
    for name, dropped in (("parsimonious", full.insignificant()), ("variant", chosen)):
        if len(kept := [own for own in full.used if own.bins.name not in dropped]) < len(full.used):
            models[name] = fit_dummies(kept, book.samples["development"], progress, full)
    return models


def _dropped(models: dict[str, Dummies], name: str) -> str:
    kept = [own.bins.name for own in models[name].used]
    return listing((own.bins.name for own in models["stepwise"].used if own.bins.name not in kept), 40)


def _comparison(models: dict[str, Dummies]) -> Table:
    tests = np.array([ratio_test(models["stepwise"], own) for own in models.values()])
    tests[0] = np.nan
    columns = (
        text_column("model", "Model", models),
        text_column("without", "Without", (_dropped(models, name) for name in models)),
        column("parameters", "Parameters", [own.fit.rank for own in models.values()], 0),
        column("deviance", "Deviance", [-2 * own.fit.log_likelihood for own in models.values()], 2),
        column("aic", "AIC", [own.fit.aic for own in models.values()], 2),
        column("statistic", "Likelihood ratio", tests[:, 0], 2),
        column("freedom", "Degrees of freedom", tests[:, 1], 0),
        column("p_value", "p-value", tests[:, 2], 4),
    )
    return Table("variants", "Stepwise variants", columns)


def _coefficients(models: dict[str, Dummies]) -> Table:
    parts = {}
    for name, model in models.items():
        terms = [("", "Constant"), *((own.bins.name, label) for own in model.used for label in own.bins.labels()[1:])]
        errors = model.fit.errors
        parts[name] = (
            text_column("variable", "Variable", (own for own, _ in terms)),
            text_column("values", "Bin, against the first", (own for _, own in terms)),
            column("coefficient", "Coefficient", model.fit.coefficients, 4),
            column("error", "Standard error", errors, 4),
            column("p_value", "p-value", 2 * scipy.special.ndtr(-np.abs(model.fit.coefficients) / errors), 4),
        )
    return stacked("coefficients", "Coefficients", "model", "Model", parts)


def _disagreements(book: LoanBook, risks: Risks, models: dict[str, Dummies]) -> Section:
    """Those who look safe only because of the dropped variables come first."""
    if "variant" not in risks:
        return Section()
    declared, other = (100 * np.concatenate(list(risks[name].values())) for name in ("stepwise", "variant"))
    rows, dropped = np.argsort(-np.abs(other - declared), kind="stable")[:_DISAGREEMENTS], _dropped(models, "variant")
    rows = rows[np.argsort((declared - other)[rows], kind="stable")]
    columns = (
        column("row", "Row in the sheet", np.concatenate(list(book.rows.values()))[rows], 0),
        column("stepwise_pct", "Stepwise (%)", declared[rows], 1),
        column("variant_pct", "Variant (%)", other[rows], 1),
        column("gap_pct", "Gap (points)", (other - declared)[rows], 1),
        column("bad", "Defaulted", np.concatenate([own.bad for own in book.samples.values()])[rows]),
    )
    traces = (
        Trace("Agreement", "disagreements", "stepwise_pct", "stepwise_pct", colour=7),
        Trace(f"The {len(rows)} widest gaps", "disagreements", "stepwise_pct", "variant_pct", "points", colour=1),
    )
    caption = (
        f"Probabilities of default. Applicants above the line look safe only because of {dropped}: check "
        "what they declared."
    )
    chart = Chart("Fraud check", "Stepwise (%)", "Variant without them (%)", traces, caption=caption)
    return Section((Table("disagreements", "Fraud check", columns, main=False),), (chart,))
