"""How well `align --rules` hears variants, and what that costs.

python benchmarks/variation.py CORPORA [PART...] [--tuning]

accents   the Speech Accent Archive's r and th by birthplace, and r and BATH against formants
timit     boundaries, labels and each rule of `accents`, against TIMIT's transcribers
learners  each rule of `learners`, against speechocean762's experts
planted   whether --assess finds one wrong sound that is put in a native speaker's dictionary
time      of the whole command with both sets of rules, beside plain `align`

Each recording is aligned alone, so a speaker's probabilities are learnt from just that one.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from alignment import RATE, events, read_cases
from peers import run_angie
from sklearn.metrics import roc_auc_score

import angie
from angie.compute.arrays import Array
from angie.formats.audio import find_audio, read_audio
from angie.formats.kaldi import read_data
from angie.formats.text import read_text
from angie.formats.timit import read_labels
from angie.formats.writers.tiers import by_word
from angie.pipeline.variation.assessment import with_other_sound
from angie.pipeline.variation.experts import counterparts, read_scores
from angie.scoring.boundaries import pair_up, timing, to_arpabet
from angie.sublexical.variant_rules import BUNDLED
from angie.tasks.assess.assessment import ACCENTED
from angie.tasks.measure.praat import Stretch

Record = dict[str, Any]
_R_WORDS, _TH_WORDS = ("store", "her", "for", "brother"), ("things", "thick", "three")
_RETROFLEX = {"r", "er", "axr"}
# What TIMIT's transcribers write where a rule applies, or with "not" where it does not.
_IN_TIMIT = {
    "r-dropping": ("not", "r", "er"),
    "t-flapping": ("dx",),
    "t-glottalling": ("q",),
    "t-release": ("t",),
    "ing-fronting": ("n",),
    "th-stopping": ("t", "d", "tcl", "dcl"),
    "h-dropping": ("",),
    "td-deletion": ("",),
    "LOT-rounding": ("ao",),
    "THOUGHT-unrounding": ("aa",),
}


def share(flags: Sequence[bool]) -> list[int]:
    return [int(sum(flags)), len(flags)]


def speakers(corpora: Path, is_tuning: bool) -> Iterator[tuple[Path, str]]:
    """Each one's recording and group."""
    root = corpora / "accent-archive"
    audio = {path.stem: path for path in find_audio(root)}
    for row in csv.DictReader(read_text(root / "speakers.tsv").splitlines(), delimiter="\t"):
        if (row["part"] == "tune") == is_tuning:
            yield audio[row["recording"]], row["group"]


def third_formant(samples: Array, vowels: Sequence[Record], start: float, end: float) -> float:
    """Its lowest stretch in that time, as a share of the speaker's usual one. An r lowers it."""
    times = np.linspace(start, end, 12)[1:-1].tolist()
    hertz = Stretch(samples, RATE, start, end).formants(vowels[0]["ceiling"], times)[:, 2]
    return float(np.nanpercentile(hertz, 20) / np.median([row["F3_50"] for row in vowels]))


def against(measures: Sequence[tuple[bool, float]]) -> Record:
    """The medians where the variant was heard and where not; and how often it has the lower."""
    heard, values = np.array([pair for pair in measures if np.isfinite(pair[1])]).T
    medians = [round(float(np.median(values[heard == flag])), 2) for flag in (1, 0)]
    lower = round(100 * roc_auc_score(heard, -values), 1)
    return {"tokens": share(heard), "medians": medians, "lower": lower}


