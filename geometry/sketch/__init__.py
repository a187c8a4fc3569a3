"""What readers yield, and the sketch that is recognised from it."""
