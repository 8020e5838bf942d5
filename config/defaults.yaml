# Every setting's default. workflow/schemas/settings.yaml and docs/settings.md say what each means.

task: speech
name: null
model: null

# Data
corpus: null
recordings: null
corpora: corpora
mirror: null
dictionary: null
language_text: null
vocabulary: 20000
allow_commands: false
most_bad_share: 0.1
shards: 2
synthetic_utterances: [1800, 240, 360]
synthetic_voices: [30, 6, 9]
synthetic_cities: 500
more_noise: 0

# Features and segmentation
sample_rate: 16000
low_hz: 60
high_hz: 7600
landmark_threshold: 0.55
judge_on_timit: false

# Training
scorer: gaussians
encoder: null
distorted_copies: 2
plentiful: []
noise: null
rooms: null
adapt: false
epochs: 10
refining_epochs: 0
keep_large: false
pupil_epochs: 3
sequence_epochs: 0.5
native_speech: []
classifier_epochs: 6
training_processes: 1
flat_start_minutes: 30
sample_hours: 2
iterations: 3
mixtures: 10
boundary_classes: 600
alignment_scale: 0.25
alignment_beam: 40

# Graphs
recognition: true
graphs: precomposed
word_order: 3
morph_orders: [2, 3]
generated_variants: 4
angie_prior: 0

# Decoding
beam: 11
max_theories: 1500
network_beam: 10
network_arcs: 1000
stage_two_beam: 14
stage_two_theories: 20
tuning_utterances: 200
acoustic_scales: [0.06, 0.08, 0.11, 0.15, 0.2, 0.27, 0.36]
unit_bonuses: [-4.5, -3, -1.5, 0, 1.5, 3, 4.5]
angie_weights: [0.25, 0.5, 0.75, 1, 1.4]
duration_weights: [0]

# Understanding
domain: null
nbest: 10
tina_shares: [0.15, 0.3, 0.5, 0.75, 1]

# The two-pass recogniser
lexicon: null
other_lexicons: []
pronunciation_threshold: 0.05
other_thresholds: []
lexicons_with_model: false
closed_vocabulary: 0
word_pair_successors: 60

# Word spotting and phone recognition
filler: word_bigram
other_fillers: []
other_keywords: []
filler_vocabulary: 5000
novels: false
whole_lexicon: false
phone_test_utterances: 0

# Letter models
letter_order: 7
g2p_network_size: 192
p2g_network_size: 128
g2p_epochs: 16
p2g_epochs: 8
