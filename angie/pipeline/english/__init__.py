"""Rebuilds the two bundled models, "default" and "large", from everyday speech.

The rules of `pretrained` train a first head. In `teaching` it aligns the speech again, and teaches
the default model's network. `trigram` makes the n-grams that the two share, and `guesses` the
pronunciations of their unlisted words. `folders` puts the parts together and installs them,
`results` gathers the figures, and `subsets` cuts the sets down. `calibration` fits the tuning.
"""
