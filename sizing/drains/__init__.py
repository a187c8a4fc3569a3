"""Drainage: foul water, rain, vents and the pump sump, under CTE DB-HS 5, EN 12056-2 or the IPC.

The code and the job:   `code` (its data file), `basis` (with the project's options), `loads`.
One pipe, from a load:  `tables` (drains), `vent_tables`, `sump`, each with its working. `tramo calc` uses these too.
A whole drawing:        `sizer` builds the `tree`, adds `fixture_loads` and `levels`, sizes `stacks`, other drains,
                        vents (`vent_sizer`) and sumps (`sump_inputs`), and runs the `checks`. It gives `results`.

A *fixture drain* serves one fixture, and a *branch* several. A *stack* is upright, and an *offset* a part of it that
is not. A *collector* (the IPC's building drain) leads to the outfall. A *delivery* pipe leaves a sump's pumps.
"""
