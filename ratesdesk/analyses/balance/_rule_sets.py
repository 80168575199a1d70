"""The sets of supervisory rules that are shipped, in resources/shock_sets.json."""

import json
from dataclasses import dataclass

from ratesdesk.analyses.balance._shock_text import ShockSizes, read_sizes
from ratesdesk.core import InputError, shipped
from ratesdesk.quant.alm import OutlierRules, RateFloor


@dataclass(frozen=True, kw_only=True)
class RuleSet:
    """Its numbers are in percent. The settings of the same names replace them."""

    title: str
    source: str
    sizes: dict[str, ShockSizes]  # by currency
    gains: float  # how much of one currency's gain counts against another's loss
    value_limit: float  # of Tier 1
    income_limit: float | None
    lowest_rate: float | None  # the floor on a shocked overnight rate
    lowest_rise: float | None  # that floor's rise a year

    def outlier_rules(self) -> OutlierRules:
        return OutlierRules(
            gain_weight=self.gains / 100, value_limit_pct=self.value_limit, income_limit_pct=self.income_limit
        )

    def rate_floor(self) -> RateFloor | None:
        if self.lowest_rate is not None:
            return RateFloor(overnight=self.lowest_rate / 100, rise_a_year=(self.lowest_rise or 0) / 100)
        if self.lowest_rise is not None:
            raise InputError("These rules have no floor. Give the lowest rate too.", setting="lowest_rate")
        return None


def _shipped_rule_sets() -> dict[str, RuleSet]:
    saved = json.loads(shipped("resources", "shock_sets.json").read_text(encoding="utf-8"))
    return {key: RuleSet(**rules | {"sizes": read_sizes(rules["sizes"])}) for key, rules in saved.items()}


RULE_SETS = _shipped_rule_sets()
