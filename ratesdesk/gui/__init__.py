"""The window. Private."""

__all__: list[str] = []
