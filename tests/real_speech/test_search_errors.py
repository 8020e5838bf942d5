"""The searches against exhaustive ones, on real speech."""

import itertools
import json
import random

import numpy as np
import pytest
import soundfile
from real_speech.slices import COMMANDS, RATE, spread

import angie
from angie.graphs.grammar_loop import Listed
from angie.search.sentences import best_sentences
from angie.tasks.understand.meaning import full_parse
from angie.tasks.understand.spoken import Request

pytestmark = pytest.mark.long


def random_places(dice, said, vocabulary):
    """The choices at each place of a sentence: of few words, among which the true one may be."""
    words = said.lower().split()
    doubtful = dice.sample(range(len(words)), min(len(words), 3))
    return [
        sorted({*dice.sample(vocabulary, 2), *[word] * (dice.random() < 0.8)})
        if place in doubtful
        else [word]
        for place, word in enumerate(words)
    ]


def written(folder, places, as_template):
    folder.mkdir()
    rule = " ".join(f"({' | '.join(words)})" for words in places)
    if as_template:
        intents = {"Say": {"data": [{"sentences": [rule.replace(" | ", "|")]}]}}
        (folder / "a.json").write_text(json.dumps({"language": "en", "intents": intents}))
    else:
        (folder / "domain.yaml").write_text("intents: [SENTENCE]")
        (folder / "a.rules").write_text(f"SENTENCE -> {rule}")
    return angie.load_domain(folder)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_of_a_small_grammar_finds_the_best_sentence(english, slices, tmp_path, seed):
    dice = random.Random(seed)
    path, said = dice.choice(list((slices.learners if seed % 3 else slices.commands).items()))
    vocabulary = sorted({*COMMANDS, *" ".join(slices.learners.values()).lower().split()})
    places = random_places(dice, said, vocabulary)
    domain = written(tmp_path / "domain", places, as_template=seed % 2)
    understander = english._understander((domain,), "adapted")
    speech = understander.hear(soundfile.read(path, dtype="float32")[0])
    forcer = understander._tools([domain._now], 0.0, None).forcer

    def score(words):
        alone = forcer.unfolded(Listed([words]), words)
        (path,) = forcer.search(speech.graph, alone, speech.future, beam=1e4).values()
        return path.score + full_parse(domain, " ".join(words)).score

    best = max(map(score, itertools.product(*places)))
    (found,) = best_sentences(understander.read(speech, Request()).lattice, 1)
    assert found.score == pytest.approx(best, abs=0.05)
    assert score(tuple(found.words)) == pytest.approx(best, abs=0.05)


def test_the_spotter_has_a_candidate_for_every_word_that_the_aligner_finds(english, slices):
    cases = dict(spread(list((slices.learners | slices.volunteers).items()), 12))
    aligned = {path: english.align(path, text=text).tiers["words"] for path, text in cases.items()}
    sure = [
        (path, word)
        for path, words in aligned.items()
        for word in words
        if word.details["confidence"] > 0.5 and len(word.label) > 3
    ]
    keywords = sorted({word.label for _, word in sure})
    spotted = {path: english.spot(path, keywords, threshold=0) for path in cases}
    lost = [
        word.label
        for path, word in sure
        if not any(
            found.keyword == word.label and found.start < word.end and word.start < found.end
            for found in spotted[path]
        )
    ]
    assert len(sure) > 40
    assert not lost


def test_a_wake_phrase_has_to_be_heard_to_its_end(english, slices):
    woken = []
    for path, phrase in slices.wake_phrases.items():
        samples = soundfile.read(path)[0]
        last = english.align(path, text=phrase).tiers["syllables"][-1]
        hiss = np.random.default_rng(0).normal(0, samples.std() / 100, RATE)
        cut = np.append(samples[: round(last.start * RATE)], hiss)
        stream = english.stream(wake=phrase)
        woken.append(any(event.kind == "wake" for event in [*stream.feed(cut), *stream.close()]))
    assert sum(woken) <= 1
