"""Ten models of one short rate, and which the data favour."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import scipy

from ratesdesk.analyses.calibration._estimates import (
    best_by_bic,
    models_table,
    ratio_tests,
    require_sound,
    status_notes,
)
from ratesdesk.analyses.calibration._log_ou import DICKEY_FULLER_5_PCT
from ratesdesk.analyses.calibration._series_input import (
    ShiftSettings,
    explained,
    step_notes,
    step_of,
    tie_notes,
    unbroken,
)
from ratesdesk.analyses.calibration._short_rate_evidence import autocorrelations, distributions, shapes, transforms
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    Calibration,
    Chart,
    Figure,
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
    info,
    listing,
    percent,
    setting,
    text_column,
    warning,
)
from ratesdesk.quant import ShortRateModel
from ratesdesk.quant.models import MODELS, NESTED, ShortRateFit, ShortRateFitter
from ratesdesk.quant.numerics import CONVERGED

_ANY_SIGN = ("Merton", "OU")
PARAMETERS = {"a1": "a₁", "a2": "a₂", "b": "b", "gamma": "γ", "omega": "ω", "alpha": "α", "beta": "β"}


@dataclass(frozen=True)
class _Choice(Settings):
    series: str | None = setting(None, "Series", "The rate to model.", offers="series", blank="The shortest tenor")
    use: str | None = setting(
        None,
        "Model kept",
        "The model that is charted and kept for scenarios.",
        choices={own: own for own in MODELS},
        blank="Best stable by BIC",
    )
    lags: int = setting(1, "Lags", "How many of the last rates move a time-varying γ.", bounds=(1, 100))
    first_gamma: str = setting(
        "constant",
        "First γ",
        "Where a time-varying γ starts. The paper's choice all but fixes its level.",
        choices={"constant": "The constant estimate (paper)", "estimated": "Estimated"},
        advanced=True,
    )


@dataclass(frozen=True)
class ShortRateSettings(ShiftSettings, _Choice):
    pass


def fitter_for(rates: RateHistory, gaps: list[Note], lags: int, shift: float, progress: Progress) -> ShortRateFitter:
    try:
        return ShortRateFitter(
            rates.values[:, 0], step_of(rates), lags, shift / 100, rates.names[0], rates.dates.tolist(), progress
        )
    except InputError as error:
        raise explained(error, gaps) from None


def restore_short_rate(parameters: dict[str, Any]) -> ShortRateModel:
    return ShortRateModel(**with_tuples(parameters))


def with_tuples(parameters: dict[str, Any]) -> dict[str, Any]:
    """The reverse of `plain_model`."""
    return {name: tuple(own) if isinstance(own, list) else own for name, own in parameters.items()}


def model_notes(name: str, fit: ShortRateFit) -> list[Note]:
    """What a user of this model's scenarios must know."""
    model, (stationary, condition), notes = fit.model, fit.model.stationarity(), []
    if not stationary:
        text = f"{name} gives {model.name} no long-run distribution ({condition})."
        notes.append(warning(f"{text} Trust it over short horizons only, or keep another model."))
    elif not model.a1 < DICKEY_FULLER_5_PCT * fit.estimate.errors["a1"]:
        notes.append(
            info(
                f"Mean reversion in {model.name} is weak: a₁ is within the Dickey-Fuller range of "
                "zero, so long-run figures are rough."
            )
        )
    return notes


def _run(job: Job, settings: ShortRateSettings, progress: Progress) -> Report:
    dataset, notes = job.dataset("rates"), []
    every = dataset.rates
    if settings.series is None and len(every.names) > 1:
        if np.isnan(every.tenors).all():
            raise InputError(f"Choose one of {listing(every.names, 12, 'or')}.", setting="series")
        notes.append(info("No series was chosen, so the shortest tenor was used.", "series"))
    position = (
        every.position(settings.series, "series")
        if settings.series
        else int(np.argmin(np.nan_to_num(every.tenors, nan=np.inf)))
    )
    rates, gaps = unbroken(every, position)
    fitter, fits = fitter_for(rates, gaps, settings.lags, settings.shift, progress), {}
    names = list(MODELS)
    if settings.use in _ANY_SIGN and percent(rates.values).min() + settings.shift <= 0:
        names = list(_ANY_SIGN)
        notes.append(warning("Only Merton and OU allow rates at or below zero. Add a shift to fit the rest.", "shift"))
    for number, name in enumerate(names):
        progress.update(0.9 * number / len(MODELS), f"Fitting {name}")
        fits[name] = fitter.fit(name, settings.first_gamma == "estimated")
    estimates = {name: fit.estimate for name, fit in fits.items()}
    best = best_by_bic(estimates)
    sound = {name: fit for name, fit in fits.items() if fit.estimate.status == CONVERGED}
    kept = settings.use or best_by_bic({name: fit.estimate for name, fit in sound.items() if not fit.model._runaway[0]})
    require_sound(kept, estimates[kept], "use", best)

    tests = ratio_tests(estimates, NESTED)
    rejected = [
        name
        for name, verdict in zip(tests["model"].cells(), tests["verdict"].cells(), strict=True)
        if verdict == "rejected"
    ]
    close = [name for name in sound if name != best and estimates[name].bic < estimates[best].bic + 2]
    finding = f"On {rates.span}, {best} fits {rates.names[0]} best by BIC" + (
        f", with {listing(close)} about as good." if close else "."
    )
    if rejected:
        finding += f" Likelihood-ratio tests reject {listing(rejected, 10)}."
    elif "no verdict" not in tests["verdict"].cells():
        finding += " No simpler model is rejected."
    if kept != best:
        why = "" if settings.use else f", because some of {best}'s paths run away"
        finding += f" {kept} is kept for scenarios{why}."
    sections = (
        shapes(rates, sound),
        transforms(rates, sound, kept),
        distributions(rates, sound, kept),
        _gamma(rates, sound),
    )
    notes += [
        info("Parameters are for rates in percent, as published, and time in years."),
        *model_notes(kept, fits[kept]),
        *tie_notes(rates),
    ]
    if any(MODELS[name].varying for name in sound):
        notes.append(_first_gamma_note(fitter, settings.first_gamma == "estimated"))
    notes += [info(f"Rates were shifted by {settings.shift:g}% before fitting.", "shift")] * bool(settings.shift)
    general = estimates["OU-CEV"] if "OU-CEV" in sound else None
    return Report(
        f"Short-rate models of {rates.names[0]}",
        (finding,),
        (
            Figure("Best by BIC", best),
            *(
                [Figure("Elasticity γ (OU-CEV)", f"{general.values['gamma']:.2f} ± {general.errors['gamma']:.2f}")]
                if general
                else []
            ),
            *(figure for section in sections for figure in section.figures),
        ),
        tuple(chart for section in sections for chart in section.charts),
        (
            models_table(estimates, PARAMETERS),
            tests,
            _descriptive(rates),
            _stationarity(sound),
            *(t for own in sections for t in own.tables),
        ),
        (
            *gaps,
            *notes,
            *status_notes(estimates),
            *(n for own in sections for n in own.notes),
            *step_notes(rates),
            *data_notes(dataset, rates),
        ),
        calibration=Calibration(
            "short-rate", kept, rates, plain_model(fits[kept].model), discrete=MODELS[kept].varying
        ),
    )


