"""Scoring forecasts against what happened, and ranking the models that made them. Private."""

from ratesdesk.quant.backtest._ranking import RANDOM_WALK, Contest, Ranking, Shortfall, Standing, contest_of, rank
from ratesdesk.quant.backtest._scores import BANDS, FEWEST_ROWS, Scores, outcomes_after, score_draws, score_random_walk

__all__ = [
    "BANDS",
    "FEWEST_ROWS",
    "RANDOM_WALK",
    "Contest",
    "Ranking",
    "Scores",
    "Shortfall",
    "Standing",
    "contest_of",
    "outcomes_after",
    "rank",
    "score_draws",
    "score_random_walk",
]
