"""A cap, floor or collar on an administered rate: its premium, how sure that is, and what it could cost."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.caps._cap_bootstrap import cached_bootstrap
from ratesdesk.analyses.caps._cap_losses import LossSettings, loss_section
from ratesdesk.analyses.caps._cap_terms import Terms, contract_of
from ratesdesk.analyses.caps._cap_views import (
    StrikeLabels,
    budget_section,
    grid_section,
    ladder_section,
    premium_columns,
)
from ratesdesk.analyses.caps._renewal_input import (
    AdministeredRate,
    RenewalSettings,
    SeriesChoice,
    read_administered_rate,
)
from ratesdesk.analyses.caps._renewal_notes import EXPECTED_COST, UNDER_PREFERRED_MODEL, fit_notes, floor_notes
from ratesdesk.analyses.caps._renewal_views import direction_name, model_tables, outlook_of
from ratesdesk.analyses.common import Analysis, Input, Kind, Section, has_administered_rate
from ratesdesk.core import Figure, Floats, Job, Note, Progress, Report, Table, count, info, setting
from ratesdesk.quant.caps import (
    KINDS,
    AdministeredContract,
    Forecast,
    LossDistribution,
    Premiums,
    StepPaths,
    TermLaw,
    exact_forecast,
    mean_length,
    price_margins,
    search_for_budget,
)

_GRID_YEARS = (1, 2, 3, 5)
_GRID_MARGINS = (0, 0.25, 0.5, 1, 1.5, 2, 3)  # points out of the money
_LONGEST_GRID_TERM = 60  # periods, unless the contract's own term is longer
_LADDER_POINTS = 101
_MOST_FIGURES = 4


@dataclass(frozen=True)
class CapSettings(LossSettings, RenewalSettings, Terms, SeriesChoice):
    resamples: int = setting(
        400,
        "Resamples",
        "For the bootstrap interval of the premium. 0 leaves it out.",
        bounds=(0, 5_000),
        advanced=True,
    )


@dataclass(frozen=True, eq=False)
class _Pricing:
    """All that is computed for the contract's own term."""

    rate: AdministeredRate
    contract: AdministeredContract
    weights: Floats
    forecast: Forecast
    paths: StepPaths
    bootstrap: TermLaw | None
    premiums: Premiums
    preferred_premium: float | None  # at the first strike, where the data prefer another model


def _run(job: Job, settings: CapSettings, progress: Progress) -> Report:
    rate = read_administered_rate(job.dataset("rates"), settings.series, settings)
    contract, term_notes = contract_of(settings, rate.model.start)
    pricing = _price(rate, contract, settings, progress.part(0, 0.9))

    labels = StrikeLabels(contract)
    ladder = _ladder(pricing, labels)
    grid = _grid(pricing, labels, settings, progress.part(0.9, 1))
    budget = _budget(pricing, labels, settings.budget)
    losses = loss_section(_losses(pricing, labels), settings)
    outlook = outlook_of(rate, pricing.forecast, pricing.paths)
    kind = f"Resetting {contract.kind}" if contract.resetting else KINDS[contract.kind]
    headline = [*_premium_sentences(pricing, labels), losses.finding, budget.finding]
    return Report(
        title=f"{kind} on {rate.name}",
        findings=(" ".join(filter(None, headline)), _phase_finding(rate)),
        figures=(*budget.figures, *_premium_figures(pricing.premiums, labels))[:_MOST_FIGURES],
        charts=(
            outlook.forecast_chart,
            *ladder.charts,
            *losses.charts,
            *grid.charts,
            outlook.paths_chart,
            outlook.distribution_chart,
        ),
        tables=(
            Table("premiums", "Premiums", premium_columns(labels, pricing.premiums)),
            *budget.tables,
            *losses.tables,
            *grid.tables,
            *model_tables(rate),
            *outlook.tables,
            *ladder.tables,
        ),
        notes=(
            info(f"The premium is exact. {EXPECTED_COST}"),
            *term_notes,
            *floor_notes(rate.model, contract.fixed_floors),
            *settings.discount_notes(),
            *budget.notes,
            *_fit_notes(pricing),
            *losses.notes,
            *rate.notes,
        ),
    )


def _price(
    rate: AdministeredRate, contract: AdministeredContract, settings: CapSettings, progress: Progress
) -> _Pricing:
    per_year = rate.frequency.per_year
    weights = contract.weights(settings.discounts(settings.periods, per_year), per_year)
    forecast = exact_forecast(rate.model, settings.periods, progress.part(0, 0.1))
    paths = settings.simulate(rate.model, settings.periods)
    bootstrap = None
    if settings.resamples:
        bootstrap = cached_bootstrap(
            rate,
            resetting=contract.resetting,
            weights=weights,
            resamples=settings.resamples,
            seed=settings.seed,
            progress=progress.part(0.1, 1),
        )
    preferred_premium = None
    if preferred := rate.preferred_model():
        preferred_forecast = exact_forecast(preferred, settings.periods, progress.quiet())
        preferred_law = TermLaw.of(preferred_forecast, contract.resetting, weights)
        preferred_premium = preferred_law.premiums(contract, contract.margins)[0]
    return _Pricing(
        rate=rate,
        contract=contract,
        weights=weights,
        forecast=forecast,
        paths=paths,
        bootstrap=bootstrap,
        premiums=price_margins(contract, contract.margins, forecast, weights, bootstrap),
        preferred_premium=preferred_premium,
    )


