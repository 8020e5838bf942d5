# The vocabulary's words alone. No word statistics.
format: angie-filler 1
units: [words]
