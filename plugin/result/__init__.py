"""The result of a run, as frozen records, and its file.

`job.Calculation` is what `tramo size` and `tramo check` give, and `job.Inspection` what `tramo inspect` gives.
Their keys are public: add to them, but rename and remove none. After a change, run `schemas/make_schemas.py`.
"""
