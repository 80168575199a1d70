"""The command line: its options, and what each command does. Private."""

from ratesdesk.commands._arguments import parse

__all__ = ["parse"]
