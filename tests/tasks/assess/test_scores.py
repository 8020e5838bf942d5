import numpy as np
import pytest

from angie.formats.writers.tiers import by_word
from angie.pipeline.variation.experts import counterparts, read_scores
from angie.tasks.assess.scorer import Example

TEXT = "I think we should see the ship"


@pytest.fixture(scope="module")
def speech(voice):
    return voice.say_clearly("I think we should see the ship")


def test_a_wrong_sound_scores_lower_and_is_named(english, speech):
    right, wrong = (
        english.align(speech, text=text, rate=16000, assess=True)
        for text in (TEXT, TEXT.replace("see", "me"))
    )
    said, unsaid = (by_word(alignment, "phonemes")[4][0] for alignment in (right, wrong))
    assert (said.details["heard"], unsaid.label, unsaid.details["heard"]) == ("S", "M", "S")
    assert unsaid.details["score"] < said.details["score"] - 0.3
    assert wrong.tiers["words"][4].details["score"] < right.tiers["words"][4].details["score"]
    assert 0 < wrong.score < right.score < 1
    assert right.as_dict()["score"] == right.score


def test_another_text_is_scored_and_not_refused(english, speech):
    text = "Bananas [laughs] frequently multiply. Nobody argued yesterday."
    alignment = english.align(speech, text=text, rate=16000, assess=True)
    words = alignment.tiers["words"]
    assert alignment.score < 0.5
    assert [word.details["score"] is None for word in words] == [w.details["mark"] for w in words]
    assert len({word.details["sentence_score"] for word in words} - {None}) == 2


def test_scores_are_the_same_with_rules(english, speech):
    plain, ruled = (
        english.align(speech, text=TEXT, rate=16000, assess=True, rules=rules)
        for rules in (None, "learners")
    )
    scores = [[p.details["score"] for p in a.tiers["phonemes"]] for a in (plain, ruled)]
    assert scores[0] == scores[1]


def test_the_scorer_computes_what_was_trained(monkeypatch):
    torch = pytest.importorskip("torch")
    from angie.training import pronunciation_scorer as training

    monkeypatch.setattr(training, "_NETWORKS", 1)
    random, sizes = np.random.default_rng(0), np.array([2, 1, 3])
    features = random.normal(size=(6, 5)).astype("f")
    example = Example(features, sizes, np.array([np.nan, *random.random(5)]), random.random(3), 0.5)
    scorer, module = training.train([example] * 8, ""), training.Module(5).eval()
    module.load_state_dict({name: torch.tensor(w[0]).float() for name, w in scorer.layers.items()})
    given = (
        (features - scorer.mean) / scorer.deviation,
        np.arange(3).repeat(sizes),
        np.zeros(6, int),
    )
    for ours, trained in zip(
        scorer(features, sizes), module(*map(torch.tensor, given)), strict=True
    ):
        assert ours == pytest.approx(trained.detach().numpy().squeeze(), abs=1e-5)


def test_experts_marks_are_averaged_over_the_commonest_pronunciation(tmp_path):
    phones = '["HH IR0 TS", "{HH IR0} TS [ AX0 ]", "HH IH0 AXR0 (TS)", "HH IR0 TS"]'
    word = f'{{"total": [10, 6], "phones": {phones}}}'
    (tmp_path / "scores").write_text(f'1\t{{"text": "x", "total": [9, 7], "words": [{word}]}}\n')
    sentence = read_scores(tmp_path / "scores")["1"]
    assert (sentence.score, sentence.words[0].score) == (0.8, 0.8)
    assert sentence.words[0].phones == [("HH", 0.875), ("IR", 0.875), ("TS", 0.75)]
    assert counterparts(sentence.words[0], "HH IH1 R T S".split()) == [[0], [1, 2], [3, 4]]
