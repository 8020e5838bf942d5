"""From a sentence, typed or spoken, to its meaning in one of some domains.

`domains` loads a grammar. `parses` says which parses make sense, and `meaning` gives typed text's.

For speech, start at `spoken`. It has the `speech` searched, `direct` for a small domain and in a
`two_stage` search for the large ones, over their `graphs`. `choice` ranks the `candidates` that
they propose, with `free_text` for unknown words and with Whisper's `rescoring`. It holds the best
against its `twins`, and against the `edits` that general `english` suggests. `readings` weighs that
`evidence`, and makes the meaning. `tuning` reads the fitted numbers.

The two stages are the two-stage paper's sections 2 and 5, and the 1998 paper's section 6.
"""
