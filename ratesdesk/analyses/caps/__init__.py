"""Caps, floors and collars on administered and market rates. Private."""

__all__: list[str] = []
