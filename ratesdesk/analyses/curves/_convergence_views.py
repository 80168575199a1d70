"""The tables and charts of the spreads to an anchor currency, and of the model fitted to them."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Array,
    Chart,
    Floats,
    Note,
    Table,
    Trace,
    column,
    count,
    info,
    tenor_name,
    text_column,
    warning,
)
from ratesdesk.quant.convergence import EntryFit

_PARAMETERS = (
    ("speed_y", "Speed κ₁ of the spread (a year)", 1),
    ("speed_premium", "Speed κ₂ of the risk premium (a year)", 1),
    ("level_y_pct", "Level μ₁ (%)", 100),
    ("level_premium_pct", "Level μ₂ (%)", 100),
    ("volatility_y_pct", "Volatility σ₁ (%)", 100),
    ("volatility_premium_pct", "Volatility σ₂ (%)", 100),
    ("noise_bp", "Measurement error (bp)", 1e4),
)


@dataclass(frozen=True, eq=False)
class Spreads:
    dates: Array
    maturities: Floats
    zero: Floats
    forward: Floats  # of one-year rates, starting in 0, 1, 2, ... years
    notes: tuple[Note, ...]


def forward_spreads(spreads: Spreads) -> Section:
    columns = [
        column(f"in_{k}y_bp", f"In {count(k, 'year')} (bp)" if k else "Now (bp)", own * 1e4, 1)
        for k, own in enumerate(spreads.forward.T)
    ]
    if not columns:
        return Section()
    shown = [columns[k] for k in sorted({0, len(columns) // 4, len(columns) // 2, len(columns) - 1})]
    traces = tuple(Trace(own.label.removesuffix(" (bp)"), "forward_spreads", "date", own.key) for own in shown)
    caption = "The candidate's one-year forward rate less the anchor's. Distant spreads near zero suggest entry."
    return Section(
        (Table("forward_spreads", "Forward spreads", (column("date", "Date", spreads.dates), *columns), main=False),),
        (Chart("Forward spreads", "Date", "Spread (bp)", traces, caption=caption),),
    )


def fitted_model(spreads: Spreads, fit: EntryFit) -> Section:
    model, known = fit.model, np.nan if fit.doubt else 1.0
    keys, labels, scales = zip(*_PARAMETERS, strict=True)
    values = np.array([*model.speed, *model.level, *model.volatility, model.noise]) * scales
    parameters = (
        text_column("parameter", "Name", ("hazard", *keys)),
        text_column("description", "Parameter", ("Hazard θ (a year)", *labels)),
        column("estimate", "Estimate", np.append(fit.hazard * known, values), 4),
        column("standard_error", "Standard error", np.append(fit.hazard_error * known, fit.model_errors * scales), 4),
    )
    row = int(np.flatnonzero(np.isfinite(fit.states[:, 0]))[-1])
    alone = model.spreads(fit.states[row], spreads.maturities)[0]
    latest = (
        text_column("tenor", "Tenor", map(tenor_name, spreads.maturities)),
        column("years", "Years", spreads.maturities, 2),
        column("observed_bp", "Observed (bp)", spreads.zero[row] * 1e4, 1),
        column("fitted_bp", "Fitted (bp)", fit.fitted[row] * 1e4, 1),
        column("stand_alone_bp", "With no entry (bp)", alone * 1e4, 1),
    )
    states = (
        column("date", "Date", spreads.dates),
        column("spread_bp", "Short spread y (bp)", fit.states[:, 0] * 1e4, 1),
        column("premium_bp", "Risk premium λ (bp)", fit.states[:, 1] * 1e4, 1),
    )
    charts = (
        Chart(
            f"Spreads on {spreads.dates[row]}",
            "Maturity (years)",
            "Zero-rate spread (bp)",
            (
                Trace("Fitted", "spreads", "years", "fitted_bp"),
                Trace("With no entry", "spreads", "years", "stand_alone_bp", "dashed"),
                Trace("Observed", "spreads", "years", "observed_bp", "points"),
            ),
            caption=f"The gap between the lines is what the hazard explains. The RMS error is {fit.rmse * 1e4:.1f} bp.",
        ),
        Chart(
            "The stand-alone factors",
            "Date",
            "bp",
            tuple(Trace(own.label.removesuffix(" (bp)"), "states", "date", own.key) for own in states[1:]),
            caption=(
                "The short spread that would hold with no entry, and the premium that the market adds to its level."
            ),
        ),
    )
    notes = [
        info(
            f"The stand-alone model rests on the {count(fit.stand_alone_dates, 'date')} with spreads "
            "that mature before entry is possible."
        )
    ]
    if max(map(abs, model.level)) > 0.1:
        notes.append(
            warning("A level of the stand-alone model is beyond 10%, which is implausible. Distrust the hazard.")
        )
    if fit.model_at_bound:
        notes.append(
            warning("A speed or level of the stand-alone model is at its limit, so the standard errors are rough.")
        )
    if fit.rmse > max(5 * model.noise, 0.001):
        text = (
            f"The model misses the spreads by {fit.rmse * 1e4:.0f} bp, far more than its "
            f"{model.noise * 1e4:.1f} bp before entry."
        )
        notes.append(warning(f"{text} A constant hazard does not describe them well."))
    tables = (
        Table("parameters", "Parameters", parameters),
        Table("spreads", "Latest spreads", latest),
        Table("states", "Factors", states, False),
    )
    return Section(tables, charts, tuple(notes))
