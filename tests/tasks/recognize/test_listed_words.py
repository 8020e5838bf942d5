import json

import pytest
import soundfile
from builders import command

import angie

SAID = "please call zorblat in boston"


@pytest.fixture
def ngram(tmp_path):
    (tmp_path / "text.txt").write_text("please call sarah in boston\nsore black in austin\n")
    assert command("lm", tmp_path / "text.txt", "-o", tmp_path / "text.arpa").exit_code == 0
    return tmp_path / "text.arpa"


def test_a_listed_word_is_heard_and_shuts_no_other_out(english, voice, ngram, tmp_path):
    soundfile.write(path := tmp_path / "talk.wav", voice.say_clearly(SAID), 16000)
    (tmp_path / "words.txt").write_text("Zorblat\nBoston\nQuimby Jones\n")
    assert "zorblat" not in english.recognize(path, lm=ngram).text
    result = command("recognize", path, "--lm", ngram, "--words", tmp_path / "words.txt")
    record = json.loads(result.stdout)
    assert record["text"] == SAID
    assert record["words"][-1]["confidence"] > 0.95  # not shared between its two ways in


def test_a_domain_takes_no_list(english, voice):
    coffee = angie.load_domain("coffee")
    with pytest.raises(angie.AngieError, match="one of its classes"):
        english.recognize(voice.say_clearly(SAID), rate=16000, domain=coffee, words=["mocha"])