def _first_gamma_note(fitter: ShortRateFitter, estimated: bool) -> Note:
    if estimated:
        return info("For the time-varying models, the γ column is the first γ.")
    ratio, _, chance = fitter.fit("TV-OU-CEV", True).estimate.against(fitter.fit("TV-OU-CEV").estimate)
    text = "A time-varying γ starts at the constant estimate, as in the paper, so its models' errors are too small."
    if chance < 0.05:
        text += f" The data reject that start (likelihood ratio {ratio:.1f}): set First γ to Estimated."
        return warning(text, "first_gamma")
    return info(f"{text} Set First γ to Estimated for full errors.", "first_gamma")


def plain_model(model: Any) -> dict[str, Any]:
    return {name: list(own) if isinstance(own, tuple) else own for name, own in asdict(model).items()}


def _descriptive(rates: RateHistory) -> Table:
    """The paper's Table 2."""
    values = percent(rates.values[:, 0])
    normal = scipy.stats.jarque_bera(values)
    columns = (
        column("observations", "Values", [len(values)], 0),
        column("mean_pct", "Mean (%)", [values.mean()], 3),
        column("deviation_pct", "Standard deviation (%)", [values.std(ddof=1)], 3),
        column("skewness", "Skewness", [scipy.stats.skew(values)], 3),
        column("kurtosis", "Kurtosis", [scipy.stats.kurtosis(values, fisher=False)], 3),
        column("jarque_bera", "Jarque-Bera", [normal.statistic], 3),
        column("jarque_bera_p", "Its p-value", [normal.pvalue], 4),
        *(
            column(f"rho{k}", f"Autocorrelation {k}", [own], 3)
            for k, own in enumerate(autocorrelations(values, 6), start=1)
        ),
    )
    return Table("descriptive", "Descriptive statistics", columns)


def _stationarity(fits: dict[str, ShortRateFit]) -> Table:
    holds, conditions = zip(*(fit.model.stationarity() for fit in fits.values()), strict=True)
    columns = (
        text_column("model", "Model", fits),
        column("stationary", "Stationary", holds),
        text_column("condition", "Condition", conditions),
    )
    return Table("stationarity", "Stationarity", columns)


def _gamma(rates: RateHistory, fits: dict[str, ShortRateFit]) -> Section:
    names = [name for name in ("TV-OU-CEV", "TV-CIR-CEV", "OU-CEV") if name in fits]
    if not any(MODELS[name].varying for name in names):
        return Section()
    columns = (
        column("date", "Date", rates.dates),
        *(column(name, f"γ, {name}", np.array(fits[name].gammas), 4) for name in names),
    )
    traces = tuple(Trace(name, "gamma", "date", name, "line" if MODELS[name].varying else "dashed") for name in names)
    path = fits[names[0]].gammas
    caption = (
        f"γ moves between {path.min():.3f} and {path.max():.3f}. It also rescales the rate, so small "
        "moves in it matter."
    )
    return Section(
        (Table("gamma", "γ over time", columns, main=False),),
        (Chart("γ over time", "Date", "γ", traces, caption=caption),),
    )


SHORT_RATE = Analysis(
    "short-rate",
    "Short-rate models",
    "Fit ten models of one rate, from Vasicek to time-varying CEV, and compare them.",
    "Fit the models",
    ShortRateSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
    restore=lambda calibration: restore_short_rate(calibration.parameters),
)
