"""Building scorecards, and scoring with them. Private."""

__all__: list[str] = []
