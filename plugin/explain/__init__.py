"""The result in words, for the terminal, the drawing, the report and the hosts alike."""
