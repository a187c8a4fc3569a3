"""EPANET input files that users give as their network."""
