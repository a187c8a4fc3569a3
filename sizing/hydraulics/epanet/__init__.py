"""The only part that calls EPANET or writes its input."""
