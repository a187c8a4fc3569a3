"""Head losses in full pipes. It knows no design code."""
