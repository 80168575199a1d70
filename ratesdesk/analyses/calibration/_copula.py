"""How two rates move together: a model for each, then a copula."""

from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.calibration._estimates import (
    best_by_bic,
    models_table,
    ratio_tests,
    require_sound,
    status_notes,
)
from ratesdesk.analyses.calibration._series_input import ShiftSettings, step_notes, step_of, tie_notes, unbroken
from ratesdesk.analyses.calibration._short_rate import (
    PARAMETERS,
    fitter_for,
    model_notes,
    plain_model,
    restore_short_rate,
    with_tuples,
)
from ratesdesk.analyses.calibration._short_rate_evidence import uniformity
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    Array,
    Calibration,
    Chart,
    Dataset,
    Figure,
    Floats,
    InputError,
    Job,
    Note,
    Progress,
    RateHistory,
    Report,
    Settings,
    Table,
    Trace,
    column,
    count,
    distinct,
    info,
    listing,
    period_numbers,
    setting,
    warning,
)
from ratesdesk.quant import Elliptical, JoeClayton, JointModel
from ratesdesk.quant.copulas import COPULAS, EDGE, NESTED, CopulaFit, CopulaFitter, implied_correlation
from ratesdesk.quant.models import MODELS, ShortRateFit
from ratesdesk.quant.numerics import CONVERGED

_LABELS = {"correlation": "ρ", "freedom": "ν", "upper": "τ upper", "lower": "τ lower"} | {
    f"{name}_{tail}": f"{PARAMETERS[name]} {tail}" for tail in ("upper", "lower") for name in ("omega", "alpha", "beta")
}


@dataclass(frozen=True)
class _Choice(Settings):
    series: str | None = setting(None, "First series", "One of the two rates.", offers="series", blank="The first")
    second_series: str | None = setting(
        None, "Second series", "The other rate.", offers="second series", blank="The other"
    )
    margins: str = setting("OU-CEV", "Each rate", "The model of each rate alone.", choices={own: own for own in MODELS})
    copula: str | None = setting(
        None, "Copula kept", "The copula that is kept for scenarios.", choices=COPULAS, blank="Best by BIC"
    )
    window: int = setting(
        8, "Window", "How many of the last moves drive the tail dependence.", unit="periods", bounds=(1, 250)
    )
    lags: int = setting(
        1,
        "Lags",
        "How many of the last rates move a time-varying γ.",
        bounds=(1, 100),
        when=("TV-OU-CEV", "TV-CIR-CEV"),
    )


@dataclass(frozen=True)
class CopulaSettings(ShiftSettings, _Choice):
    pass


def _datasets(job: Job) -> tuple[Dataset, Dataset]:
    """One dataset may hold both rates."""
    return job.dataset("rates"), job.dataset("second_rates" if job.given("second_rates") else "rates")


def _pair(job: Job, settings: CopulaSettings) -> list[tuple[RateHistory, list[Note]]]:
    """The two series, each with all its history up to the last period that they share."""
    first, second = (dataset.rates for dataset in _datasets(job))
    positions: list[int] = []
    for rates, name, key in ((first, settings.series, "series"), (second, settings.second_series, "second_series")):
        free = [i for i in range(len(rates.names)) if first is not second or i not in positions]
        if name is None and key == "series" and first is second and settings.second_series:
            free.remove(rates.position(settings.second_series, "second_series"))
        if name is None and len(free) != 1 and not (first is second and len(rates.names) == 2):
            choices = f"Choose among {listing(rates.names, 12)}." if free else "Give a second file."
            raise InputError(f"A copula joins exactly two series. {choices}", setting=key)
        positions.append(rates.position(name, key) if name else free[0])
    if first is second and positions[0] == positions[1]:
        raise InputError("A copula joins two series, and the same was chosen twice.", setting="second_series")
    if step_of(first) != step_of(second):
        raise InputError(
            f"One series is {first.frequency} and the other {second.frequency}. Give both one frequency.",
            setting="frequency",
        )
    both = [rates.take_series([position]) for rates, position in zip((first, second), positions, strict=True)]
    periods = [period_numbers(own.dates, first.frequency or "") for own in both]
    if not len(shared := np.intersect1d(periods[0], periods[1])):
        raise InputError("The two series have no dates in common.")
    names = distinct(own.names[0] for own in both)
    cut = (
        replace(own.take_rows(numbers <= shared[-1]), names=(name,))
        for own, numbers, name in zip(both, periods, names, strict=True)
    )
    return [unbroken(own, 0) for own in cut]


