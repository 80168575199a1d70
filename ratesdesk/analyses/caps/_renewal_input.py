"""An administered rate from a dataset, and the renewal model fitted to it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ratesdesk.analyses.common import data_notes
from ratesdesk.core import (
    FREQUENCIES,
    Dataset,
    Floats,
    Frequency,
    InputError,
    Note,
    RateHistory,
    Settings,
    count,
    info,
    listing,
    period_numbers,
    select,
    setting,
    warning,
)
from ratesdesk.quant import RenewalModel, fit_renewal
from ratesdesk.quant.caps import LengthFit, RenewalFit, detect_step, dispersion_p_value, fit_lengths, some_length

LAWS = {"poisson": "Poisson", "negative-binomial": "Negative binomial"}
EXPECTED_COST = "It is the bank's expected real-world cost, with no margin for risk. It is not a market price."
PREFERRED = "The data reject Poisson phase lengths. With the negative binomial that they prefer,"
_USUAL_STEP = 0.0025


@dataclass(frozen=True)
class RenewalSettings(Settings):
    phase_lengths: str = setting(
        "poisson",
        "Phase lengths",
        "The paper's Poisson makes phases about equally long. A negative binomial lets them vary more.",
        choices={**LAWS, "auto": "As the data prefer"},
    )
    step: float | None = setting(
        None,
        "Step",
        "The rate moves in multiples of this.",
        unit="% points",
        bounds=(0.001, 5),
        blank="Detected",
        advanced=True,
    )
    estimator: str = setting(
        "paper",
        "Estimator",
        "The paper's closed form, or the full likelihood, which also uses the unfinished phases.",
        choices={"paper": "Paper", "likelihood": "Full likelihood"},
        advanced=True,
    )
    floor: float = setting(
        0.0, "Lowest rate", "The rate never falls below this.", unit="%", bounds=(-20, 100), advanced=True
    )


@dataclass(frozen=True)
class SeriesChoice(Settings):
    series: str | None = setting(None, "Series", "The administered rate.", offers="series", blank="The only one")


@dataclass(frozen=True, eq=False)
class Administered:
    rates: RateHistory  # one series, a row a period
    step: float
    settings: RenewalSettings
    notes: tuple[Note, ...]

    @property
    def frequency(self) -> Frequency:
        return FREQUENCIES[self.rates.frequency or "quarterly"]

    def fit_to(self, values: Floats, law: str | None = None) -> RenewalFit:
        own, law = self.settings, law or self.settings.phase_lengths
        options = {"estimator": own.estimator, "floor": own.floor / 100}
        fit = fit_renewal(values, self.step, negative_binomial=law == "negative-binomial", **options)  # type: ignore[arg-type]
        if law == "auto" and dispersion_p_value(*self._laws_of(fit)) < 0.05:
            return self.fit_to(values, "negative-binomial")
        return fit

    def _laws_of(self, fit: RenewalFit) -> list[LengthFit]:
        full = self.settings.estimator == "likelihood"
        return [fit_lengths(fit.phase_lengths, censored=full, dispersed=own) for own in (False, True)]

    @cached_property
    def fit(self) -> RenewalFit:
        return self.fit_to(self.rates.values[:, 0])

    @cached_property
    def laws(self) -> list[LengthFit]:
        """Of the phase lengths, in the order of `LAWS`."""
        return self._laws_of(self.fit)

    @property
    def prefers_dispersion(self) -> bool:
        return dispersion_p_value(*self.laws) < 0.05

    def mean_length(self, intensity: float, dispersion: float) -> float:
        return intensity / (some_length(intensity, dispersion) if self.settings.estimator == "likelihood" else 1)

    def dispersed_model(self) -> RenewalModel | None:
        """The negative binomial fit, where the data reject the Poisson that is in use."""
        if self.prefers_dispersion and not self.fit.model.dispersion:
            return self.fit_to(self.rates.values[:, 0], "negative-binomial").model
        return None

    def floor_notes(self, strikes: Floats) -> list[Note]:
        """For fixed floors that the model's rate can never go under."""
        model = self.fit.model
        lowest = model.start - model.step * np.floor((model.start - model.floor) / model.step + 1e-9)
        if not len(idle := np.unique(strikes[strikes <= lowest + 1e-12])):
            return []
        text = (
            f"A floor at {listing((f'{own:z.2%}' for own in idle), 4, 'or')} is worth nothing here only because the "
            f"model lets the rate fall no lower than {lowest:z.2%}. If it can, lower the lowest rate."
        )
        return [warning(text, "floor")]

    def phase_notes(self, consequence: str = "") -> Iterator[Note]:
        """Doubts about the phases of the whole history. `consequence` says what a negative binomial would change."""
        fit, values = self.fit, self.rates.values[:, 0]
        if self.prefers_dispersion and not fit.model.dispersion:
            text = "Phase lengths vary far more than a Poisson allows: the data prefer a negative binomial."
            yield warning(f"{text} {consequence or 'Choose it under Phase lengths.'}", "phase_lengths")
        slight = []
        for start, length, rising in zip(fit.phase_starts, fit.phase_lengths, fit.phase_rising, strict=True):
            move = np.max((values[start : start + length] - values[start - 1]) * (1 if rising else -1))
            if move < self.step / 2 - 1e-12:
                slight.append(
                    f"the {'rise' if rising else 'fall'} of {1e4 * move:.3g} bp from {self.rates.dates[start]}"
                )
        if slight:
            yield warning(
                f"Moving rates to the grid made {count(len(slight), 'phase')} out of less than half a step: "
                f"{listing(slight, 6)}. Each counts as a full phase, so phases may look shorter than they are.",
                "step",
            )

    def fit_notes(self, consequence: str = "") -> Iterator[Note]:
        """`consequence` says what a negative binomial would change."""
        model, complete = self.fit.model, len(self.fit.phase_starts) - 2
        yield info(
            f"Fitted to {self.rates.span}, with {'negative binomial' if model.dispersion else 'Poisson'} phase lengths."
        )
        yield from self.phase_notes(consequence)
        if self.settings.phase_lengths == "negative-binomial" and not model.dispersion:
            yield info("Phase lengths vary no more than a Poisson's, which is the negative binomial's limit.")
        if complete < 10:
            level = warning if complete < 5 else info
            yield level(f"The phase length rests on {count(complete, 'complete phase')}, which is little data.")
        if model.age > model.intensity + 3 * np.sqrt(model.intensity) and not model.dispersion:
            yield warning(
                "The current phase is far older than the model expects, so it forecasts a turn almost at once."
            )
        if model.start - model.floor < model.step - 1e-12:
            text = (
                f"The rate is within a step of its lowest level, {model.floor:.2%}, so the model lets it "
                "fall no further."
            )
            yield warning(f"{text} If it can, lower that level.", "floor")


