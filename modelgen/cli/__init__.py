"""The command line: arguments, progress and exit status. No engineering."""

from modelgen.cli.commands import main

__all__ = ["main"]
