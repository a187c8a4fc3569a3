"""The files that a run gives. `formats` lists them, and says how to add one."""
