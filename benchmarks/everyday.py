"""Word error and speed on books and everyday speech: both models, Whisper and PocketSphinx.

python benchmarks/everyday.py CORPORA [SYSTEM...] [--utterances N]

All hear the same utterances of each report set of recipes/english, and Whisper's normaliser is
applied to every text. PocketSphinx's language model and weights are chosen on the tuning sets.
With the system "distorted", both models also hear Common Voice in noises and a room that no
training heard, and in the telephone band.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.signal
import soundfile
from alignment import RATE, telephone
from peers import WORK, Run, run, run_angie, run_sphinx, sphinx_dictionary

from angie.compute.arrays import Array
from angie.formats.arpa import write_arpa
from angie.formats.audio import duration, find_audio, read_audio
from angie.formats.kaldi import Utterance
from angie.graphs.ngram import NGram
from angie.model.folders import WORD_NGRAM
from angie.pipeline.english.subsets import by_condition
from angie.places import ENGLISH
from angie.scoring.error_rates import error_rate

DATA = Path("exp/english/data")
_TUNING_UTTERANCES = 8  # of each set
_NOISE_DECIBELS = 10  # below the speech
_DEFAULT_WEIGHTS = {"lw": 6.5, "fwdflatlw": 8.5, "bestpathlw": 9.5}
_STEP = 1.18  # between the factors of those weights that are tried

Sets = Mapping[str, Sequence[Utterance]]
System = Callable[[Sequence[Path]], Run]


@cache
def normaliser() -> Callable[[str], str]:
    from transformers import WhisperTokenizer

    return WhisperTokenizer.from_pretrained("openai/whisper-tiny").normalize


def sets_of(name: str, most: int) -> Sets:
    return {condition: own[:most] for condition, own in by_condition(DATA / name).items()}


def paths_of(sets: Sets) -> list[Path]:
    return [utterance.audio for own in sets.values() for utterance in own]


def word_errors(done: Run, sets: Sets) -> dict[str, dict[str, Any]]:
    texts = {audio: record["text"] for audio, record in done.records().items()}
    normal = normaliser()
    return {
        name: error_rate((normal(u.text).split(), normal(texts[str(u.audio)]).split()) for u in own)
        for name, own in sets.items()
    }


def with_angie(options: Sequence[str], paths: Sequence[Path]) -> Run:
    run_angie("recognize", *options, paths[0])  # fills the caches
    return run_angie("recognize", *options, *paths)


def with_whisper(name: str, paths: Sequence[Path]) -> Run:
    script = Path(__file__).with_name("whisper.py")
    run([script, name])  # converts the model
    return run([script, name, *paths])


def sphinx_weights(factor: float) -> dict[str, float]:
    return {name: factor * weight for name, weight in _DEFAULT_WEIGHTS.items()}


def tuned_factor(errors: Callable[[float], float]) -> float:
    """One whose neighbours on both sides do no better, so it never lies at the edge of a grid."""
    cost = cache(lambda power: errors(round(_STEP**power, 2)))
    best = 0
    while (better := min((best, best - 1, best + 1), key=cost)) != best:
        best = better
    return round(_STEP**best, 2)


def _our_trigram() -> dict[str, Path]:
    path = WORK / "english.arpa"
    if not path.with_suffix(".dict").exists():
        ngram = NGram.read(ENGLISH / WORD_NGRAM)
        write_arpa(path, ngram.to_arpa())
        sphinx_dictionary(path.with_suffix(".dict"), ngram.words)
    return {"lm": path, "dict": path.with_suffix(".dict")}


def with_sphinx(paths: Sequence[Path]) -> Run:
    dev = sets_of("dev", _TUNING_UTTERANCES)
    files: dict[str, Mapping[str, Path]] = {"its own": {}, "ours": _our_trigram()}

    @cache
    def errors(trigram: str, factor: float) -> int:
        done = run_sphinx({**files[trigram], **sphinx_weights(factor)}, paths_of(dev))
        count = sum(own["errors"] for own in word_errors(done, dev).values())
        print(json.dumps({"trigram": trigram, "factor": factor, "dev_errors": count}), flush=True)
        return int(count)

    trigram = min(files, key=lambda name: errors(name, 1.0))
    factor = tuned_factor(partial(errors, trigram))
    return run_sphinx({**files[trigram], **sphinx_weights(factor)}, paths)


SYSTEMS: dict[str, System] = {
    "default": partial(with_angie, []),
    "large": partial(with_angie, ["--model", "large"]),
    "rescored": partial(with_angie, ["--model", "large", "--rescore"]),
    "whisper-tiny": partial(with_whisper, "whisper-tiny"),
    "whisper-base": partial(with_whisper, "whisper-base"),
    "pocketsphinx": with_sphinx,
}


def distorted(corpora: Path, utterances: Sequence[Utterance]) -> Sets:
    held_out = [*find_audio(corpora / "noise"), *find_audio(corpora / "rooms")]
    city, train, room = (
        read_audio(next(path for path in held_out if path.stem == name), RATE)
        for name in ("city", "train", "living-room")
    )

    def noisy(samples: Array) -> Array:
        noise = np.resize(
            np.roll([city, train][len(samples) // 320 % 2], len(samples)), len(samples)
        )
        return samples + noise * samples.std() / noise.std() * 10 ** (-_NOISE_DECIBELS / 20)

    changes: dict[str, Callable[[Array], Array]] = {
        "telephone": telephone,
        "noise": noisy,
        "room": lambda samples: scipy.signal.oaconvolve(samples, room)[: len(samples)],
    }
    sets: dict[str, list[Utterance]] = {name: [] for name in changes}
    for name, change in changes.items():
        (WORK / name).mkdir(parents=True, exist_ok=True)
        for own in utterances:
            samples, path = change(read_audio(own.audio, RATE)), WORK / name / f"{own.id}.wav"
            soundfile.write(path, 0.9 * samples / np.abs(samples).max(), RATE)
            sets[name].append(Utterance(own.id, own.speaker, path, own.text))
    return sets


def report(name: str, sets: Sets) -> None:
    paths = paths_of(sets)
    done = SYSTEMS[name](paths)
    speed = round(sum(map(duration, paths)) / done.cpu, 1)
    errors = {
        condition: {key: own[key] for key in ("rate", "interval", "total")}
        for condition, own in word_errors(done, sets).items()
    }
    costs = {"times_real_time": speed, "megabytes": done.megabytes}
    print(json.dumps({"system": name, **errors, **costs}), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("systems", nargs="*", default=[*SYSTEMS, "distorted"])
    parser.add_argument("--utterances", type=int, default=40)
    arguments = parser.parse_args()
    sets = sets_of("test", arguments.utterances)
    for name in arguments.systems:
        if name == "distorted":
            harder = distorted(arguments.corpora, sets["common_voice"])
            report("default", harder)
            report("large", harder)
        else:
            report(name, sets)


if __name__ == "__main__":
    main()