def administered(dataset: Dataset, series: str | None, settings: RenewalSettings) -> Administered:
    rates, notes = _one_rate(dataset, series)
    values = rates.values[:, 0]
    found = detect_step(values)
    step = settings.step / 100 if settings.step else found or _USUAL_STEP
    if settings.step is None:
        how = "was detected from the moves" if found else "is the paper's, as the moves follow no grid"
        notes.append(info(f"The step of {step * 100:g} points {how}.", "step"))
    moved = np.abs(np.floor(values / step + 0.5 + 1e-9) * step - values)
    if off := int(np.sum(moved > 1e-9)):
        text = (
            f"{off:,} of {len(moved):,} rates are not multiples of {step * 100:g} points, and were "
            "moved to the nearest, "
            f"by {moved.sum() / off * 1e4:.1f} bp on average and {moved.max() * 1e4:.1f} at most. The "
            "model suits rates "
            "that are set in steps."
        )
        notes.append(warning(text, "step"))
    months = period_numbers(rates.dates[1:][np.diff(values) != 0], "monthly")
    if rates.frequency == "monthly" and len(months) > 8 and not np.ptp(months % 3):
        notes.append(
            warning(
                "The rows are monthly, but the rate moves only every third month. Make the data quarterly.", "frequency"
            )
        )
    return Administered(rates, step, settings, (*notes, *data_notes(dataset, rates)))


def _one_rate(dataset: Dataset, series: str | None) -> tuple[RateHistory, list[Note]]:
    rates, selection, notes = dataset.rates, dataset.selection, []
    if series is None and len(rates.names) > 1:
        raise InputError(f"A cap is on one rate. Choose one of {listing(rates.names, 12, 'or')}.", setting="series")
    name = rates.names[0 if series is None else rates.position(series, "series")]
    if selection.frequency is None and rates.frequency not in ("monthly", "quarterly"):
        selection = replace(selection, frequency="quarterly")
        notes.append(
            info("No frequency was chosen, so the rate was taken once a quarter, as in the paper.", "frequency")
        )
    elif selection.frequency is None:
        notes.append(info(f"A period is one {FREQUENCIES[rates.frequency or ''].period}, like the rows.", "frequency"))
    assert dataset.history is not None
    rates, more = select(dataset.history, replace(selection, columns=(name,)))
    if (gaps := np.flatnonzero(rates.gaps())).size:
        raise InputError(
            f"{name} has no value between {rates.dates[gaps[-1]]} and {rates.dates[gaps[-1] + 1]}, so the length of "
            "that phase is unknown. Fill the gap, start after it, or say that the rows are changes only.",
            setting="start",
        )
    return rates, [*notes, *more]
