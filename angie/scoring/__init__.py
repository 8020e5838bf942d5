"""Error rates, boundary figures and reports."""
