"""Scenarios from a saved calibration."""

import math
from dataclasses import replace

import numpy as np

from ratesdesk.analyses.calibration import MODELS
from ratesdesk.analyses.common import Analysis, Input, Kind
from ratesdesk.analyses.scenarios._scenario_paths import PATHS
from ratesdesk.analyses.scenarios._scenario_plan import Plan, ScenarioSettings, plan_of
from ratesdesk.analyses.scenarios._scenario_views import (
    LEVELS,
    Outcome,
    distribution,
    fans,
    horizon_table,
    joint,
    martingale,
    sample_paths,
)
from ratesdesk.core import (
    Array,
    Chart,
    Figure,
    Floats,
    InputError,
    Job,
    Note,
    Progress,
    Report,
    count,
    in_years,
    info,
    listing,
    percent,
    warning,
)
from ratesdesk.quant import BGM, HJM
from ratesdesk.quant.models import CurveModel
from ratesdesk.quant.numerics import in_threads
from ratesdesk.quant.simulation import MartingaleTest, quantiles_with_errors, simulate_blocks, walk_of

_MOST_VALUES = 50_000_000  # simulated rates held at once: 400 MB
_MOST_DATES = 1_500
_WILD, _FAR = 0.5, 0.05  # a quantile that is absurd; and one this far outside all that the history saw


def _run(job: Job, settings: ScenarioSettings, progress: Progress) -> Report:
    plan = plan_of(job, settings)
    model, times, calibration = plan.model, plan.times, plan.calibration
    chosen = int(np.argmin(np.abs(times - (settings.curve_at or settings.horizon))))
    kept = np.union1d(_reported_steps(len(times), plan.per_year, settings.paths * len(model.names)), chosen)
    test = None
    if isinstance(model, CurveModel) and model.risk_neutral:
        test = MartingaleTest(model, len(times), plan.sampling)
    walk = test.walk if test else walk_of(model, times)
    rates = simulate_blocks(walk, len(model.names), kept, plan.sampling, progress.part(0, 0.8))
    lead = int(np.argmin(np.nan_to_num(np.abs(calibration.history.tenors - 10), nan=np.inf)))
    quantiles, errors = _quantiles(plan, rates, times[kept], progress.part(0.8, 1))
    outcome = Outcome(plan, np.append(0.0, times[kept]), rates, quantiles, errors, lead)

    sections = [
        fans(outcome, with_history=settings.rates == "zero"),
        *([martingale(test.result(), settings.horizon)] if test else []),
        distribution(outcome, int(np.searchsorted(kept, chosen)) + 1),
        sample_paths(outcome),
        joint(outcome),
    ]
    low, _, median, _, high = percent(quantiles[:, lead, -1])
    name, after = model.names[lead], in_years(settings.horizon)
    seen, error = calibration.history.take_series([lead]).dates[-1], np.nanmax(errors[:, lead, -1]) * 1e4
    kind = f"{calibration.model.upper()} scenarios" if isinstance(model, CurveModel) else "Scenarios"
    return Report(
        f"{'Risk-neutral ' * bool(test)}{kind} over {after}",
        (
            f"In {after}, {name} has a median of {median:.2f}%, against {model.start[lead]:.2%} on "
            f"{seen}. Nine in ten of the {count(settings.paths, 'simulated path')} end between "
            f"{low:.2f}% and {high:.2f}%, with a sampling error of up to {error:.{0 if error > 10 else 1}f} bp. "
            f"The model is {calibration.title}.",
            *filter(None, (own.finding for own in sections)),
        ),
        (
            Figure(f"{name[:16]} today", f"{model.start[lead]:.2%}"),
            Figure("5% quantile", f"{low:.2f}%"),
            Figure("Median", f"{median:.2f}%"),
            Figure("95% quantile", f"{high:.2f}%"),
        ),
        tuple(_readable(chart, quantiles) for own in sections for chart in own.charts),
        (horizon_table(outcome), *(table for own in sections for table in own.tables)),
        (
            *(note for own in sections for note in own.notes),
            *_doubts(outcome, settings),
            _measure_note(plan),
            *plan.notes,
            *calibration.doubts,
        ),
    )


def _readable(chart: Chart, quantiles: Floats) -> Chart:
    """Runaway paths would flatten all else."""
    if chart.y_label != "Rate (%)" or quantiles.max() <= _WILD:
        return chart
    limits = min(100 * quantiles.min(), 0) - 1, 100 * max(_WILD / 2, 1.5 * quantiles[2].max())
    return replace(chart, y_limits=limits, caption=f"{chart.caption} The axis stops at {limits[1]:.0f}%.".strip())


