"""An IFC model as elements with their shapes and connections."""
