"""The views around the diagram."""
