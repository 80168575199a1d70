"""Credit scorecards; exported by `ratesdesk.quant`. Private."""

__all__: list[str] = []
