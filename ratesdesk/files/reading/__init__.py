"""From a grid of cells to a rate history or a table of records. Private."""

__all__: list[str] = []
