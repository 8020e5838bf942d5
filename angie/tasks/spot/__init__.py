"""Word spotting."""
