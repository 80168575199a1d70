"""Orthogonal GARCH. Private: its public names are in `ratesdesk.quant`."""

__all__: list[str] = []
