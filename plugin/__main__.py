"""`python -m tramo.plugin`, for where the `tramo` command is not on the path."""

from tramo.plugin.cli.commands import main

main()
