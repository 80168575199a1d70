"""Simulating a saved calibration. Private."""

from ratesdesk.analyses.scenarios._scenario_plan import require_whole_quarters
from ratesdesk.analyses.scenarios._scenarios import SCENARIOS

__all__ = ["SCENARIOS", "require_whole_quarters"]
