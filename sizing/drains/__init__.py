"""Drainage: waste, rain, vents and the pump sump. `rules` sizes one pipe, for a drawing and for `tramo calc` alike."""
