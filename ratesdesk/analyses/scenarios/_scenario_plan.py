"""The settings of a run of scenarios, and what they come to for a calibration."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.calibration import MODELS
from ratesdesk.core import FREQUENCIES, Array, Calibration, Floats, InputError, Job, Note, Settings, info, setting
from ratesdesk.quant import RateModel
from ratesdesk.quant.models import CurveModel
from ratesdesk.quant.simulation import Sampling


@dataclass(frozen=True)
class ScenarioSettings(Settings):
    paths: int = setting(10_000, "Paths", "How many paths to simulate.", bounds=(10, 1_000_000))
    horizon: float = setting(5.0, "Horizon", "How far ahead to simulate.", unit="years", bounds=(0.001, 100))
    time_step: str = setting(
        "monthly",
        "Time step",
        "The spacing of the simulated dates. No model is approximated by a longer one. HJM and BGM move quarterly.",
        choices={name: name.capitalize() for name in FREQUENCIES},
    )
    measure: str = setting(
        "real-world",
        "Measure",
        "Real-world scenarios follow the history. Risk-neutral ones reprice today's curve, and need HJM or BGM.",
        choices={"real-world": "Real-world", "risk-neutral": "Risk-neutral"},
    )
    seed: int = setting(1, "Seed", "The same seed gives the same scenarios.", bounds=(0, 10**12))
    antithetic: bool = setting(False, "Antithetic", "Draw paths in pairs with opposite shocks, to cut sampling error.")
    curve_at: float | None = setting(
        None,
        "Distribution at",
        "The horizon at which the distribution of the curve is shown.",
        unit="years",
        bounds=(0.001, 100),
        blank="The horizon",
    )
    rates: str = setting(
        "zero",
        "Curve shown as",
        "For HJM and BGM: zero rates to each tenor, or forward rates over the quarter that ends there.",
        choices={"zero": "Zero rates", "forward": "Forward rates"},
        advanced=True,
    )
    threads: int | None = setting(
        None, "Threads", "The result is the same for any number.", bounds=(1, 256), blank="All cores", advanced=True
    )


@dataclass(frozen=True, eq=False)
class Plan:
    calibration: Calibration
    model: RateModel
    per_year: int
    times: Floats
    sampling: Sampling
    notes: tuple[Note, ...]

    def dates(self, years: Floats) -> Array:
        return self.calibration.history.dates[-1] + np.round(years * 365.25).astype(int)


def plan_of(job: Job, settings: ScenarioSettings) -> Plan:
    calibration = job.calibration("calibration")
    if (restore := MODELS[calibration.model].restore) is None:
        raise InputError("Calibrate a model first.")
    model, per_year, horizon = restore(calibration), FREQUENCIES[settings.time_step].per_year, settings.horizon
    if isinstance(model, CurveModel):
        model = replace(model, risk_neutral=settings.measure == "risk-neutral", rates=settings.rates)
        per_year, notes = 4, _curve_notes(settings)
    else:
        notes = _series_notes(calibration, settings)
    if (settings.curve_at or 0) > horizon:
        raise InputError("The distribution cannot be shown past the horizon.", setting="curve_at", suggestion=horizon)
    times = np.minimum(np.arange(1, math.ceil(horizon * per_year - 1e-9) + 1) / per_year, horizon)
    sampling = Sampling(settings.paths, settings.seed, settings.threads, settings.antithetic)
    return Plan(calibration, model, per_year, times, sampling, tuple(notes))


def require_whole_quarters(horizon: float, why: str) -> None:
    if horizon * 4 % 1:
        text = f"{why}, so the horizon must be whole quarters."
        raise InputError(text, setting="horizon", suggestion=math.ceil(horizon * 4) / 4)


def _curve_notes(settings: ScenarioSettings) -> list[Note]:
    require_whole_quarters(settings.horizon, "This model moves once a quarter")
    what = "zero rates" if settings.rates == "zero" else "forward rates over the quarter that ends at each tenor"
    notes = [info(f"The rates are continuously compounded {what}, and not the quotes themselves.")]
    if settings.time_step != "quarterly":
        notes.append(info(f"This model moves once a quarter, so the dates are quarterly and not {settings.time_step}."))
    return notes


def _series_notes(calibration: Calibration, settings: ScenarioSettings) -> list[Note]:
    title, frequency = calibration.title, calibration.history.frequency
    if settings.measure != "real-world":
        raise InputError(
            f"The model ({title}) describes history and has no risk-neutral form. Use the real-world measure, or "
            "calibrate HJM or BGM.",
            setting="measure",
            suggestion="real-world",
        )
    if settings.rates != "zero":
        raise InputError(
            f"The model ({title}) simulates the quotes as they are. Only HJM and BGM have forward rates.",
            setting="rates",
            suggestion="zero",
        )
    if not calibration.discrete:
        return []
    own, per_year = FREQUENCIES[frequency or ""], FREQUENCIES[settings.time_step].per_year
    if own.per_year * min(settings.horizon, 1 / per_year) < 0.999:
        raise InputError(
            f"This model moves once a {own.period}, so the time step and the horizon cannot be shorter.",
            setting="time_step",
            suggestion=frequency if own.per_year < per_year else None,
        )
    text = f"The model moves in {frequency} steps, so each date shows the nearest step."
    return [info(text)] * (frequency != settings.time_step)
