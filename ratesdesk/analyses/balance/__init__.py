"""The balance sheet under shocks and scenarios. Private."""

__all__: list[str] = []
