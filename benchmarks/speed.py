"""The default model beside PocketSphinx and Phonetisaurus: speed, accuracy and memory.

python benchmarks/speed.py CORPORA [JOB...] [--systems angie peer without_vnni]

The jobs are align, spot, understand, recognize and g2p. Each time is the CPU seconds of one whole
process on one thread, with its start-up, after the kernels and graphs have been compiled.
ANGIE's runs are short, and a shared machine's pace varies, so it runs three times before the peer
and three times after, and gets their mean. `without_vnni` is ANGIE held to AVX2.
No recipe need have run.
"""

from __future__ import annotations

import argparse
import json
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import short_files
import spotting
from peers import WORK, Run, run, run_angie, run_sphinx, sphinx_dictionary

import angie
from angie.formats.audio import duration
from angie.formats.dictionary import read_dictionary, without_stress, write_dictionary
from angie.formats.stored import write_lines
from angie.places import DOMAINS
from angie.scoring.error_rates import error_rate
from angie.scoring.pronunciations import word_and_symbol_error

ALIGNED = WORK / "aligned"
_GRAMMAR = Path(__file__).with_name("coffee.jsgf")
_REPEATS = 3
_AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "OPENBLAS_CORETYPE": "Haswell",
}


class Job(NamedTuple):
    size: float  # seconds of audio, or words
    arguments: list[object]  # to `angie`
    peer: Callable[[], Run]
    measure: str  # of accuracy, in percent
    judge_ours: Callable[[Run], float]
    judge_peer: Callable[[Run], float]
    given: str = ""  # on standard input


def _seconds(paths: Iterable[Path]) -> float:
    return sum(map(duration, paths))


def align(corpora: Path) -> Job:
    """Boundaries are judged by alignment.py; here, the words that were placed at all."""
    test = short_files.sentences(corpora)
    paths, words = [own.audio for own in test], [word for own in test for word in own.words]

    def peer() -> Run:
        # With its best-path search on, PocketSphinx's pass over the phones often fails.
        dictionary = sphinx_dictionary(WORK / "test.dict", words)
        return run_sphinx({"align": True, "lm": None, "bestpath": False, "dict": dictionary}, paths)

    return Job(
        _seconds(paths),
        ["align", paths[0].parent, "-o", ALIGNED],
        peer,
        "words placed",
        lambda done: 100 * sum(own.get("words", 0) for own in done.records().values()) / len(words),
        lambda done: 100 * sum(len(own["words"]) for own in done.records().values()) / len(words),
    )


def spot(corpora: Path) -> Job:
    test, keywords = short_files.sentences(corpora), WORK / "keywords.txt"
    task = spotting.Task(test)
    write_lines(keywords, task.keywords)
    arguments = ["spot", test[0].audio.parent, "--keywords", keywords, "--threshold", 0]
    seconds = _seconds(own.audio for own in test)
    return Job(seconds, arguments, task.with_sphinx, "figure of merit", task.merit, task.merit)


def understand(corpora: Path) -> Job:
    """PocketSphinx keeps its default beams here: its best are wider, and slower."""
    cases = short_files.orders(corpora)

    def peer() -> Run:
        rules = re.sub(r"<\w+>|public", "", _GRAMMAR.read_text().partition("coffee;")[2])
        words, lexicon = re.findall(r"[a-z']+", rules), DOMAINS / "coffee" / "lexicon.txt"
        dictionary = sphinx_dictionary(WORK / "coffee.dict", words, lexicon)
        return run_sphinx({"jsgf": _GRAMMAR, "dict": dictionary, "bestpath": False}, cases)

    def judge_ours(done: Run) -> float:
        found = done.records().items()
        right = ({"intent": own["intent"], **own["slots"]} == cases[Path(p)] for p, own in found)
        return 100 * sum(right) / len(cases)

    def judge_peer(done: Run) -> float:
        """A path that stops short of the grammar's end is a rejection."""
        model, coffee, right = angie.load(), angie.load_domain("coffee"), 0
        for path, record in done.records().items():
            meaning = model.understand(text=record["text"], domain=coffee)
            if meaning.frame and meaning.frame["full_parse"]:
                right += {"intent": meaning.intent, **meaning.slots} == cases[Path(path)]
        return 100 * right / len(cases)

    arguments = ["understand", *cases, "--domain", "coffee"]
    return Job(_seconds(cases), arguments, peer, "exact orders", judge_ours, judge_peer)