def _reported_steps(steps: int, per_year: int, values_a_step: int) -> Array:
    """Every step if memory allows; else evenly spaced ones that include whole years and the horizon."""
    room = min(_MOST_VALUES // values_a_step, _MOST_DATES)
    if room < 1:
        raise InputError(f"Paths times series may be {_MOST_VALUES:,} at most. Use fewer paths.", setting="paths")
    strides = (stride for stride in range(1, steps + 1) if per_year % stride == 0 or stride % per_year == 0)
    stride = next((stride for stride in strides if math.ceil(steps / stride) <= room), steps)
    return np.union1d(np.arange(stride - 1, steps, stride), steps - 1)


def _quantiles(plan: Plan, rates: Floats, years: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """The quantiles and their errors, (levels, series, dates), starting with today."""
    levels = np.array(LEVELS) / 100

    def of_date(date: int) -> Floats:
        found = []
        for values in rates[date]:
            progress.check()
            if np.count_nonzero(~np.isfinite(values)) > 0.04 * (len(values) - 1):
                raise InputError(
                    f"Too many paths run away to infinite rates within {years[date]:.1f} years. Use a shorter "
                    "horizon, a shift or another model.",
                    setting="horizon",
                )
            found.append(quantiles_with_errors(values, levels, plan.sampling))
        return np.array(found)

    dates = in_threads(of_date, range(len(rates)), plan.sampling.threads, progress, "Taking quantiles")
    today = np.zeros_like(dates[0])
    today[:, 0] = plan.model.start[:, None]
    quantiles, errors = np.transpose([today, *dates], (2, 3, 1, 0))
    return quantiles, errors


def _measure_note(plan: Plan) -> Note:
    model = plan.model
    if isinstance(model, CurveModel) and model.risk_neutral:
        return info("These are risk-neutral scenarios: they are for pricing, and are not forecasts.")
    text = "These are real-world scenarios: they follow the history, and are not market prices."
    return info(text + (" Under BGM, each forward's median stays where it is today." if isinstance(model, BGM) else ""))


def _doubts(outcome: Outcome, settings: ScenarioSettings) -> list[Note]:
    model, history = outcome.plan.model, outcome.plan.calibration.history
    names, steps, notes = np.array(model.names), len(outcome.plan.times), []
    low, high = outcome.quantiles[0], outcome.quantiles[-1]
    if len(outcome.rates) < steps:
        notes.append(info(f"To bound memory, quantiles are given for {len(outcome.rates):,} of the {steps:,} steps."))
    if (wild := high.max(axis=1) > _WILD).any():
        remedy = "a shorter horizon" if isinstance(model, HJM) else "a larger shift or a shorter horizon"
        notes.append(warning(f"The 95% quantile passes 50% for {listing(names[wild])}. Use {remedy}."))
    elif isinstance(model, CurveModel):
        least, most = np.nanmin(history.values), np.nanmax(history.values)
        if (far := ((low < least - _FAR) | (high > most + _FAR)).any(axis=0)).any():
            text = (
                f"After {in_years(outcome.years[np.argmax(far)])}, the 5% to 95% band reaches over 5 points beyond "
                f"the history's range of {least:.1%} to {most:.1%}. This model has no level that rates return to."
            )
            notes.append(warning(text, "horizon"))
    if 0 < (past := (history.dates[-1] - history.dates[0]).astype(int) / 365.25) < settings.horizon / 2:
        text = f"The horizon is over twice the {past:.1f} years of history that the model rests on."
        notes.append(warning(f"{text} Use a shorter horizon or more dates.", "horizon"))
    if lost := float(np.mean(~np.isfinite(outcome.rates[-1]).all(axis=0))):
        text = f"{lost:.2%} of the paths run away to infinite rates, and count as above every quantile."
        notes.append(warning(f"{text} A model with a constant γ does not do this."))
    return notes


SCENARIOS = Analysis(
    "scenarios",
    "Scenarios",
    "Simulate future rates from a calibrated model.",
    "Simulate",
    ScenarioSettings,
    _run,
    inputs=(Input("calibration", "Calibration", Kind.RATE_MODEL, runs_of=tuple(MODELS)),),
    extras=(PATHS,),
)
