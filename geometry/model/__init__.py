"""What every layer shares: the network, findings, words and data files. Imports no CAD library."""
