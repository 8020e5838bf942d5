# The default filler, with a search that suits the tuning speech. The models carry it.
format: angie-filler 1
units: [word_bigram]
boost: 10
scale: 0.23
beam: 16
theories: 150
