# Rebuilds the bundled lexicon from CMUdict.
task: lexicon
