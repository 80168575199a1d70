"""A cap, floor or collar priced from a BGM or HJM calibration, for a desk with no option market."""

from collections.abc import Iterator
from dataclasses import dataclass

from ratesdesk.analyses.calibration import CURVE_MODELS, MODELS
from ratesdesk.analyses.caps._market_deal import deal_of
from ratesdesk.analyses.caps._market_terms import MarketTerms
from ratesdesk.analyses.caps._market_views import price_section
from ratesdesk.analyses.common import Analysis, Input, Kind
from ratesdesk.core import Calibration, Column, InputError, Job, Note, Progress, Report, column, info, setting, warning
from ratesdesk.quant.caps import KINDS, ModelCurve, ModelValuation, value_under_model
from ratesdesk.quant.models import BGM, CurveModel
from ratesdesk.quant.simulation import Sampling

_BGM_DRIFT = "BGM takes no drift from the history: the rate for each distance ahead keeps today's level as its median"
_HJM_DRIFT = (
    "HJM moves rates along today's forwards, plus the risk premium that was estimated from the history, with or "
    "without its trend as chosen in the calibration"
)
_CAVEATS = (
    info("The errors shown are sampling error only. They leave out any error in the drift or the volatilities."),
    info("The volatilities come from history. A dealer's would also hold a margin for risk."),
    info("Each period has its own dates' forward rate, and the moves of the model's nearest quarters."),
)


@dataclass(frozen=True)
class ModelCapSettings(MarketTerms):
    paths: int = setting(20_000, "Paths", "They are antithetic, so the number is even.", bounds=(100, 1_000_000))
    seed: int = setting(1, "Seed", "The same seed gives the same price.", bounds=(0, 10**12), advanced=True)


def _run(job: Job, settings: ModelCapSettings, progress: Progress) -> Report:
    calibration = job.calibration("calibration")
    model = _curve_model(calibration)
    if settings.index == "1M":
        raise InputError("The model moves once a quarter, so it has no 1M rate.", setting="index", suggestion="3M")
    today = calibration.history.dates[-1]
    curve = ModelCurve(model)
    deal = deal_of(settings, today, curve.log_discount, curve.reach)
    sampling = Sampling(settings.paths, settings.seed, antithetic=True)
    priced = value_under_model(model, deal.strip, deal.legs, sampling, progress)

    section = price_section(
        deal,
        priced.valuation,
        shift=model.shift if isinstance(model, BGM) else 0.0,
        price_columns=_price_columns(priced),
        caplet_columns=_caplet_columns(priced),
    )
    return Report(
        title=f"{KINDS[settings.contract]} under {calibration.model.upper()} on {today}",
        findings=(f"{section.finding} {_method(model, calibration, priced)}", _cost_finding(model, priced)),
        figures=section.figures,
        charts=section.charts,
        tables=section.tables,
        notes=(*_method_notes(model, priced, settings), *_CAVEATS, *section.notes, *calibration.doubts),
    )


def _curve_model(calibration: Calibration) -> CurveModel:
    restore = MODELS[calibration.model].restore
    model = restore(calibration) if restore else None
    if not isinstance(model, CurveModel):
        raise InputError("Calibrate BGM or HJM first.")
    return model


def _price_columns(priced: ModelValuation) -> tuple[Column, ...]:
    return (
        column("simulated", "Simulated price", [priced.risk_neutral.total], 2),
        column("standard_error", "Its error", [priced.risk_neutral.total_error], 2),
        column("expected_cost", "Real-world expected cost", [priced.real_world.total], 2),
        column("expected_cost_error", "Its sampling error", [priced.real_world.total_error], 2),
    )


def _caplet_columns(priced: ModelValuation) -> tuple[Column, ...]:
    return (
        column("simulated", "Simulated", priced.risk_neutral.values, 2),
        column("standard_error", "Its error", priced.risk_neutral.errors, 2),
        column("expected_cost", "Real-world expected cost", priced.real_world.values, 2),
    )


def _method(model: CurveModel, calibration: Calibration, priced: ModelValuation) -> str:
    error = f"a standard error of {priced.risk_neutral.total_error:,.0f}"
    if not isinstance(model, BGM):
        return f"That is by simulating {calibration.title}, with {error}."
    verdict = "agrees" if priced.simulation_agrees else "differs"
    return (
        f"That is by Black's formula with the volatilities of {calibration.title}. "
        f"Simulation {verdict}: {priced.risk_neutral.total:z,.0f}, with {error}."
    )


def _method_notes(model: CurveModel, priced: ModelValuation, settings: ModelCapSettings) -> Iterator[Note]:
    if not isinstance(model, BGM):
        yield info("DV01 and vega are by Bachelier's formula, at each caplet's implied volatility.")
        return
    if not priced.simulation_agrees:
        yield warning(
            "Simulation and formula differ by more than sampling error. "
            "Do not rely on either: the volatilities are very high."
        )
    if settings.index != "3M":
        yield info("For a rate longer than a quarter, the formula's volatility is an approximation.")


def _cost_finding(model: CurveModel, priced: ModelValuation) -> str:
    drift = _BGM_DRIFT if isinstance(model, BGM) else _HJM_DRIFT
    return (
        f"Its real-world expected cost is {priced.real_world.total:z,.0f}: the mean payment under the model's drift, "
        f"discounted on today's curve. {drift}. The capped rate then averages {priced.real_world_rate:z.2%}, against "
        f"{priced.valuation.strip.swap_rate:z.2%} on today's forwards. That is an assumption, and another can give "
        "several times the cost. It is not a price."
    )


MODEL_CAP = Analysis(
    command="model-cap",
    title="Market rate: BGM or HJM",
    summary="Price a cap, floor or collar from a calibration, where no volatility is quoted.",
    action="Price",
    settings=ModelCapSettings,
    run=_run,
    inputs=(
        Input(
            "calibration",
            "Calibration",
            Kind.RATE_MODEL,
            runs_of=CURVE_MODELS[::-1],
            hint="Calibrate BGM or HJM in the Calibration dock first.",
        ),
    ),
)
