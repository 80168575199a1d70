"""The settings, table and chart of what contracts on an administered rate could cost in all."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Chart,
    Floats,
    InputError,
    Note,
    Settings,
    Table,
    Trace,
    column,
    count,
    info,
    setting,
    text_column,
    warning,
)
from ratesdesk.quant.caps import SHORTFALL_LEVEL, LossDistribution, RenewalModel, StepPaths, simulate_steps

_MOST_STEPS = 30_000_000  # periods times paths
_CURVE_POINTS = 200


@dataclass(frozen=True)
class LossSettings(Settings):
    discount_rate: float | None = setting(
        None,
        "Discount at",
        "A flat rate, compounded annually, at which payments and the premium are discounted.",
        unit="%",
        bounds=(-10, 100),
        blank="No discounting",
        advanced=True,
    )
    paths: int = setting(
        20_000, "Paths", "For the distribution of the total loss.", bounds=(100, 1_000_000), advanced=True
    )
    seed: int = setting(1, "Seed", "The same seed gives the same paths.", bounds=(0, 10**12), advanced=True)

    def discount_notes(self) -> list[Note]:
        rate = self.discount_rate or 0
        if 0 < abs(rate) < 0.2:
            text = f"A discount rate of {rate:g}% is tiny. If you meant {100 * rate:g}%, give that."
            return [warning(text, "discount_rate")]
        return []

    def discounts(self, periods: int, per_year: int) -> Floats:
        """Return the discount factor to the end of each period."""
        years = np.arange(1, periods + 1) / per_year
        return (1 + (self.discount_rate or 0) / 100) ** -years

    def simulate(self, model: RenewalModel, periods: int) -> StepPaths:
        if periods * self.paths > _MOST_STEPS:
            most = _MOST_STEPS // periods
            raise InputError(
                f"Over {periods} periods there can be {most:,} paths at most.", setting="paths", suggestion=most
            )
        return simulate_steps(model, periods, self.paths, np.random.default_rng(self.seed))


def loss_section(losses: Mapping[str, LossDistribution], settings: LossSettings) -> Section:
    """Tabulate each contract's losses under its name, and chart those of the first."""
    name, first = next(iter(losses.items()))
    paths = count(first.paths, "simulated path")
    chart = Chart(
        "What it could cost",
        x_label="Total cost",
        y_label="Paths that cost more (%)",
        traces=(Trace("Chance of a higher cost", table="exceedance", x="cost", y="beyond_pct"),),
        caption=f"{name} costs more than its premium on {first.losing_share:.0%} of {paths}.",
    )
    measure = "undiscounted totals" if settings.discount_rate is None else "present values"
    return Section(
        tables=(_losses_table(losses), _loss_curve_table(first)),
        charts=(chart,),
        notes=(info(f"Losses are {measure}, before the premium."),),
        finding=(
            f"One path in 100 costs {first.quantile(0.99):z,.0f} or more, "
            f"and the worst 2.5% average {first.shortfall(SHORTFALL_LEVEL):z,.0f}."
        ),
    )


def _losses_table(losses_by_name: Mapping[str, LossDistribution]) -> Table:
    losses = losses_by_name.values()
    columns = (
        text_column("contract", "Contract", losses_by_name.keys()),
        column("expected", "Expected cost, exact", [loss.expected for loss in losses], 0),
        column("simulated", "Mean of the paths", [loss.mean for loss in losses], 0),
        column("standard_error", "Its error", [loss.standard_error for loss in losses], 0),
        column("p50", "50% quantile", [loss.quantile(0.5) for loss in losses], 0),
        column("p95", "95% quantile", [loss.quantile(0.95) for loss in losses], 0),
        column("p99", "99% quantile", [loss.quantile(0.99) for loss in losses], 0),
        column("shortfall_975", "Expected shortfall, 97.5%", [loss.shortfall(SHORTFALL_LEVEL) for loss in losses], 0),
        column("shortfall_99", "Expected shortfall, 99%", [loss.shortfall(0.99) for loss in losses], 0),
        column("losing_pct", "Over the premium (% of paths)", [100 * loss.losing_share for loss in losses], 1),
    )
    return Table("losses", "Total loss", columns)


def _loss_curve_table(loss: LossDistribution) -> Table:
    costs = np.linspace(loss.costs[0], loss.quantile(0.999), _CURVE_POINTS)
    columns = (
        column("cost", "Total cost", costs, 0),
        column("beyond_pct", "Paths that cost more (%)", 100 - 100 * loss.paths_within(costs) / loss.paths, 2),
    )
    return Table("exceedance", "Loss curve", columns, main=False)
