"""Fits the confidence of spoken understanding across many domains and conditions, and scores it.

local/prepare_commands.py describes the `cases`. An installed model hears those of the dev set, and
`weights` are fitted to its `evidence`. `scores` are those of the test set.
"""
