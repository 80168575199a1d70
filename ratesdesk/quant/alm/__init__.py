"""Interest rate risk in the banking book. Private."""

__all__: list[str] = []
