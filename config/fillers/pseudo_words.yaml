# Anything that ANGIE's rules allow, with no lexicon.
format: angie-filler 1
units: [pseudo_words]
