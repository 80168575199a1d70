"""Fitting curves, and what a history of them shows. Private."""

__all__: list[str] = []
