"""The martingale test of risk-neutral scenarios, in words, as a table and as a chart."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Table, Trace, column, in_years, warning
from ratesdesk.quant.simulation import MOST_STANDARD_ERRORS, Repricing


def martingale_section(repricing: Repricing, horizon: float) -> Section:
    bonds = len(repricing.years)
    largest_error = f"{np.abs(repricing.error_bp).max():.1f} bp"
    notes = []
    if repricing.within.all():
        finding = (
            f"The martingale test passes: all {bonds} zero-coupon bonds are repriced within sampling error, "
            f"and the largest error is {largest_error}."
        )
    else:
        failures = np.sum(~repricing.within)
        finding = f"The martingale test fails at {failures} of {bonds} maturities, by up to {largest_error}."
        advice = (
            "Do not price with these paths. Chance does this now and then, so try another seed or more paths; if it "
            "lasts, the volatilities are too high."
        )
        notes.append(warning(f"{finding} {advice}", "seed"))
    if repricing.is_weak:
        text = f"The martingale test is weak: it would miss an error of {repricing.allowed_bp.max():.0f} bp."
        notes.append(warning(f"{text} Use more paths, or antithetic ones.", "paths"))
    if horizon > repricing.years[-1]:
        text = f"Today's curve ends at {in_years(repricing.years[-1])}, so the paths are tested only that far."
        notes.append(warning(f"{text} Prices of later cash flows rest on no market quote.", "horizon"))
    return Section(tables=(_table(repricing),), charts=(_CHART,), notes=tuple(notes), finding=finding)


def _table(repricing: Repricing) -> Table:
    columns = (
        column("years", "Maturity (years)", repricing.years, 2),
        column("market", "Today's price", repricing.market, 6),
        column("simulated", "Simulated price", repricing.simulated, 6),
        column("standard_error", "Standard error", repricing.standard_error, 6),
        column("error_bp", "Error in the rate (bp)", repricing.error_bp, 2),
        column("least_bp", "Allowed from (bp)", -repricing.allowed_bp, 2),
        column("most_bp", "Allowed to (bp)", repricing.allowed_bp, 2),
        column("within", "Within", repricing.within),
    )
    return Table("martingale", "Martingale test", columns)


_CHART = Chart(
    title="Martingale test",
    x_label="Maturity (years)",
    y_label="Error (bp)",
    traces=(
        Trace(
            f"{MOST_STANDARD_ERRORS:g} standard errors",
            "martingale",
            x="years",
            y="least_bp",
            upper="most_bp",
            style="band",
            colour=0,
        ),
        Trace("Error in the zero rate", "martingale", x="years", y="error_bp", colour=1),
    ),
    caption="Discounted along each path, every zero-coupon bond must average today's price, within the band.",
)
