"""A cap, floor or collar on a fitted curve, by Black's or Bachelier's formula with a typed volatility."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.caps._market_terms import Deal, MarketTerms, deal_of
from ratesdesk.analyses.caps._market_views import priced
from ratesdesk.analyses.common import Analysis, Input, Kind, has_curve
from ratesdesk.analyses.curves import FitSettings, curve_of
from ratesdesk.core import InputError, Job, Note, Progress, Report, Settings, info, setting, warning
from ratesdesk.quant.caps import KINDS, Leg

_ASSUMED = {"black": 20.0, "bachelier": 100.0}


@dataclass(frozen=True)
class _Formula(Settings):
    formula: str = setting(
        "black",
        "Formula",
        "Black's takes rates as lognormal, after any shift. Bachelier's takes them as normal.",
        choices={"black": "Black, shifted or not", "bachelier": "Bachelier"},
    )
    volatility: float | None = setting(
        None,
        "Volatility",
        "Black's, for every caplet.",
        unit="% a year",
        bounds=(0, 500),
        blank="Assume 20",
        when=("black",),
    )
    shift: float = setting(
        0.0, "Shift", "Added to forwards and strikes.", unit="% points", bounds=(0, 100), when=("black",)
    )
    normal_volatility: float | None = setting(
        None,
        "Volatility",
        "Bachelier's, for every caplet.",
        unit="bp a year",
        bounds=(0, 5_000),
        blank="Assume 100",
        when=("bachelier",),
    )
    price: float | None = setting(
        None, "Or a price", "A quoted price, from which the volatility is implied.", bounds=(0, 1e15), blank=""
    )


@dataclass(frozen=True)
class MarketCapSettings(FitSettings, _Formula, MarketTerms):
    without: tuple[str, ...] = setting(
        (), "Left out", "Quotes to leave out of the fit.", blank="None", offers="series", advanced=True
    )


def _volatility(settings: MarketCapSettings, deal: Deal, leg: Leg) -> tuple[float, list[Note]]:
    black = settings.formula == "black"
    name, other, scale, unit = (
        ("volatility", "normal_volatility", 100, "%") if black else ("normal_volatility", "volatility", 1e4, " bp")
    )
    typed = getattr(settings, name)
    if settings.price is not None:
        if len(deal.legs) > 1:
            raise InputError(
                "A collar's price does not fix one volatility. Price its cap and floor apart.", setting="price"
            )
        least = leg.values(deal.strip).sum()
        if np.isnan(found := leg.implied(deal.strip, settings.price)):
            why = (
                f"is not above the intrinsic value of {least:,.2f}"
                if settings.price <= least + 1e-6
                else "is more than any volatility gives"
            )
            raise InputError(f"A price of {settings.price:,.2f} {why}. Give it in money.", setting="price")
        return found, [warning("The volatility was implied from the price, and the typed one not used.", name)] * (
            typed is not None
        )
    if typed is None:
        if getattr(settings, other) is not None:
            raise InputError(
                f"The volatility given is the other formula's. Give {'Black' if black else 'Bachelier'}'s.",
                setting=name,
            )
        text = (
            f"No volatility was given, so {_ASSUMED[settings.formula]:g}{unit} was assumed. Type one, or "
            "price from a calibration."
        )
        return _ASSUMED[settings.formula] / scale, [warning(text, name)]
    small = 0 < typed < (1 if black else 5)
    meant = typed * (1e4 if not black and typed < 0.05 else 100)  # Bachelier's may be a decimal, or in percent
    text = f"A volatility of {typed:g}{unit} a year is tiny. If you meant {meant:g}{unit}, type that."
    unused = warning("The other formula's volatility was not used.", other)
    return typed / scale, [warning(text, name)] * small + [unused] * (getattr(settings, other) is not None)


def _run(job: Job, settings: MarketCapSettings, progress: Progress) -> Report:
    fit, notes = curve_of(job.given("curve")[0], settings)
    deal = deal_of(settings, fit.date, fit.curve.log_discount, fit.reach)
    shift = settings.shift / 100 if settings.formula == "black" else None
    volatility, said = _volatility(settings, deal, deal.legs[0]._replace(shift=shift))
    legs = tuple(leg._replace(volatility=volatility, shift=shift) for leg in deal.legs)
    section = priced(deal, legs, np.array([leg.values(deal.strip) for leg in legs]), shift or 0)
    if settings.shift and shift is None:
        said.append(warning("The shift was not used: Bachelier's formula has none.", "shift"))
    elif 0 < settings.shift < 0.1:
        text = f"A shift of {settings.shift:g} points is tiny. If you meant {100 * settings.shift:g}, type that."
        said.append(warning(text, "shift"))
    if shift is None:
        how = f"Bachelier's formula, with a volatility of {1e4 * volatility:.1f} bp"
    else:
        how = (
            f"Black's formula{f' shifted by {settings.shift:g}%' * bool(shift)}, with a volatility of {volatility:.2%}"
        )
        if min(leg.strike for leg in legs) + shift <= 0:
            text = "Black's formula lets no rate fall to that strike, so it gives the chance of that no value."
            said.append(warning(f"{text} Add a shift, or use Bachelier's.", "shift"))
    return Report(
        f"{KINDS[settings.contract]} on the curve of {fit.date}",
        (f"{section.finding} That is by {how}.",),
        section.figures,
        section.charts,
        section.tables,
        (*said, *section.notes, info("One curve gives both the forwards and the discount factors."), *notes),
    )


MARKET_CAP = Analysis(
    "market-cap",
    "Market rate: typed volatility",
    "Price a cap, floor or collar on a fitted curve, by Black's or Bachelier's formula.",
    "Price",
    MarketCapSettings,
    _run,
    inputs=(Input("curve", "Curve", Kind.CURVE, runs_of=("curve",), suits=has_curve, fitted_by=FitSettings),),
)
