"""Forced alignment of anyone's recording with its transcript.

Start at `recording`. It reads the transcript as a `script`, aligns it in `stretches`, weighs its
`fit` by `doubt`, puts in any `lost_words`, and builds the `tiers`, with their `stress`, and the
`phrases` of subtitles. A stretch is searched in `windows` between its `anchors`. Speakers' `turns`
are aligned on their own `sides` of a stereo recording.

`files` does all that for the command line, and `report` writes its page. `forced` is the plain
alignment of one utterance, which training uses too.

The 1996 paper trains on such alignments (section 4). No paper has long or wrong transcripts.
"""
