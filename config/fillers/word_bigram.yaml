# Full recognition: the vocabulary's words under a word bigram.
format: angie-filler 1
units: [word_bigram]
