"""TINA: a top-down, causal parser from sentences to meaning."""