def _ladder(pricing: _Pricing, labels: StrikeLabels) -> Section:
    """Price evenly spaced strikes, from the last rate to beyond the furthest that was typed."""
    contract = pricing.contract
    out_of_the_money = contract.cheaper_direction * contract.margins
    nearest = min(0, *out_of_the_money)
    furthest = max(1, *out_of_the_money) * 1.25
    margins = contract.cheaper_direction * np.linspace(nearest, furthest, _LADDER_POINTS)
    margins = np.sort(margins[contract.allows(margins)])
    premiums = price_margins(contract, margins, pricing.forecast, pricing.weights, pricing.bootstrap)
    return ladder_section(labels, premiums, has_interval=pricing.bootstrap is not None)


def _grid(pricing: _Pricing, labels: StrikeLabels, settings: CapSettings, progress: Progress) -> Section:
    """Price the typed strikes and the usual ones, over the typed term and the usual ones."""
    contract = pricing.contract
    margins = np.union1d(contract.margins, np.array(_GRID_MARGINS) * contract.cheaper_direction)
    margins = margins[contract.allows(margins)]

    per_year = pricing.rate.frequency.per_year
    longest = max(settings.periods, _LONGEST_GRID_TERM)
    usual_terms = {years * per_year for years in _GRID_YEARS if years * per_year <= longest}
    terms = sorted(usual_terms | {settings.periods})
    forecast = pricing.forecast
    if terms[-1] > settings.periods:
        forecast = exact_forecast(pricing.rate.model, terms[-1], progress)

    premiums_by_term = {}
    for term in terms:
        weights = contract.weights(settings.discounts(term, per_year), per_year)
        premiums_by_term[term] = TermLaw.of(forecast, contract.resetting, weights).premiums(contract, margins)
    return grid_section(labels, margins, premiums_by_term, per_year)


def _budget(pricing: _Pricing, labels: StrikeLabels, budget_bp: float | None) -> Section:
    if budget_bp is None:
        return Section()
    law = TermLaw.of(pricing.forecast, pricing.contract.resetting, pricing.weights)
    return budget_section(labels, budget_bp, search_for_budget(pricing.contract, law, budget_bp))


def _losses(pricing: _Pricing, labels: StrikeLabels) -> dict[str, LossDistribution]:
    """Return each strike's losses by its name. The bank is taken to charge the expected cost."""
    path_costs = pricing.contract.path_costs(pricing.paths, pricing.weights)
    return {
        labels.name(margin): LossDistribution.of(costs, expected=premium, income=premium)
        for margin, premium, costs in zip(pricing.premiums.margins, pricing.premiums.amounts, path_costs, strict=True)
    }


def _premium_sentences(pricing: _Pricing, labels: StrikeLabels) -> list[str]:
    """Say what the first strike costs, and how sure that is."""
    premiums = pricing.premiums
    term = count(len(pricing.weights), pricing.rate.frequency.period)
    sentences = [
        f"A {labels.name_in_sentence(premiums.margins[0])} for {term} is expected to cost the bank "
        f"{1e4 * premiums.rates[0]:z.1f} basis points a year, or {premiums.amounts[0]:z,.0f} on "
        f"{pricing.contract.notional:,.0f}."
    ]
    if pricing.bootstrap is not None:
        sentences.append(
            f"Its 90% bootstrap interval is {1e4 * premiums.low[0]:z.1f} to {1e4 * premiums.high[0]:z.1f} bp."
        )
    if pricing.preferred_premium is not None:
        sentences.append(f"{UNDER_PREFERRED_MODEL} the premium is {1e4 * pricing.preferred_premium:z.1f} bp.")
    return sentences


def _phase_finding(rate: AdministeredRate) -> str:
    model = rate.model
    age = count(model.age, rate.frequency.period)
    return (
        f"The rate is {model.start:.2%} and has been in a {direction_name(model.rising)} phase for {age}; "
        f"a phase lasts {mean_length(rate.fit, model.intensity, model.dispersion):.1f} on average."
    )


def _premium_figures(premiums: Premiums, labels: StrikeLabels) -> list[Figure]:
    return [
        Figure(labels.name(margin), f"{1e4 * premium:z.1f} bp a year")
        for margin, premium in zip(premiums.margins, premiums.rates, strict=True)
    ]


def _fit_notes(pricing: _Pricing) -> list[Note]:
    consequence = ""
    if pricing.preferred_premium is not None:
        consequence = (
            f"With that, the first premium is {1e4 * pricing.preferred_premium:z.1f} bp, "
            f"not {1e4 * pricing.premiums.rates[0]:z.1f}."
        )
    return list(fit_notes(pricing.rate, consequence))


CAP = Analysis(
    command="cap",
    title="Administered rate: one contract",
    summary="Price a cap, floor or collar on a rate that is set in steps, such as a mortgage or prime rate.",
    action="Price",
    settings=CapSettings,
    run=_run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_administered_rate),),
)
