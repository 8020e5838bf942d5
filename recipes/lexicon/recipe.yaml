# Rebuilds the bundled lexicon and letter grammar from CMUdict.
task: lexicon
