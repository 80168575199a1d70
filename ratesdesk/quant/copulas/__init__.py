"""Dependence between two rates; exported by `ratesdesk.quant`. Private."""

__all__: list[str] = []
