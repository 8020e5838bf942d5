"""Forced alignment of anyone's recording."""
