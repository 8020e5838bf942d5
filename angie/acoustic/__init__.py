"""From samples to a scored segment graph."""
