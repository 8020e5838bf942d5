"""Fixed slices of the corpora's tuning sets. Nothing here may come from a set that reports."""

import csv
import json
import zlib
from functools import cached_property
from pathlib import Path

import numpy as np
import prepare_english
import prepare_librispeech
import soundfile
from prepare_coffee import in_noise

from angie.formats.audio import find_audio, read_audio
from angie.formats.timit import read_labels
from angie.pipeline.variation.experts import read_scores

RATE = 16000
COMMANDS = "yes no up down left right on off stop go".split()
WAKE_PHRASES = ("alexa", "computer", "view glass")


def spread(items, count):
    """So many of them, at even steps."""
    return [items[number * len(items) // count] for number in range(count)]


class Slices:
    """Each slice maps recordings, which it writes in `folder`, to what is said in them."""

    def __init__(self, corpora, folder):
        self._corpora = corpora
        self.folder = folder

    def read(self, path):
        return read_audio(path, RATE)

    def write(self, name, samples):
        path = self.folder / f"{name}.wav"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, samples, RATE, subtype="FLOAT")
        return path

    def _copies(self, name, cases):
        """Of (recording, what is said) pairs. They are decoded once, for all verbs and models."""
        return {
            self.write(f"{name}/{number:03}", self.read(path)): said
            for number, (path, said) in enumerate(cases)
        }

    @cached_property
    def timit(self):
        """The words and the phones of dialect regions 1 to 4, with their transcribers' times."""
        recordings = sorted(self._corpora.glob("timit-sample/dr[1-4]*/*.flac"))
        return self._copies(
            "timit",
            (
                (path, [read_labels(path.with_suffix(kind)) for kind in (".wrd", ".phn")])
                for path in recordings
            ),
        )

    @cached_property
    def books(self):
        tuning = []
        for part, count in prepare_librispeech.TUNING_READERS.items():
            for reader in sorted((self._corpora / "LibriSpeech" / part).iterdir())[:count]:
                tuning += prepare_librispeech.read_part(reader)
        return self._copies("books", ((said.audio, said.text) for said in spread(tuning, 12)))

    @cached_property
    def volunteers(self):
        root = self._corpora / "common-voice"
        lines = (root / "tune.tsv").read_text().splitlines()
        rows = spread(list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)), 24)
        cases = ((root / "clips" / row["path"], row["sentence"]) for row in rows)
        return self._copies("volunteers", cases)

    @cached_property
    def learners(self):
        """Adults and children."""
        placed = prepare_english.speechocean(self._corpora)
        tuning = spread([said for name, _, said in placed if name == "dev"], 18)
        return self._copies("learners", ((said.audio, said.text) for said in tuning))

    @cached_property
    def accents(self):
        """Four readers of the Speech Accent Archive's paragraph from each group, with the group."""
        root = self._corpora / "accent-archive"
        rows = [line.split("\t") for line in (root / "speakers.tsv").read_text().splitlines()]
        return {
            root / f"{name}.opus": group
            for group in ("rhotic", "non-rhotic", "learner")
            for name in spread([row[0] for row in rows if row[1:3] == ["tune", group]], 4)
        }

    @cached_property
    def experts(self):
        """Their scores of the sentences in `learners`, in that order."""
        scores = read_scores(self._corpora / "speechocean762/train/utt2score")
        tuning = [
            said for name, _, said in prepare_english.speechocean(self._corpora) if name == "dev"
        ]
        return [scores[said.audio.stem] for said in spread(tuning, 18)]

    @cached_property
    def calls(self):
        recordings = spread(find_audio(self._corpora / "harper-valley/tune"), 6)
        cases = ((path, path.with_suffix(".txt").read_text()) for path in recordings)
        return self._copies("calls", cases)

    def _clips(self, word, count):
        clips = find_audio(self._corpora / "speech-commands" / word)
        return spread(clips[: len(clips) // 2], count)

    @cached_property
    def commands(self):
        cases = ((path, word) for word in COMMANDS for path in self._clips(word, 8))
        return self._copies("commands", cases)

    @cached_property
    def other_words(self):
        """Words that are no command, and noise."""
        clips = self._clips("_unknown_", 32) + self._clips("_silence_", 8)
        return self._copies("other_words", ((path, None) for path in clips))

    @cached_property
    def wake_phrases(self):
        cases = []
        for phrase in WAKE_PHRASES:
            clips = find_audio(self._corpora / "wake-word-benchmark" / phrase)
            tuning = [path for path in clips if int(path.stem) % 2 == 0]
            cases += [(path, phrase) for path in spread(tuning, 8)]
        return self._copies("wake_phrases", cases)

    @cached_property
    def _orders(self):
        """Each order's name, samples and slots."""
        root = self._corpora / "speech-to-intent-benchmark/data"
        audio = {path.stem: path for path in find_audio(root / "speech")}
        orders = []
        for name, label in sorted(json.loads((root / "label/label.json").read_text()).items()):
            if name < "4":
                stem = Path(name).stem
                slots = {slot: words.strip() for slot, words in label["slots"].items()}
                orders.append((stem, self.read(audio[stem]), slots))
        return orders

    @cached_property
    def orders(self):
        orders = spread(self._orders, 6)
        return {self.write(f"orders/{name}", samples): slots for name, samples, slots in orders}

    def _in_the_kitchen(self, orders, decibels):
        noise = self.read(self._corpora / "speech-to-intent-benchmark/data/noise/kitchen.flac")
        noisy = {}
        for name, samples, slots in orders:
            mixed = in_noise(samples, noise, zlib.crc32(name.encode()) + decibels, decibels)
            noisy[self.write(f"orders_{decibels}/{name}", mixed)] = slots
        return noisy

    @cached_property
    def orders_at_12_db(self):
        return self._in_the_kitchen(self._orders[1::4], 12)

    @cached_property
    def orders_at_3_db(self):
        """At 12 dB `large` gets nearly all, which could hide a loss."""
        return self._in_the_kitchen(self._orders[::2], 3)

    def joined(self, name, recordings, pause):
        """One recording of them all, with faint hiss between, and the time at which each starts."""
        hiss = np.random.default_rng(0).normal(0, 1e-4, round(pause * RATE))
        pieces = [np.concatenate([soundfile.read(path)[0], hiss]) for path in recordings]
        starts = np.cumsum([0, *map(len, pieces[:-1])]) / RATE
        return self.write(name, np.concatenate(pieces)), starts
