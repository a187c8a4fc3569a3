from tramo.plugin.cli import main

main()
