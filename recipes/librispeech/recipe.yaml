# Read books: trains the acoustics and the phone grammar, and measures perplexity and landmarks.
corpus: librispeech
shards: 8
flat_start_minutes: 60
iterations: 2
mixtures: 16
boundary_classes: 1000
judge_landmarks: true
recognition: false
scorer: neural
epochs: 11
