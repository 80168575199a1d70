"""What a user can run: a package for each dock, and here what they share. Private."""

__all__: list[str] = []
