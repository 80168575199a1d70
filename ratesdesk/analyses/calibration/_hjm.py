"""Calibrating the multi-factor HJM model to a history of curves."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.calibration import _hjm_views as views
from ratesdesk.analyses.calibration._forward_history import (
    ForwardHistory,
    ForwardSettings,
    forward_history,
    market_until,
)
from ratesdesk.analyses.calibration._hjm_audit import audit
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    QUARTER,
    Figure,
    InputError,
    Job,
    Note,
    Progress,
    Report,
    Settings,
    count,
    info,
    listing,
    parse_tenor,
    setting,
    tenor_name,
    warning,
)
from ratesdesk.quant import HJM
from ratesdesk.quant.models import (
    FLAT_FROM,
    MOST_FACTORS,
    Evidence,
    HJMFit,
    HJMFitter,
    Sample,
    default_factors,
    evidence,
    favours_cubic,
    sample_of,
    significance,
)

_COUNTS = (1, 2, 3, 6)
_FEW_QUARTERS, _POOR_FIT = 20, 0.8


@dataclass(frozen=True)
class _Model(Settings):
    factors: tuple[str, ...] = setting(
        (),
        "Factors",
        "The maturities of the forwards that drive the curve, in the order they are added, such as 6M, 10Y, 2Y.",
        blank="From the quoted tenors",
    )
    factor_count: int | None = setting(
        None, "Factors kept", "How many of them the model for scenarios has.", bounds=(1, 40), blank="All"
    )
    volatility: str | None = setting(
        None,
        "Volatility",
        "The kind kept for scenarios. If not given: the cubic, if it is better both by AIC and on held-out dates.",
        choices=views.VOLATILITIES,
        blank="The better",
    )
    flat_from: float = setting(
        100 * FLAT_FROM,
        "Cubic flat from",
        "The volatility stops changing above this percentile of the factor's forward. At 100, a few dates set its end.",
        unit="percentile",
        bounds=(50, 100),
        advanced=True,
    )
    premium: str = setting(
        "no-trend",
        "Risk premium",
        "The mean shock in real-world scenarios. With the trend, they carry on the history's rise or fall of rates.",
        choices={"no-trend": "Without the trend", "trend": "With the trend"},
        advanced=True,
    )


@dataclass(frozen=True)
class HJMSettings(ForwardSettings, _Model):
    pass


class Choice(NamedTuple):
    fitters: dict[str, HJMFitter]
    evidence: dict[str, Evidence]
    better: str


def _factors(settings: HJMSettings, history: ForwardHistory) -> list[float]:
    if not settings.factors:
        return default_factors(history.rates.tenors[history.used], history.forwards)
    years = [parse_tenor(own) or 0 for own in settings.factors]
    for text, own in zip(settings.factors, years, strict=True):
        if not own or own / QUARTER % 1:
            raise InputError(f"A factor must be whole quarters, such as 6M or 10Y, not '{text}'.", setting="factors")
    if len(years) > 2 * MOST_FACTORS:
        raise InputError(f"There can be at most {2 * MOST_FACTORS} factors.", setting="factors")
    return years


def choose(history: ForwardHistory, settings: HJMSettings, progress: Progress) -> Choice:
    quotes = int(np.sum(~np.isnan(history.rates.values[:, history.used]), axis=1).max())
    factors = _factors(settings, history)
    sample = sample_of(history.rates.dates, history.forwards, factors, quotes, settings.flat_from / 100)
    fitters, found = {}, {}
    for number, kind in enumerate(views.VOLATILITIES):
        part = progress.part(number / 2, (number + 1) / 2)
        fitters[kind] = HJMFitter(sample, kind == "cubic", settings.premium == "trend", part)
        found[kind] = evidence(fitters[kind], part)
    return Choice(fitters, found, "cubic" if favours_cubic(found["constant"], found["cubic"]) else "constant")


def _run(job: Job, settings: HJMSettings, progress: Progress) -> Report:
    market = market_until(job.dataset("rates"), settings)
    history = forward_history(market, settings, progress.part(0, 0.1))
    fitters, found, better = choose(history, settings, progress.part(0.1, 0.3))
    sample, kind = fitters[better].sample, settings.volatility or better
    most = len(sample.drivers)
    if (kept := settings.factor_count or most) > most:
        raise InputError(f"The data give only {count(most, 'factor')}.", setting="factor_count", suggestion=most)
    counts = sorted({*(own for own in _COUNTS if own < most), kept, most}, reverse=True)
    edges = 0.3 + 0.6 * np.cumsum([0, *counts]) / sum(counts)
    fits: dict[str, dict[int, HJMFit]] = {own: {} for own in fitters}
    for number, start, stop in zip(counts, edges, edges[1:], strict=False):
        for own, part in (("constant", progress.quiet()), ("cubic", progress.part(start, stop))):
            fits[own][number] = fitters[own].fit(number, part, errors=number in (most, kept))
    fit = fits[kind][kept]
    model = replace(fit.model, tenors=history.tenors(len(fit.model.forwards)))
    title = f"HJM with {count(kept, 'factor')} and {kind} volatility"
    kinds = significance(fitters["constant"], fits["constant"][most], fits["cubic"][most], progress)
    audited = audit(sample, history.rates.values, fits["constant"][most], kinds, progress.part(0.9, 1))
    sections = (
        views.accuracy(fits, kind),
        views.significant_factors(fits["cubic"][most], kinds),
        views.volatility_functions(fit),
        views.comparison(found, better, kind),
        audited,
    )
    one, whole = (np.median(fits[kind][own].adjusted_r2) for own in (1, kept))
    first = tenor_name(model.factors[0])
    explained = f", and {kept} factors explain {whole:.1%}" if kept > 1 else ""
    plain = np.median(fits["constant"][kept].adjusted_r2)
    text = f"The cubic fits far worse than constant volatility: its median R² is {whole:.2f}, against {plain:.2f}."
    poor = [warning(text, "volatility")] * bool(whole < plain - 0.1)
    return Report(
        title,
        (
            f"On {history.rates.span}, the {first} forward alone explains {max(one, 0):.0%} of the "
            "typical forward's 91-day "
            f"changes{explained}. " + " ".join(filter(None, (own.finding for own in sections))),
        ),
        (
            Figure("Factors", str(kept)),
            Figure("Volatility", kind.capitalize()),
            Figure(f"Median R², {first} alone", f"{one:.3f}"),
            Figure("Median R², this model", f"{whole:.3f}"),
        ),
        tuple(chart for own in sections for chart in own.charts),
        (views.factor_table(fit, sample), *audited.tables, *(table for own in sections[:-1] for table in own.tables)),
        (
            *poor,
            *_notes(sample, fit, history, settings),
            *(note for own in sections for note in own.notes),
            *history.notes,
            *data_notes(market.dataset, history.rates),
        ),
        calibration=history.calibration("hjm", title, model, slice(None)),
    )


def _notes(sample: Sample, fit: HJMFit, history: ForwardHistory, settings: HJMSettings) -> list[Note]:
    level = warning if settings.factors else info
    notes = [
        level(f"The factor {tenor_name(own)} was dropped. It {why}.", "factors") for own, why in fit.dropped.items()
    ]
    maturities = np.array([tenor_name((k + 2) * QUARTER) for k in range(len(fit.rmse))])
    if sample.forwards.shape[1] < history.forwards.shape[1]:
        notes.append(warning(f"The model ends at {maturities[-1]}: longer forwards have too short a history."))
    if not fit.settled.all():
        notes.append(warning(f"The search did not converge for the forwards {listing(maturities[~fit.settled])}."))
    if (quarters := sample.separate_quarters(sample.rows(sample.regimes[-1], len(fit.rmse)))) < _FEW_QUARTERS:
        text = f"The longest forwards rest on only {count(quarters, 'separate quarter')}, too few to trust the"
        notes.append(warning(f"{text} volatilities, their tests or the risk premium."))
    if np.mean(poor := fit.adjusted_r2 < _POOR_FIT) > 0.1:
        text = f"The factors explain under {_POOR_FIT:.0%} of the variance of {count(int(poor.sum()), 'forward')}."
        notes.append(
            warning(f"{text} Scenarios leave the rest out, so they are too narrow. Use more factors.", "factors")
        )
    if len(fit.rmse) <= len(fit.model.factors):
        notes.append(warning("The curve is so short that every forward is a factor, so R² is 1 by construction."))
    known = np.isfinite(sample.changes[:, 1])
    if missing := int(np.sum(~known[: np.flatnonzero(known)[-1]])):
        notes.append(info(f"Not used, with no curve 91 days later: {count(missing, 'date')} within the history."))
    trend = "includes" if settings.premium == "trend" else "leaves out"
    return [
        *notes,
        info(f"The risk premium {trend} the rise or fall of rates over the history.", "premium"),
        info("The paper's estimation guide is not public, so this is a reconstruction. The manual gives the method."),
    ]


HJM_ANALYSIS = Analysis(
    "hjm",
    "HJM: the whole curve",
    "Find the factors that move the forward curve, and how their volatility depends on the level of rates.",
    "Calibrate",
    HJMSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
    restore=lambda calibration: HJM(**calibration.parameters),
)
