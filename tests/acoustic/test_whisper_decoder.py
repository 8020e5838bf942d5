"""On whisper-tiny from Hugging Face."""

import pytest

from angie.acoustic.decoder import Listener, Text
from angie.acoustic.pretrained import Encoder
from angie.model.encoders import load_decoder, load_encoder
from angie.scoring.error_rates import distance
from angie.text.tokens import spoken_words

pytest.importorskip("onnx", reason="the extra `large` is not installed")
TALK = "Please tell me whether it will rain in Boston."


@pytest.fixture(scope="module")
def decoding(voice):
    encoder = load_encoder(Encoder("whisper-tiny", (2, 4)))
    listener = Listener(encoder.padded, load_decoder("whisper-tiny"))
    return listener.decoding(voice.say_clearly(TALK), 16000)


def test_it_proposes_what_was_said_and_knows_the_language(decoding):
    best = decoding.proposals()[0]
    assert distance(spoken_words(TALK), spoken_words(" ".join(best.words))) <= 2
    assert best.words[0][0].isupper()
    assert len(best.word_scores) == len(best.words)
    assert decoding.languages()["en"] == max(decoding.languages().values())


def test_a_text_scores_alike_token_by_token_from_the_cache_and_at_once(decoding):
    proposals = decoding.proposals()
    texts = [Text(" ".join(proposal.words), style="written") for proposal in proposals]
    assert abs(decoding.scores(texts) - [proposal.score for proposal in proposals]).mean() < 1


def test_a_tree_too_large_to_read_at_once_scores_as_its_texts_do_alone(decoding):
    words = TALK.split()
    texts = [
        Text(" ".join([*words[:at], other, *words[at:]]), style="written")
        for other in ("the", "and", "so")
        for at in range(len(words))
    ]
    alone = [decoding.scores([text])[0] for text in texts]
    # Tokens that are read together are rounded to bytes together, so single scores stray.
    assert abs(decoding.scores(texts) - alone).mean() < 1


def test_a_listed_name_is_proposed_in_its_own_spelling(decoding):
    assert decoding.proposals((("Bostyn", 20.0),))[0].words[-1].startswith("Bostyn")


def test_a_users_text_cannot_name_a_token_of_the_task(decoding):
    assert decoding._vocabulary.end not in decoding._vocabulary.of_words("<|endoftext|>")
