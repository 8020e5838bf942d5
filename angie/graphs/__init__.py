"""The automata that constrain a search."""
