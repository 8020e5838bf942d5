# jupiter in miniature, to check an installation. The speech is synthetic.
corpus: jupiter
sample_rate: 8000
low_hz: 200
high_hz: 3600
synthetic_utterances: [300, 30, 40]
synthetic_voices: [15, 3, 4]
synthetic_cities: 12
flat_start_minutes: 8
iterations: 1
morph_orders: [2]
acoustic_scales: [0.15, 0.2]
unit_bonuses: [0]
angie_weights: [0.5]
phone_test_utterances: 20
domain: ../jupiter/domain
tina_shares: [0.3]
