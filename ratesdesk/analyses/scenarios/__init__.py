"""Simulating a saved calibration. Private."""

__all__: list[str] = []
