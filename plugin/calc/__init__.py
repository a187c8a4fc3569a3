"""One element sized from a count, with no drawing."""
