import numpy as np
import pytest

import angie
from angie.acoustic.decoder import Text
from angie.acoustic.pretrained import Encoder
from angie.formats.lattice import WORD_ARC, Lattice
from angie.model.encoders import load_decoder, load_encoder
from angie.search.sentences import best_sentences
from angie.tasks.recognize.recogniser import recognition_of
from angie.tasks.recognize.rescoring import side_by_side

TALK = "please tell me whether it will rain in boston"
ARCS = [(0, 1, 1, 2, 0, -1), (1, 2, 2, 10, 0, -1), (1, 2, 3, 12, 0, -2), (2, 3, 0, 20, 0, -0.5)]
LATTICE = Lattice(np.array(ARCS, WORD_ARC), np.array([0, 10, 20, 30]), ["", "me", "to", "too"], 1)


def test_a_gain_changes_the_winner_which_keeps_its_own_times():
    sentences = best_sentences(LATTICE, 5)
    found = recognition_of({0: side_by_side(LATTICE, sentences, np.array([0.0, 3.0]))}, 2)
    assert found.nbest == [("me too", 0), ("me to", -2)]
    assert [(word.start, word.end) for word in found.words] == [(0.01, 0.05), (0.06, 0.1)]
    assert [word.details["confidence"] for word in found.words] == [1, 0.881]


def test_the_decoder_prefers_what_was_said_whatever_stands_beside_it(voice):
    pytest.importorskip("onnx", reason="the extra `large` is not installed")
    tiny = Encoder("whisper-tiny", (2, 4))
    decoding = load_decoder(tiny.name).decoding(load_encoder(tiny)(voice.say_clearly(TALK), 16000))
    others = [
        TALK.replace("rain", "snow"),
        TALK.replace("whether", "weather"),
        "please tell me",
        "",
    ]
    scores = decoding.scores([Text(text) for text in (*others, TALK)])
    assert scores[-1] > scores[:2].max() + 1  # it may like a shorter one, so words have a bonus
    assert decoding.scores([Text(TALK)])[0] == pytest.approx(scores[-1], abs=1)


def test_the_large_model_rescores_a_long_recording_in_pieces(voice):
    pytest.importorskip("onnx", reason="the extra `large` is not installed")
    once = np.pad(voice.say_clearly(TALK), (0, 16000))
    found = angie.load("large").recognize(np.tile(once, 5), rate=16000, rescore=True)
    assert found.text == " ".join([TALK] * 5)
    starts = [word.start for word in found.words if word.label == "boston"]
    assert np.diff(starts) == pytest.approx(len(once) / 16000, abs=0.05)


def test_a_model_without_an_encoder_says_what_rescoring_needs(english, voice):
    with pytest.raises(angie.AngieError, match="such as `large`"):
        english.recognize(voice.say_clearly(TALK), rate=16000, rescore=True)
