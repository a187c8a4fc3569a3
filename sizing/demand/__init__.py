"""From the loads of fixtures to a probable flow."""
