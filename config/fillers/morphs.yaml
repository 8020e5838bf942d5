# Pseudo-words made of the vocabulary's morphs, under the full ANGIE model.
format: angie-filler 1
units: [morphs]
