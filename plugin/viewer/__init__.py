"""The plans that a browser shows, and the data behind a click on them."""
