"""What every part shares: messages, display units, and the files that people type."""
