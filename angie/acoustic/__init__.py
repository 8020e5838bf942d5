"""From samples to a scored segment graph.

`features` makes frames, and `landmarks` proposes the boundaries and segments. A scorer then fills
the `graph`: either `gaussians` (with `measurements` and `mixtures`), or the `network` (with
`outputs`). `scorers` puts the whole path behind one call.

`whisper` runs a pretrained encoder, from a `whisper_graph`. `whisper_decoder` is its `decoder`,
with `whisper_tokens`, a `token_tree` and a `token_search`.

The segments and their Gaussians are section 3.1 of the 1997 paper. No paper has the network.
"""
