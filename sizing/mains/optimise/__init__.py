"""The search for the cheapest sizes of a looped network. It knows arrays of limits and costs, and no design code.

`search` is the way in. It starts from `initial_design`, improves by `greedy_step` on the `forecast` that
`sensitivity` gives, and has the `evaluator` verify each design with EPANET.
"""
