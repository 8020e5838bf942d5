# The vocabulary's words, and unknown ones made of its morphs. No word statistics.
format: angie-filler 1
units: [words, morphs]
