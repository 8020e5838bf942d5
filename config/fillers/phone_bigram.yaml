# The baseline: any phones, under a phone bigram.
format: angie-filler 1
units: [phones]
