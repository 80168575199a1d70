"""The settings of a scorecard, and the bins that a user has edited."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from ratesdesk.analyses.credit._loan_book import BookChoices
from ratesdesk.core import InputError, setting
from ratesdesk.quant.credit import LEAST_INFORMATION, SHAPES, Bins, Recipe, Scale


@dataclass(frozen=True)
class ScorecardSettings(BookChoices):
    special: tuple[float, ...] = setting(
        (), "Special codes", "Numbers that stand for something else, such as -7, -8.", blank="None", of_table=True
    )
    shape: str = setting(
        "auto", "Bad rates", "How bad rates may run from one bin of a number to the next.", choices=SHAPES
    )
    default_rate: float | None = setting(
        None,
        "Default rate",
        "The portfolio's, if the sample has more or fewer defaults.",
        unit="%",
        bounds=(0.001, 99),
        blank="The sample's",
        of_table=True,
    )
    cost_ratio: float = setting(
        5.0,
        "A bad loan costs",
        "The loss on a bad loan, over the profit lost on a good one that is refused.",
        unit="good ones",
        bounds=(0.01, 10_000),
    )
    fit: str | None = setting(
        None,
        "Fit",
        "Plain weights of evidence, or a fit that is penalised against overfitting.",
        choices={"woe": "Weight of evidence", "penalised": "Penalised"},
        blank="By cross-validation",
        advanced=True,
    )
    least_information: float = setting(
        LEAST_INFORMATION,
        "Least IV",
        "The information value that the scorecard asks of a variable.",
        bounds=(0, 10),
        advanced=True,
    )
    base_score: float = setting(600.0, "Base score", "The score at the base odds.", bounds=(-1e6, 1e6), advanced=True)
    base_odds: float = setting(
        50.0, "Base odds", "Good applicants for each bad one.", unit="to 1", bounds=(0.001, 1e6), advanced=True
    )
    points_to_double: float = setting(
        20.0, "Odds double in", "The points that double the odds.", unit="points", bounds=(0.01, 1e5), advanced=True
    )
    threshold: float = setting(
        0.1,
        "Paper's least IV",
        "The information value that the stepwise models and the tree ask.",
        bounds=(0, 10),
        advanced=True,
    )
    variant_without: tuple[str, ...] = setting(
        (),
        "Variant without",
        "The variables that a variant of the stepwise model does without.",
        offers="columns",
        blank="The strongest",
        advanced=True,
    )
    bins: str | None = setting(
        None, "Edited bins", "As JSON. The window's bin editor writes it.", blank="None", of_table=True
    )

    @property
    def edited(self) -> dict[str, Bins]:
        return {name: own.with_codes(self.special) for name, own in read_bins(self.bins).items()}

    @property
    def recipe(self) -> Recipe:
        scale = Scale(self.base_score, self.base_odds, self.points_to_double)
        rate, penalised = (
            None if self.default_rate is None else self.default_rate / 100,
            None if self.fit is None else self.fit == "penalised",
        )
        return Recipe(self.shape, penalised, self.special, self.least_information, self.edited, scale, rate, self.seed)


def read_bins(text: str | None) -> dict[str, Bins]:
    try:
        return {own.name: own for own in map(Bins.from_plain, json.loads(text or "[]"))}
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError):
        raise InputError("The edited bins are not in the form that the manual gives.", setting="bins") from None


def write_bins(bins: Iterable[Bins]) -> str | None:
    plain = [{name: value for name, value in asdict(own).items() if value is not None} for own in bins]
    return json.dumps(plain, ensure_ascii=False) if plain else None
