"""A cap, floor or collar priced from a BGM or HJM calibration, for a desk with no option market."""

from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.calibration import CURVE_MODELS, MODELS
from ratesdesk.analyses.caps._market_terms import Deal, MarketTerms, deal_of
from ratesdesk.analyses.caps._market_views import priced
from ratesdesk.analyses.common import Analysis, Input, Kind
from ratesdesk.core import QUARTER, Floats, InputError, Job, Progress, Report, column, info, setting, warning
from ratesdesk.quant import BGM
from ratesdesk.quant.caps import KINDS, Leg, bgm_volatilities, simulate_caplets
from ratesdesk.quant.models import CurveModel
from ratesdesk.quant.simulation import LIMIT, Sampling

# Far from the money few paths pay, and their standard error is no guide. This much a year does not show in a premium.
_UNSEEN = 0.05e-4
_DRIFTS = {
    "bgm": "BGM takes no drift from the history: the rate for each distance ahead keeps today's level as its median",
    "hjm": (
        "HJM moves rates along today's forwards, plus the risk premium that was estimated from the history, with or "
        "without its trend as chosen in the calibration"
    ),
}


@dataclass(frozen=True)
class ModelCapSettings(MarketTerms):
    paths: int = setting(20_000, "Paths", "They are antithetic, so the number is even.", bounds=(100, 1_000_000))
    seed: int = setting(1, "Seed", "The same seed gives the same price.", bounds=(0, 10**12), advanced=True)


def _normal_volatilities(deal: Deal, leg: Leg, value: Floats, opposite: Floats) -> Leg:
    """Each from the option that is out of the money, whose simulated value is all time value."""
    strip, volatilities = deal.strip, np.zeros(len(value))
    for number, forward in enumerate(strip.forwards):
        floor = bool(forward > leg.strike)
        volatilities[number] = leg._replace(floor=floor).implied(
            strip, (value if floor == leg.floor else opposite)[number], number
        )
    return leg._replace(volatility=np.nan_to_num(volatilities))


def _run(job: Job, settings: ModelCapSettings, progress: Progress) -> Report:
    calibration = job.calibration("calibration")
    restore = MODELS[calibration.model].restore
    if restore is None or not isinstance(model := restore(calibration), CurveModel):
        raise InputError("Calibrate BGM or HJM first.")
    if settings.index == "1M":
        raise InputError("The model moves once a quarter, so it has no 1M rate.", setting="index", suggestion="3M")
    logs, today = np.log(np.append(1, model._discounts())), calibration.history.dates[-1]
    logs = np.append(logs, 2 * logs[-1] - logs[-2])  # a rolled date can be just past the end
    grid = np.arange(len(logs)) * QUARTER
    deal = deal_of(settings, today, lambda years: np.interp(years, grid, logs), grid[-2])
    strip, sampling = deal.strip, Sampling(settings.paths, settings.seed, antithetic=True)
    both = [*deal.legs, *(leg._replace(floor=not leg.floor, sign=0) for leg in deal.legs)]
    neutral = simulate_caplets(replace(model, risk_neutral=True), strip, both, sampling, progress.part(0, 0.5))
    real = simulate_caplets(model, strip, both, sampling, progress.part(0.5, 1))
    signs, (values, opposites) = np.array([leg.sign for leg in deal.legs]), np.split(neutral.values, 2)
    costs, mirrored = np.split(real.values, 2)
    simulated, expected, notes = signs @ values, signs @ costs, []
    # A cap less a floor pays the rate less the strike, which gives the mean rate behind the cost.
    swap = np.sum(costs[0] - mirrored[0]) * (-1 if deal.legs[0].floor else 1)
    mean_rate = deal.legs[0].strike + swap / strip.annuities.sum()
    if isinstance(model, BGM):
        volatilities, shifts = bgm_volatilities(model, strip)
        legs = tuple(leg._replace(volatility=volatilities, shift=shifts) for leg in deal.legs)
        values = np.array([leg.values(strip) for leg in legs])
        gap, size = abs(np.sum(signs @ values) - simulated.sum()), values.sum()
        agree = gap <= LIMIT * neutral.error + 0.002 * size + _UNSEEN * strip.annuities.sum()
        how = (
            f"That is by Black's formula with the volatilities of {calibration.title}. Simulation "
            f"{'agrees' if agree else 'differs'}: {simulated.sum():z,.0f}, with a standard error of "
            f"{neutral.error:,.0f}."
        )
        text = (
            "Simulation and formula differ by more than sampling error. Do not rely on either: the "
            "volatilities are very high."
        )
        notes += [warning(text)] * (not agree)
        if settings.index != "3M":
            notes.append(info("For a rate longer than a quarter, the formula's volatility is an approximation."))
    else:
        legs = tuple(_normal_volatilities(deal, *own) for own in zip(deal.legs, values, opposites, strict=True))
        how = f"That is by simulating {calibration.title}, with a standard error of {neutral.error:,.0f}."
        notes.append(info("DV01 and vega are by Bachelier's formula, at each caplet's implied volatility."))
    whole = (
        column("simulated", "Simulated price", [simulated.sum()], 2),
        column("standard_error", "Its error", [neutral.error], 2),
        column("expected_cost", "Real-world expected cost", [expected.sum()], 2),
        column("expected_cost_error", "Its sampling error", [real.error], 2),
    )
    each = (
        column("simulated", "Simulated", simulated, 2),
        column("standard_error", "Its error", neutral.errors, 2),
        column("expected_cost", "Real-world expected cost", expected, 2),
    )
    section = priced(deal, legs, values, getattr(model, "shift", 0.0), (whole, each))
    cost = (
        f"Its real-world expected cost is {expected.sum():z,.0f}: the mean payment under the model's drift, "
        f"discounted on today's curve. {_DRIFTS['bgm' if isinstance(model, BGM) else 'hjm']}. The capped rate then "
        f"averages {mean_rate:z.2%}, against {strip.swap_rate:z.2%} on today's forwards. That is an assumption, and "
        "another can give several times the cost. It is not a price."
    )
    return Report(
        f"{KINDS[settings.contract]} under {calibration.model.upper()} on {today}",
        (f"{section.finding} {how}", cost),
        section.figures,
        section.charts,
        section.tables,
        (
            *notes,
            info(
                "The errors shown are sampling error only. They leave out any error in the drift or the volatilities."
            ),
            info("The volatilities come from history. A dealer's would also hold a margin for risk."),
            info("Each period has its own dates' forward rate, and the moves of the model's nearest quarters."),
            *section.notes,
            *calibration.doubts,
        ),
    )


MODEL_CAP = Analysis(
    "model-cap",
    "Market rate: BGM or HJM",
    "Price a cap, floor or collar from a calibration, where no volatility is quoted.",
    "Price",
    ModelCapSettings,
    _run,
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
