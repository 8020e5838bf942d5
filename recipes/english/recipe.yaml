# Rebuilds the two bundled models from books and everyday speech.
task: bundle
corpus: english
shards: 12
iterations: 1
plentiful: [librispeech]
native_speech: [librispeech]
distorted_copies: 1
epochs: 1.3
refining_epochs: 3
pupil_epochs: 3
other_fillers: [phone_bigram, pseudo_words, syllables, morphs, words_with_unknowns, words]
other_keywords: [short, unknown, phrases]
phone_test_utterances: 60
whole_lexicon: true
judge_on_timit: true
