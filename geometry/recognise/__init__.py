"""What a layer, a block, a text or a model's element means."""
