"""Phonetic measurements of an alignment, for measurements.csv. No paper has them.

`phonemes` measures one recording with `praat`, under every formant ceiling. `speakers` then chooses
each speaker's ceiling, and normalises. `report` has the vowel spaces.
"""
