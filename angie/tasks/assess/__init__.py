"""Scores for learners' pronunciation, of each phoneme, word and sentence. No paper has them.

`goodness` measures how well each phoneme fits its sound, and the `scorer` turns those measures into
the scores that experts would give. `assessment` puts them in an alignment's tiers.
"""
