"""The ``pybayesprop`` command."""

from pybayesprop.cli.dispatch import main

__all__ = ["main"]
