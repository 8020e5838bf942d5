"""What was really said: run-time rules' variants, with probabilities learnt from each speaker.

A finished alignment gives the words. `runs` hears them again with the phone classifier, `slots`
finds the rules that fit, and `choices` searches each run's variants into a lattice. `speakers`
re-estimates the rules' probabilities, and `decision` decides the lattices by those and writes the
tiers. `table` has variation.csv.

The 1996 paper learns the probabilities of phonological rules from alignments, and iterates
(section 4). It has no rules at run time, and no speakers.
"""