def accents(model: angie.Model, corpora: Path, is_tuning: bool) -> Iterator[Record]:
    found: dict[str, list[bool]] = defaultdict(list)
    of_r, of_bath = [], []
    for path, group in speakers(corpora, is_tuning):
        samples, text = read_audio(path, RATE), path.with_name("paragraph.txt")
        aligned = model.align(samples, text, rate=RATE, rules=BUNDLED, measure=True, all_words=True)
        vowels = [row for row in aligned.measurements if row["F3_50"]]
        for word, phonemes in zip(
            aligned.tiers["words"], by_word(aligned, "phonemes"), strict=True
        ):
            if word.label in _R_WORDS and phonemes:
                rhyme = phonemes[-2:] if phonemes[-1].label == "R" else phonemes[-1:]
                has_r = any(_RETROFLEX & {*p.details["realisation"].split()} for p in rhyme)
                found[f"r, {group}"].append(has_r)
                if group != "learner":
                    of_r.append((has_r, third_formant(samples, vowels, rhyme[0].start, word.end)))
            if word.label in _TH_WORDS and phonemes:
                kind = "learner" if group == "learner" else "native"
                found[f"th, {kind}"].append(phonemes[0].details["realisation"] != "th")
        for row in (row for row in vowels if row["word"] == "ask" and group != "learner"):
            found[f"BATH, {group}"].append(row["realisation"].endswith("aa"))
            of_bath.append((row["realisation"].endswith("aa"), row["F2_50_norm"]))
    yield {"F3": against(of_r), "F2": against(of_bath)} | {k: share(v) for k, v in found.items()}


def _joined(phones: Sequence[tuple[str, float, float]]) -> list[str]:
    """As `to_arpabet` joins them; but a glottal stop stays, and so does a closure on its own."""
    units = to_arpabet((label.replace("q", "glottal"), start, end) for label, start, end in phones)
    return [unit.label.replace("glottal", "q") + "cl" * unit.unreleased for unit in units]


def transcribed(aligned: angie.Alignment, said: Sequence[tuple[str, float, float]]) -> list[str]:
    """What the transcribers wrote for each of the dictionary's phonemes, by edit distance."""
    phonemes = [phoneme.label.rstrip("012").lower() for phoneme in aligned.tiers["phonemes"]]
    labels = _joined(said)
    plain = [{"dx": "t", "q": "t"}.get(label, label.removesuffix("cl")) for label in labels]
    found = [""] * len(phonemes)
    for ours, theirs in pair_up(phonemes, plain):
        found[ours] = labels[theirs]
    return found


def phoneme_of(aligned: angie.Alignment, row: Mapping[str, Any]) -> int:
    """The number of the last phoneme of a row of variation.csv."""
    wanted = row["end"], row["phoneme"].split()[-1]
    return next(n for n, p in enumerate(aligned.tiers["phonemes"]) if (p.end, p.label) == wanted)


def timit(model: angie.Model, corpora: Path, is_tuning: bool) -> Iterator[Record]:
    pairs, counts, rules = defaultdict(list), Counter[tuple[str, str]](), defaultdict(list)
    for path, (samples, text, reference) in read_cases(corpora / "timit-sample").items():
        if is_tuning and path.parent.name[2] in "5678":
            continue
        aligned = model.align(samples, text=text, rate=RATE, rules="accents")
        units = to_arpabet((p.label, p.start, p.end) for p in aligned.tiers["phones"])
        for name in ("all", *["dr5 to dr8"] * (path.parent.name[2] in "5678")):
            pairs[name].append((reference.phones, units))
        canonical = [phoneme.label.rstrip("012").lower() for phoneme in aligned.tiers["phonemes"]]
        counts.update(events(canonical, reference.phones, units))
        labels = transcribed(aligned, read_labels(path.with_suffix(".phn")))
        for row in (row for row in aligned.variation if row["rule"] in _IN_TIMIT):
            marks, at = _IN_TIMIT[row["rule"]], phoneme_of(aligned, row)
            # The vowel before an r may hold it.
            label = "r" if row["phoneme"] == "R" and labels[at - 1] == "er" else labels[at]
            is_true = (label in marks) != ("not" in marks)
            rules[row["rule"]].append((is_true, row["applied"], is_true and row["applied"]))
    deletions = {name: counts["deletions", name] for name in ("true", "found", "both")}
    by_rule = {rule: [len(rows), *np.sum(rows, axis=0).tolist()] for rule, rows in rules.items()}
    yield {name: timing(p) for name, p in pairs.items()} | {
        "deletions": deletions,
        "rules": by_rule,
    }


