"""Text from a recording alone. Whisper's decoder proposes, and ANGIE checks it against the sound.

No paper has it. `recording` divides each of the `channels` into `passages`, and joins their words,
less any `echoes`, into a `transcription`. For each passage, `transcriber` takes these steps:

1. `draft` aligns the decoder's best text, drops what has no sound, and finds what it dropped.
2. `disputes` finds the stretches in which ANGIE's recogniser disagrees, with the rival phrases.
3. `ballots` has each rival scored by the sound (`checking`), the n-gram and the decoder, which
   reads it with capitals and punctuation (`writing`).
4. `choice` weighs those scores, and `disfluencies` restores filled pauses and repeats.
5. `confidence` gives each word its chance of being right, and `languages` finds foreign speech.
"""
