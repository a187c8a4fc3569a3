"""One element sized from a count, with no drawing. Nothing here loads a CAD library."""
