"""The matching of phrases and the choice of their chain, against plain exhaustive versions."""

import itertools
from functools import cache

import numpy as np
import pytest

from angie.tasks.align.anchors import Stretch, find_anchors, match_scores
from angie.tasks.align.chain import Link, Matches, best_chain, jump_cost, without_strays
from angie.tasks.align.faint import faint_anchors
from angie.tasks.align.free_phones import FreePhones

PHONES, FRAMES_EACH = 40, 20


@pytest.mark.parametrize("seed", range(10))
def test_a_phrase_scores_as_its_best_match(seed):
    dice = np.random.default_rng(seed)
    evidence, phones = dice.normal(0, 3, (5, 9)).astype("f"), dice.integers(0, 5, 4).tolist()

    @cache
    def plain(said, heard, may_add=True):
        if not said:
            return 0.0
        ways = [plain(said - 1, heard) - 2]
        if heard:
            ways.append(plain(said - 1, heard - 1) + evidence[phones[said - 1], heard - 1])
        if heard and may_add:
            ways.append(plain(said, heard - 1, False) - 2)
        return max(ways)

    expected = [plain(4, heard) for heard in range(10)]
    assert match_scores(evidence, phones) == pytest.approx(expected, abs=1e-4)


def total_of(chain, phrases, sound):
    starts = np.cumsum([0, *(phrase.length for phrase in phrases), 0])
    total, links = 0.0, [Link(-1, 0), *chain, Link(len(phrases), sound)]
    for before, link in itertools.pairwise(links):
        length = starts[link.phrase + 1] - starts[link.phrase]
        if before.end > max(link.end - length // 2, 0):
            return -np.inf
        in_text = starts[link.phrase] - starts[before.phrase + 1]
        step = 0.1 * in_text + 0.5 * abs(link.end - length - before.end - in_text)
        total += link.score - min(step, jump_cost(starts[-1], sound))
    return total


@pytest.mark.parametrize("seed", range(20))
def test_no_chain_beats_the_best(seed):
    dice, sound = np.random.default_rng(seed), 150
    ends = (np.sort(dice.choice(np.arange(1, sound), dice.integers(3), False)) for _ in range(6))
    phrases = [Matches(14, each, dice.uniform(4, 40, len(each))) for each in ends]
    choices = [
        [None, *(Link(number, *match) for match in zip(phrase.ends, phrase.scores, strict=True))]
        for number, phrase in enumerate(phrases)
    ]
    every = ([link for link in links if link] for links in itertools.product(*choices))
    best = max(total_of(chain, phrases, sound) for chain in every)
    assert total_of(best_chain(phrases, sound), phrases, sound) == pytest.approx(best)


@pytest.mark.parametrize(("score", "is_kept"), [(8.0, False), (30.0, True)])
def test_a_lone_match_beside_a_jump_must_be_strong(score, is_kept):
    phrases = [Matches(14, np.zeros(0), np.zeros(0))] * 100
    chain = [Link(0, 14, 30.0), Link(96, 958, score), Link(98, 986, 8.0), Link(99, 1000, 8.0)]
    assert without_strays(chain, phrases, 1000) == (chain if is_kept else [chain[0], *chain[2:]])


def words(dice, count):
    return dice.integers(1, PHONES, (count, 4)).tolist()


def heard_as(said, dice, misheard):
    phones = np.concatenate(said)
    is_misheard = dice.random(len(phones)) < misheard
    phones = np.where(is_misheard, dice.integers(1, PHONES, len(phones)), phones)
    start = FRAMES_EACH * np.arange(len(phones))
    return FreePhones(start, start + FRAMES_EACH, 15.0 * (1 - np.eye(PHONES)[phones]))


def test_anchors_pass_over_other_sound_and_other_text_at_once():
    dice = np.random.default_rng(0)
    first, unsaid, advert, last = (words(dice, count) for count in (40, 2000, 300, 40))
    heard = heard_as([*first, *advert, *last], dice, 0.1)
    whole = Stretch(0, 2080, 0, int(heard.end[-1]))
    anchors = find_anchors([*first, *unsaid, *last], whole, heard)
    assert len(anchors) >= 18
    for anchor in anchors:
        assert anchor.stop <= 40 or anchor.first >= 2040
        said_before = anchor.stop if anchor.stop <= 40 else anchor.stop - 2000 + 300
        assert anchor.end == pytest.approx(4 * FRAMES_EACH * said_before, abs=3 * FRAMES_EACH)


def test_faint_speech_is_anchored_by_its_whole_text_and_other_text_is_not():
    dice = np.random.default_rng(0)
    said, other = words(dice, 150), words(dice, 150)
    heard = heard_as(said, dice, 0.6)
    whole = Stretch(0, 150, 0, int(heard.end[-1]))
    anchors = faint_anchors(said, whole, heard)
    assert len(anchors) >= 12
    errors = [anchor.start / FRAMES_EACH - 4 * anchor.first for anchor in anchors]
    assert np.abs(errors).max() <= 8
    assert faint_anchors(other, whole, heard) == []
