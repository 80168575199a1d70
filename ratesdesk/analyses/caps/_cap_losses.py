"""What contracts on an administered rate could cost in all, on simulated paths."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Array,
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
from ratesdesk.quant import RenewalModel
from ratesdesk.quant.simulation import tail

SHORTFALL = 0.975
_MOST_STEPS = 30_000_000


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

    def doubts(self) -> list[Note]:
        rate = self.discount_rate or 0
        text = f"A discount rate of {rate:g}% is tiny. If you meant {100 * rate:g}%, give that."
        return [warning(text, "discount_rate")] * (0 < abs(rate) < 0.2)

    def discounts(self, periods: int, per_year: int) -> Floats:
        return (1 + (self.discount_rate or 0) / 100) ** -(np.arange(1, periods + 1) / per_year)

    def steps(self, model: RenewalModel, periods: int) -> Array:
        if periods * self.paths > _MOST_STEPS:
            most = _MOST_STEPS // periods
            raise InputError(
                f"Over {periods} periods there can be {most:,} paths at most.", setting="paths", suggestion=most
            )
        return model._steps(periods, self.paths, np.random.default_rng(self.seed))


def losses(totals: dict[str, Floats], expected: Floats, income: Floats, discounted: bool) -> Section:
    """`totals` is what each path costs, before the `income` from premiums. The first is charted."""
    ordered = [np.sort(own) for own in totals.values()]
    paths, first = len(ordered[0]), ordered[0]
    columns = (
        text_column("contract", "Contract", totals),
        column("expected", "Expected cost, exact", expected, 0),
        column("simulated", "Mean of the paths", [own.mean() for own in ordered], 0),
        column("standard_error", "Its error", [own.std(ddof=1) / np.sqrt(paths) for own in ordered], 0),
        *(
            column(f"p{level}", f"{level}% quantile", [tail(own, level / 100).quantile for own in ordered], 0)
            for level in (50, 95, 99)
        ),
        column("shortfall_975", "Expected shortfall, 97.5%", [tail(own, SHORTFALL).shortfall for own in ordered], 0),
        column("shortfall_99", "Expected shortfall, 99%", [tail(own, 0.99).shortfall for own in ordered], 0),
        column(
            "losing_pct",
            "Over the premium (% of paths)",
            [100 * np.mean(own > paid + 1e-9) for own, paid in zip(ordered, income, strict=True)],
            1,
        ),
    )
    levels = np.linspace(first[0], tail(first, 0.999).quantile, 200)
    beyond = (
        column("cost", "Total cost", levels, 0),
        column(
            "beyond_pct",
            "Paths that cost more (%)",
            100 - 100 * np.searchsorted(first, levels, side="right") / paths,
            2,
        ),
    )
    worst, shortfall = tail(first, 0.99).quantile, tail(first, SHORTFALL).shortfall
    share = np.mean(first > income[0] + 1e-9)
    caption = f"{next(iter(totals))} costs more than its premium on {share:.0%} of {count(paths, 'simulated path')}."
    traces = (Trace("Chance of a higher cost", "exceedance", "cost", "beyond_pct"),)
    return Section(
        (Table("losses", "Total loss", columns), Table("exceedance", "Loss curve", beyond, main=False)),
        (Chart("What it could cost", "Total cost", "Paths that cost more (%)", traces, caption=caption),),
        (info(f"Losses are {'present values' if discounted else 'undiscounted totals'}, before the premium."),),
        f"One path in 100 costs {worst:z,.0f} or more, and the worst 2.5% average {shortfall:z,.0f}.",
    )
