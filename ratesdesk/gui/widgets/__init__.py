"""Widgets that know nothing of any one analysis. Private."""

__all__: list[str] = []
