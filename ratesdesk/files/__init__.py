"""Reading users' files, and writing workbooks and projects. Private."""

__all__: list[str] = []
