# Weather queries over the telephone. The speech is synthetic unless `recordings` is set.
corpus: jupiter
sample_rate: 8000
low_hz: 200
high_hz: 3600
domain: domain
stage_two_beam: 10
