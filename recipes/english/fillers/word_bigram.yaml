# The default filler, with the search that did best on the tuning speech. The models carry it.
format: angie-filler 1
units: [word_bigram]
boost: 10
scale: 0.25
beam: 15
theories: 150
