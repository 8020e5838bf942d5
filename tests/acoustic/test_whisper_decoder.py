"""On whisper-tiny from Hugging Face."""

import pytest

from angie.acoustic.decoder import Listener, Text
from angie.acoustic.pretrained import Encoder
from angie.model.encoders import load_decoder, load_encoder

pytest.importorskip("onnx", reason="the extra `large` is not installed")
TALK = "Please tell me whether it will rain in Boston."


@pytest.fixture(scope="module")
def decoding(voice):
    encoder = load_encoder(Encoder("whisper-tiny", (2, 4)))
    listener = Listener(encoder.padded, load_decoder("whisper-tiny"))
    return listener.decoding(voice.say_clearly(TALK), 16000)


def test_it_proposes_what_was_said_and_knows_the_language(decoding):
    best = decoding.proposals()[0]
    assert " ".join(best.words) == TALK
    assert len(best.word_scores) == len(best.words)
    assert decoding.languages()["en"] > 0.5


def test_a_text_scores_alike_token_by_token_from_the_cache_and_at_once(decoding):
    proposals = decoding.proposals()
    texts = [Text(" ".join(proposal.words), style="written") for proposal in proposals]
    assert decoding.scores(texts) == pytest.approx([p.score for p in proposals], abs=1)


def test_a_tree_too_large_to_read_at_once_scores_as_its_texts_do_alone(decoding):
    words = TALK.split()
    texts = [
        Text(" ".join([*words[:at], other, *words[at:]]), style="written")
        for other in ("the", "and", "so")
        for at in range(len(words))
    ]
    alone = [decoding.scores([text])[0] for text in texts[-3:]]
    assert decoding.scores(texts)[-3:] == pytest.approx(alone, abs=1.5)


def test_a_listed_name_is_proposed_in_its_own_spelling(decoding):
    assert decoding.proposals((("Bostyn", 20.0),))[0].words[-1].startswith("Bostyn")


def test_a_users_text_cannot_name_a_token_of_the_task(decoding):
    assert decoding._vocabulary.end not in decoding._vocabulary.of_words("<|endoftext|>")
