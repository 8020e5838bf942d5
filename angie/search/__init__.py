"""Searches over segment graphs and phone networks."""
