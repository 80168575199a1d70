"""Plain data and helpers that every layer shares. Private."""

__all__: list[str] = []
