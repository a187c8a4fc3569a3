"""From the loads of fixtures to a probable flow.

`methods` holds each method's table of loads, and `curves` reads a flow from their sum. `gallizio` and `wdc` go by how
often each kind of fixture runs instead.
"""
