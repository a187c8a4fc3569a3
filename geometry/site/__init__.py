"""A site plan's mains into the network: joined in plan, then given levels and lots."""
