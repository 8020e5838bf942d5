# The vocabulary's syllables in any order, with only the left phone known across them.
format: angie-filler 1
units: [syllables]
