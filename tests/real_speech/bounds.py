"""Each trial's figures today, and by how much they may grow. Lower is always better.

The slack is for close decisions, which can go the other way on another processor. After a gain,
lower the figure. Raise one only for a trade that the commit explains.
"""

from typing import NamedTuple

MODELS = ("default", "large")


class Row(NamedTuple):
    figure: str
    default: float | None  # None if the model cannot do it
    large: float
    slack: float

    def bound(self, model):
        today = getattr(self, model)
        return None if today is None else round(today + self.slack, 1)


BOUNDS = {
    "align_sentences": [
        Row("TIMIT: word boundaries, mean ms", 15.9, 15.0, slack=0.4),
        Row("TIMIT: phone boundaries, mean ms", 11.6, 11.7, slack=0.3),
        Row("TIMIT: phones that differ, %", 13.1, 13.6, slack=0.5),
    ],
    "align_a_long_recording": [
        Row("TIMIT in one file: word boundaries, mean ms", 16.2, 15.2, slack=0.6),
        Row("TIMIT in one file: words left out", 0, 1, slack=1),
    ],
    "align_across_interruptions": [
        Row("TIMIT, interrupted: words not in their place", 0, 1, slack=1),
        Row("TIMIT, interrupted: other words placed", 0, 0, slack=1),
    ],
    "align_lone_words": [
        Row("one word: right ones refused", 1, 0, slack=1),
        Row("one word: wrong ones accepted", 44, 40, slack=3),
    ],
    "align_everyday_speech": [
        Row("learners and calls: transcripts refused", 0, 0, slack=0),
        Row("learners and calls: words doubted or left out", 20, 9, slack=3),
        Row("learners: others' transcripts accepted", 0, 1, slack=1),
    ],
    "align_accents": [
        Row("rhotic speakers: r not heard", 2, 2, slack=2),
        Row("non-rhotic speakers: r heard", 2, 2, slack=2),
        Row("natives: th replaced", 3, 2, slack=1),
        Row("learners: th not replaced", 12, 12, slack=1),
    ],
    "align_and_assess": [
        Row("learners: words' scores, root mean square error in 100", 10.1, 9.7, slack=0.5),
    ],
    "phones": [
        Row("TIMIT: phone errors", 290, 202, slack=6),
    ],
    "recognize": [
        Row("books: word errors", 65, 37, slack=3),
        Row("volunteers: word errors", 81, 36, slack=3),
        Row("learners: word errors", 50, 25, slack=3),
    ],
    "recognize_and_rescore": [
        Row("volunteers: word errors", None, 17, slack=2),
    ],
    "transcribe": [
        Row("calls: word errors", None, 12, slack=3),
        Row("learners: word errors", None, 9, slack=3),
    ],
    "spot": [
        Row("volunteers and learners: keywords missed", 19, 6, slack=2),
        Row("volunteers and learners: false alarms", 0, 0, slack=1),
        Row("wake phrases: missed", 0, 1, slack=1),
    ],
    "understand_orders": [
        Row("orders in a kitchen at 12 dB: not exact", 1, 1, slack=1),
        Row("orders in a kitchen at 3 dB: not exact", 16, 9, slack=2),
        Row("orders, by the general first stage: not exact", 1, 1, slack=1),
        Row("learners: taken for orders", 0, 0, slack=0),
    ],
    "understand_commands": [
        Row("one-word commands: not right", 11, 5, slack=2),
        Row("other words and noise: accepted", 3, 2, slack=1),
    ],
    "understand_sentences": [
        Row("learners, in a large grammar: not right", 1, 1, slack=1),
        Row("learners, in templates: not right", 1, 1, slack=1),
    ],
    "listen": [
        Row("orders in a kitchen at 3 dB: not exact", 1, 0, slack=1),
    ],
    "serve": [
        Row("one-word commands: not right", 5, 2, slack=1),
        Row("wake phrases: missed", 0, 0, slack=1),
    ],
}
