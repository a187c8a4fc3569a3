"""Reading IFC models, writing results back into them, and findings as BCF."""