def _aligned(both: list[RateHistory]) -> tuple[RateHistory, list[Array]]:
    """The shared periods; and for each series, its moves from one shared period to the next."""
    first, second = (period_numbers(own.dates, own.frequency or "") for own in both)
    _, *rows = np.intersect1d(first, second, return_indices=True)
    joint = RateHistory(
        np.maximum(both[0].dates[rows[0]], both[1].dates[rows[1]]),
        (*both[0].names, *both[1].names),
        np.hstack([own.values[shared] for own, shared in zip(both, rows, strict=True)]),
        np.concatenate([own.tenors for own in both]),
        both[0].frequency,
    )
    together = (np.diff(rows[0]) == 1) & (np.diff(rows[1]) == 1)
    return joint, [own[:-1][together] for own in rows]


def fit_margin(
    rates: RateHistory, gaps: list[Note], settings: CopulaSettings, progress: Progress
) -> tuple[str, ShortRateFit, list[Note]]:
    """The name of the model that was fitted, its fit, and what to say of it."""
    fitter, name, series = (
        fitter_for(rates, gaps, settings.lags, settings.shift, progress),
        settings.margins,
        rates.names[0],
    )
    fit, notes = fitter.fit(name), []
    if name == "OU-CEV" and fit.estimate.status != CONVERGED and fit.model.gamma < 0.01:
        name, fit = "OU", fitter.fit("OU")
        notes.append(warning(f"For {series}, γ runs to its bound of 0, so its model is OU, which is OU-CEV there."))
    require_sound(f"{name} for {series}", fit.estimate, "margins", "OU")
    if uniformity(fit.transforms)[0] < 0.05:
        notes.append(warning(f"{name} misses the shape of {series}'s moves, which can distort the copula's tails."))
    return name, fit, [*tie_notes(rates), *notes, *model_notes(name, fit)]


def _run(job: Job, settings: CopulaSettings, progress: Progress) -> Report:
    both: list[RateHistory] = []
    margins, models, notes = {}, [], []
    for (rates, gaps), dataset in zip(_pair(job, settings), _datasets(job), strict=True):
        progress.update(0.15 * len(both), "Fitting each rate")
        model, fit, own = fit_margin(rates, gaps, settings, progress)
        models.append(model)
        both.append(rates)
        margins[rates.names[0]] = fit
        notes += [*gaps, *own, *step_notes(rates), *data_notes(dataset, rates)]
    joint, moves = _aligned(both)
    u, v = (fit.transforms[rows] for fit, rows in zip(margins.values(), moves, strict=True))
    fitter, fits = CopulaFitter(u, v, settings.window, progress), {}
    for number, name in enumerate(COPULAS):
        progress.update(0.3 + 0.14 * number, f"Fitting {name}")
        fits[name] = fitter.fit(name)
    estimates = {name: fit.estimate for name, fit in fits.items()}
    best = best_by_bic(estimates)
    kept = settings.copula or best
    require_sound(kept, estimates[kept], "copula", best)

    rho = estimates["Gaussian"].values["correlation"]
    if rho < -1.96 / np.sqrt(len(u)):
        notes.append(warning("The rates move against each other, which the SJC copulas cannot describe."))
    if lost := len(joint) - 1 - len(u):
        notes.append(info(f"Not used, as they span a date that only one series has: {count(lost, 'move')}."))
    if extreme := int(np.sum(np.minimum([u, v], [1 - u, 1 - v]) < EDGE)):
        notes.append(
            info(f"Probabilities under {EDGE:g} in a rate's own model were set to that: {count(extreme, 'move')}.")
        )
    notes.append(
        info("Each rate's model uses all of its own history. The copula's standard errors take those models as known.")
    )
    dependence = _dependence(both[0].dates[moves[0] + 1], u, v, joint.names, fits, kept)
    table = models_table(
        {name: fit.estimate for name, fit in margins.items()},
        {k: w for k, w in PARAMETERS.items() if k in fit.estimate.values},
    )
    parameters = {
        "margins": [plain_model(fit.model) for fit in margins.values()],
        "copula": plain_model(fits[kept].copula),
    }
    each = listing(dict.fromkeys(models))
    return Report(
        f"Copula of {listing(joint.names)}",
        (
            f"On {joint.span}, the {COPULAS[best]} copula fits best by BIC. {dependence.finding}"
            + (f" The {COPULAS[kept]} copula is kept for scenarios." if kept != best else ""),
        ),
        (Figure("Best by BIC", COPULAS[best]), Figure("Gaussian correlation", f"{rho:.2f}"), *dependence.figures),
        dependence.charts,
        (
            models_table(estimates, _LABELS),
            ratio_tests(estimates, NESTED),
            replace(table, name="margins", title=f"Margins: {each}"),
            *dependence.tables,
        ),
        (*status_notes(estimates), *notes),
        calibration=Calibration("copula", f"{each} with the {COPULAS[kept]} copula", joint, parameters, discrete=True),
    )


