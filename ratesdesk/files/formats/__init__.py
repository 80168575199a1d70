"""File formats, each read into the same grid of cells. Private."""

__all__: list[str] = []
