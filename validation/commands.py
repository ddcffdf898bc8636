"""The ``validate`` and ``crosscheck`` commands."""

import typer


def register(app: typer.Typer) -> None:
    """Add the command."""