def learners(model: angie.Model, corpora: Path, is_tuning: bool) -> Iterator[Record]:
    """For each rule: how many of its tokens the experts marked down, where applied and not."""
    scores = read_scores(corpora / "speechocean762/train/utt2score")
    marked: dict[str, tuple[list[bool], list[bool]]] = defaultdict(lambda: ([], []))
    for utterance in read_data(Path("exp/english/data") / ("dev" if is_tuning else "test")):
        if given := scores.get(utterance.id.rpartition("-")[2]):
            aligned = model.align(
                utterance.audio, text=given.text, rules="learners", all_words=True
            )
            of_phonemes: list[float | None] = []
            for word, phonemes in zip(given.words, by_word(aligned, "phonemes"), strict=True):
                places = zip(
                    counterparts(word, [p.label for p in phonemes]), word.phones, strict=True
                )
                by_place = {at: score for ours, (_, score) in places for at in ours}
                of_phonemes += map(by_place.get, range(len(phonemes)))
            for row in aligned.variation:
                if (score := of_phonemes[phoneme_of(aligned, row)]) is not None:
                    marked[row["rule"]][not row["applied"]].append(score < ACCENTED)
    yield {"rules": {rule: list(map(share, both)) for rule, both in marked.items()}}


def planted(model: angie.Model, corpora: Path, is_tuning: bool) -> Iterator[Record]:
    """One sound of each TIMIT sentence's longest word is swapped for another vowel or consonant."""
    dice = random.Random(0)
    found: dict[str, list[bool]] = defaultdict(list)
    for path, (samples, text, _) in read_cases(corpora / "timit-sample").items():
        word = max(text.split(), key=len)
        if (is_tuning and path.parent.name[2] in "5678") or text.split().count(word) > 1:
            continue
        right = model.align(samples, text=text, rate=RATE, assess=True)
        found["right flagged"] += [p.details["score"] < ACCENTED for p in right.tiers["phonemes"]]
        number = [interval.label for interval in right.tiers["words"]].index(word)
        sounds = [phoneme.label for phoneme in by_word(right, "phonemes")[number]]
        at = dice.choice([n for n, sound in enumerate(sounds) if not sound.endswith("0")])
        said, swapped = sounds[at], with_other_sound(sounds, at, dice)
        with tempfile.TemporaryDirectory() as folder:
            (lexicon := Path(folder, "wrong.dict")).write_text(f"{word} {' '.join(swapped)}")
            wrong = model.align(samples, text=text, rate=RATE, lexicon=lexicon, assess=True)
        details = by_word(wrong, "phonemes")[number][at].details
        found["wrong flagged"].append(details["score"] < ACCENTED)
        found["heard"].append(details["heard"] == said)
    yield {name: share(flags) for name, flags in found.items()}


def cost(name: str, corpora: Path) -> Iterator[Record]:
    """Each paragraph has its own speaker. TIMIT's folders each have ten files of one."""
    with tempfile.TemporaryDirectory() as scratch:
        texts = {
            Path("paragraphs", p.name): (p, read_text(p.with_name("paragraph.txt")))
            for p, _ in speakers(corpora, False)
        }
        for path, (_, text, _) in read_cases(corpora / "timit-sample").items():
            texts[Path("sentences", path.parent.name, path.name)] = path, text
        for place, (path, text) in texts.items():
            (scratch / place).parent.mkdir(parents=True, exist_ok=True)
            (scratch / place).symlink_to(path.resolve())
            (scratch / place).with_suffix(".txt").write_text(text)
        for kind in ("paragraphs", "sentences"):
            plain = ["align", f"{scratch}/{kind}", "-o", f"{scratch}/out", "--all-words"]
            plain += ["--model", name] * (name != "default")
            flags = {"plain": [], "rules": [f"--rules={rules}" for rules in BUNDLED]}
            seconds = {key: round(run_angie(*plain, *more).cpu, 1) for key, more in flags.items()}
            yield {"speech": kind, **seconds}


def main() -> None:
    parts = {part.__name__: part for part in (accents, timit, learners, planted)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--tuning", action="store_true", help="use the tuning sets")
    arguments = parser.parse_args()
    for name in ("default", "large"):
        model = angie.load(None if name == "default" else name)
        for part in arguments.parts:
            given = arguments.corpora, arguments.tuning
            for record in cost(name, given[0]) if part == "time" else parts[part](model, *given):
                print(json.dumps({"model": name, "part": part, **record}), flush=True)


if __name__ == "__main__":
    main()
