"""Reports as workbooks, JSON and text. Private."""

__all__: list[str] = []
