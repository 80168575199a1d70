"""Fitting rate models to a history, and ranking them. Private."""

__all__: list[str] = []
