from tramo.plugin.cli.commands import main

main()
