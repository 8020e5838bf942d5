# Letter-to-sound and sound-to-letter: trains and scores the papers' system and the tuned one.
task: letters
