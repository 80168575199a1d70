"""Entry into a currency union; exported by `ratesdesk.quant`. Private."""

__all__: list[str] = []