def recognize(corpora: Path) -> Job:
    """Each system has its own trigram. The peer is slow, so both get a third of the files."""
    test = short_files.sentences(corpora)[::3]
    paths = [own.audio for own in test]

    def judge(done: Run) -> float:
        found = done.records()
        pairs = ((own.words, found[str(own.audio)]["text"].split()) for own in test)
        return float(error_rate(pairs)["rate"])

    arguments = ["recognize", *paths]
    return Job(
        _seconds(paths), arguments, lambda: run_sphinx({}, paths), "word error", judge, judge
    )


def g2p(corpora: Path) -> Job:
    """Phonetisaurus is trained, once, on the words that ANGIE's model learned from."""
    split, model = corpora / "cmudict-split", WORK.resolve() / "phonetisaurus.fst"
    test = read_dictionary(split / "cmudict-0.7b.test")
    words = "".join(f"{word}\n" for word in test)

    def peer() -> Run:
        if not model.exists():
            listed = model.with_suffix(".txt")
            write_dictionary(listed, read_dictionary(split / "cmudict-0.7b.train"))
            run(["-m", "phonetisaurus", "train", "--model", model, listed])
        return run(["-m", "phonetisaurus", "predict", "--model", model], words)

    def judge(done: Run) -> float:
        lines = map(str.split, done.output.splitlines())
        guesses = {word: tuple(sounds) for word, *sounds in lines}
        cases = ((test[word], guesses.get(word, ())) for word in test)
        return float(word_and_symbol_error(cases, without_stress)["word"]["rate"])

    return Job(len(test), ["g2p", "--guess"], peer, "word error", judge, judge, words)


JOBS = {job.__name__: job for job in (align, spot, understand, recognize, g2p)}


def measured(job: Job, systems: Sequence[str]) -> dict[str, list[Run]]:
    """Each system's runs. ANGIE has one more before them, which compiles what it needs."""
    ours = [system for system in systems if system != "peer"]

    def run_once(system: str) -> Run:
        if system == "peer":
            return job.peer()
        variables = _AVX2 if system == "without_vnni" else {}
        return run_angie(*job.arguments, given=job.given, **variables)

    for system in ours:
        run_once(system)
    runs: dict[str, list[Run]] = {system: [] for system in systems}
    for system in (*ours * _REPEATS, *{"peer"} & set(systems), *ours * _REPEATS):
        runs[system].append(run_once(system))
    return runs


def record_of(job: Job, system: str, runs: dict[str, list[Run]]) -> dict[str, object]:
    times, last = [own.cpu for own in runs[system]], runs[system][-1]
    judge = job.judge_peer if system == "peer" else job.judge_ours
    record = {
        "system": system,
        "size": round(job.size),
        "cpu": round(mean(times), 2),
        "each_run": [round(time, 2) for time in times],
        "per_second": round(job.size / mean(times), 1),
        "megabytes": last.megabytes,
        "measure": job.measure,
        "accuracy": round(judge(last), 2),
    }
    if system != "peer" and "peer" in runs:
        record["times_the_peer"] = round(runs["peer"][0].cpu / mean(times), 2)
    return record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("jobs", nargs="*", default=list(JOBS))
    systems = ("peer", "angie", "without_vnni")
    parser.add_argument("--systems", nargs="+", choices=systems, default=systems[:2])
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - set(JOBS):
        parser.error(f"there is no job {min(unknown)}; choose from {', '.join(JOBS)}")
    for name in arguments.jobs:
        job = JOBS[name](arguments.corpora)
        runs = measured(job, arguments.systems)
        for system in runs:
            print(json.dumps({"job": name, **record_of(job, system, runs)}), flush=True)


if __name__ == "__main__":
    main()
