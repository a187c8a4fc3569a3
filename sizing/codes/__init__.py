"""Finding and reading a code's data files and the catalogues of pipe sizes."""
