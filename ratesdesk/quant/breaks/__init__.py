"""Unit roots and structural breaks; exported by `ratesdesk.quant`. Private."""

__all__: list[str] = []
