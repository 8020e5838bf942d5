"""Fits a bundled model's tuning, and scores the model with it.

`search` is for recognition, `doubt` for the aligner and `transcription` for `transcribe`. `reused`
names the stages for the spotter and the phone recogniser, and `folders` writes what was fitted into
the model.
"""
