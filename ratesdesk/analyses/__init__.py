"""One module for each thing a user can run. Private."""

__all__: list[str] = []
