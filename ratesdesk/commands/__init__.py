"""The command line: its options, and what each command does. Private."""

from ratesdesk.commands._arguments import is_command, parse

__all__ = ["is_command", "parse"]
