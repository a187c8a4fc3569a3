"""The `tramo` command. Installed scripts call `tramo.plugin.cli:main`."""

from tramo.plugin.cli.commands import app, main

__all__ = ["app", "main"]
