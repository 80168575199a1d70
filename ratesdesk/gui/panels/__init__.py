"""The contents of the docks. Private."""

__all__: list[str] = []
