"""The settings of a balance-sheet run, and the supervisory rules with the user's changes."""

import datetime
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratesdesk.analyses.curves import FitSettings
from ratesdesk.core import InputError, Settings, listing, parse_tenor, setting, shipped
from ratesdesk.quant.alm import Shock, own_shock, supervisory_shocks

SETS: dict[str, dict[str, Any]] = json.loads(shipped("resources", "shock_sets.json").read_text(encoding="utf-8"))
_NUMBER = r"[-+]?\d+(?:\.\d+)?"


def _rule(label: str, help: str, unit: str, low: float, high: float) -> Any:
    return setting(None, label, help, unit=unit, bounds=(low, high), blank="As in the rules", advanced=True)


@dataclass(frozen=True)
class _Balance(Settings):
    rules: str = setting(
        "basel-2026", "Rules", "The supervisory shocks and tests.", choices={k: v["title"] for k, v in SETS.items()}
    )
    tier_1: float | None = setting(
        None,
        "Tier 1",
        "Tier 1 capital, in the reporting currency.",
        bounds=(1e-6, 1e18),
        blank="No outlier test",
        of_table=True,
    )
    valuation_date: datetime.date | None = setting(
        None,
        "Valued on",
        "The valuation date. Each curve is the latest up to it.",
        blank="The curve's date",
        of_table=True,
    )
    bucketed: bool = setting(False, "Bucketed", "Discount at the 19 buckets' midpoints, and not on exact dates.")
    option_volatility: float | None = setting(
        None,
        "Volatility",
        "Bachelier's, for embedded caps and floors.",
        unit="bp a year",
        bounds=(0, 5_000),
        blank="Assume 100",
        advanced=True,
    )
    currencies: tuple[str, ...] = setting(
        (), "Currencies", "The currency of each curve, in order.", blank="The only one"
    )
    exchange_rates: tuple[float, ...] = setting(
        (), "Exchange rates", "What one unit of each is worth in the reporting currency.", bounds=(1e-9, 1e6), blank="1"
    )
    curve_settings: str | None = setting(
        None, "Settings of each curve", 'As JSON, such as {"EUR": {"quotes": "zero"}}.', blank="The same for all"
    )
    sizes: tuple[str, ...] = setting(
        (), "Shock sizes", "Parallel, short and long in bp, such as 'NOK 250/350/150'.", blank="As in the rules"
    )
    shocks: tuple[str, ...] = setting((), "Own shocks", "In bp, such as 'Up: 100; Twist: 1Y 50 10Y -25'.", blank="None")
    gap: str = setting(
        "all",
        "Gap counts",
        "Basel's repricing cash flows include interest.",
        choices={"all": "Principal and interest", "principal": "Principal"},
        advanced=True,
    )
    deposit_caps: bool = setting(
        True, "Cap core deposits", "Hold core shares and lives within Basel's caps.", advanced=True
    )
    gains: float | None = _rule("Gains count", "Of one currency's gain against another's loss.", "%", 0, 100)
    value_limit: float | None = _rule("Value limit", "The loss of value that makes an outlier.", "% of Tier 1", 0, 100)
    income_limit: float | None = _rule("Income limit", "The loss of income that does.", "% of Tier 1", 0, 100)
    lowest_rate: float | None = _rule("Lowest rate", "The floor on a shocked overnight rate.", "%", -100, 0)
    lowest_rise: float | None = _rule("It rises by", "That floor's rise with maturity.", "% a year", 0, 10)

    def rule(self, name: str) -> Any:
        return SETS[self.rules][name] if getattr(self, name) is None else getattr(self, name)

    @property
    def rules_title(self) -> str:
        own = self.gains, self.value_limit, self.income_limit, self.lowest_rate, self.lowest_rise
        edited = self.sizes or not self.deposit_caps or any(each is not None for each in own)
        return SETS[self.rules]["title"] + ", with your changes" * bool(edited)

    def shock_sizes(self, currencies: Sequence[str]) -> list[tuple[float, ...]]:
        known = read_sizes(SETS[self.rules]["sizes"]) | read_sizes(self.sizes)
        if missing := [own for own in currencies if own not in known]:
            raise InputError(
                f"{SETS[self.rules]['title']} has no shock sizes for {listing(missing, 20)}. Give the parallel, short "
                f"and long ones in basis points, such as {missing[0]} 200/300/150.",
                setting="sizes",
            )
        return [known[own] for own in currencies]

    def all_shocks(self, currencies: Sequence[str]) -> list[Shock]:
        lowest = self.rule("lowest_rate")
        if lowest is None and self.lowest_rise is not None:
            raise InputError("These rules have no floor. Give the lowest rate too.", setting="lowest_rate")
        floor = None if lowest is None else (lowest / 100, (self.rule("lowest_rise") or 0) / 100)
        six = supervisory_shocks(np.array(self.shock_sizes(currencies)) / 1e4, floor)
        own = [read_shock(f"own_{number}", text) for number, text in enumerate(self.shocks, start=1)]
        if len({each.name.casefold() for each in (*six, *own)}) < len(six) + len(own):
            raise InputError("Each shock needs a name of its own.", setting="shocks")
        return [*six, *own]


@dataclass(frozen=True)
class BalanceSettings(FitSettings, _Balance):
    pass


def read_sizes(texts: Iterable[str]) -> dict[str, tuple[float, ...]]:
    sizes = {}
    for text in texts:
        found = re.fullmatch(rf"([A-Za-z]{{3}})[ :=]+({_NUMBER}) ?/ ?({_NUMBER}) ?/ ?({_NUMBER})", text)
        if not found or not all(own == 0 or 10 <= own <= 5_000 for own in map(float, found.groups()[1:])):
            wanted = "a currency and three sizes of 10 to 5,000 basis points, such as NOK 250/350/150"
            raise InputError(f"'{text}' is not {wanted}.", setting="sizes")
        sizes[found[1].upper()] = tuple(map(float, found.groups()[1:]))
    return sizes


def read_shock(key: str, text: str) -> Shock:
    name, _, rest = text.replace("−", "-").rpartition(":")
    words = rest.replace("=", " ").split()
    words = ["1Y", *words] if len(words) == 1 else words
    tenors, shifts = [parse_tenor(own) or np.nan for own in words[::2]], words[1::2]
    sound = name.strip() and len(tenors) == len(shifts) > 0 and (np.diff([0, *tenors]) > 0).all()
    if not sound or not all(re.fullmatch(_NUMBER, own) and abs(float(own)) <= 5_000 for own in shifts):
        wanted = (
            "a name and basis points, such as 'Up: 100'; or rising tenors with theirs, as in 'Twist: 1Y 50 10Y -25'"
        )
        raise InputError(f"'{text}' is not {wanted}.", setting="shocks")
    return own_shock(key, name.strip(), tenors, [float(own) / 1e4 for own in shifts])