def _dependence(
    dates: Array, u: Floats, v: Floats, names: tuple[str, ...], fits: dict[str, CopulaFit], kept: str
) -> Section:
    columns = [
        column("date", "Date", dates),
        column("u", f"Transform of {names[0]}", u, 4),
        column("v", f"Transform of {names[1]}", v, 4),
    ]
    caption = "Each mark is one period's pair of surprises. Crowded corners mean that extremes come together."
    scatter = Chart(
        "Probability transforms",
        names[0],
        names[1],
        (Trace("Periods", "dependence", "u", "v", "points"),),
        caption=caption,
    )
    sound = [name for name, fit in fits.items() if fit.tails is not None and fit.estimate.status == CONVERGED]
    shown = (
        kept
        if kept in sound and kept != "SJC"
        else min(sound, key=lambda name: (name == "SJC", fits[name].estimate.bic), default=None)
    )
    if shown is None or (tails := fits[shown].tails) is None:
        return Section(
            (Table("dependence", "Dependence", tuple(columns), False),),
            (scatter,),
            finding="No SJC copula fits soundly, so no tail dependence is shown.",
        )
    correlation = implied_correlation(*tails)
    columns += [
        column("upper", "Upper tail", tails[0], 3),
        column("lower", "Lower tail", tails[1], 3),
        column("correlation", "Implied correlation", correlation, 3),
        column("gaussian", "Gaussian correlation", np.full(len(u), fits["Gaussian"].estimate.values["correlation"]), 3),
    ]
    charts = (
        Chart(
            "Tail dependence",
            "Date",
            "Probability",
            (Trace("Upper tail", "dependence", "date", "upper"), Trace("Lower tail", "dependence", "date", "lower")),
            caption=(f"Under {shown}: the chance of an extreme rise, or fall, in one rate given one in the other."),
        ),
        Chart(
            "Implied correlation",
            "Date",
            "Correlation",
            (
                Trace(shown, "dependence", "date", "correlation"),
                Trace("Gaussian", "dependence", "date", "gaussian", "dashed"),
            ),
            caption="The linear correlation of two normal shocks that have that date's tail dependence.",
        ),
        scatter,
    )
    # The charts show how the tails could vary. The headline is from the copula that is kept, or else that fits best.
    told = kept if kept in sound else min(sound, key=lambda name: fits[name].estimate.bic)
    upper, lower = np.mean(np.asarray(fits[told].tails), axis=1)
    finding = (
        f"Under the {COPULAS[told]} copula, an extreme rise in one rate brings one in the other "
        f"{upper:.0%} of the time on average, and an extreme fall {lower:.0%}."
    )
    if told != kept:
        behind = fits[told].estimate.bic - fits[kept].estimate.bic
        finding += (
            f" That copula is {f'{behind:.0f} BIC points worse, and ' if behind > 0 else ''}not used in scenarios."
        )
    figures = Figure(f"Upper tail, {told}", f"{upper:.3f}"), Figure(f"Lower tail, {told}", f"{lower:.3f}")
    return Section(
        (Table("dependence", "Dependence", tuple(columns), False),), charts, finding=finding, figures=figures
    )


def _restore(calibration: Calibration) -> JointModel:
    first, second = map(restore_short_rate, calibration.parameters["margins"])
    own = with_tuples(calibration.parameters["copula"])
    return JointModel((first, second), (JoeClayton if "upper" in own else Elliptical)(**own), first.step)


COPULA = Analysis(
    "copula",
    "Copula of two rates",
    "Model how two rates move together, above all in extremes.",
    "Fit the copulas",
    CopulaSettings,
    _run,
    inputs=(
        Input("rates", "First rate's data", Kind.RATES, suits=has_market_history),
        Input("second_rates", "Second rate's data", Kind.RATES, optional=True, suits=has_market_history),
    ),
    restore=_restore,
)
