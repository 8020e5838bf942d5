"""The Python names of release 1, with their arguments and attributes."""

import pytest
from compatibility.promises import (
    RATE,
    SENTENCE,
    assert_binds_as_in,
    functions_of,
    labels,
    missing_keys,
    printed,
)

import angie

NAMES = """Alignment AngieError Detection Domain Interval Meaning Model Phones Pronunciation
Recognition Spelling Tree load load_domain""".split()


class Release1:
    """The signatures, as they were released."""

    def load(folder=None): ...
    def load_domain(name): ...

    class Model:
        def align(
            self, audio, transcript=None, *, text=None, rate=None, lexicon=None, channel=None
        ): ...
        def g2p(self, words, *, nbest=1, guess=False, system="tuned"): ...
        def p2g(self, pronunciations, *, nbest=1, guess=False, system="tuned"): ...
        def spot(
            self, audio, keywords, *, rate=None, filler="word_bigram", threshold=0.5, channel=None
        ): ...
        def phones(self, audio, *, rate=None, system="angie", channel=None): ...
        def parse(self, word, *, nbest=1, guess=False, phones=False): ...
        def recognize(
            self, audio, *, rate=None, lm=None, lexicon=None, domain=None, nbest=1, channel=None
        ): ...
        def understand(
            self,
            audio=None,
            *,
            domain,
            text=None,
            rate=None,
            boost=None,
            first_stage="adapted",
            durations=0.0,
            channel=None,
        ): ...
        def words(self, text): ...

    class Domain:
        def add(self, name, phrases): ...
        def remove(self, name, phrases): ...
        def next_words(self, prefix): ...

    class Alignment:
        def as_dict(self): ...
        def write(self, path, format="textgrid"): ...

    class Interval:
        def as_dict(self): ...

    class Meaning:
        def tree(self, *, svg=False): ...

    class Pronunciation:
        def text(self, *, ipa=False, stress=True, syllables=False): ...

    class Recognition:
        def write_lattice(self, path, format="htk"): ...

    class Tree:
        def layer(self, name): ...


def test_every_name_is_exported():
    assert set(NAMES) <= set(angie.__all__)
    assert [getattr(angie, name).__name__ for name in NAMES] == NAMES
    assert angie.__version__


@pytest.mark.parametrize("name", list(functions_of(Release1)))
def test_every_call_still_binds_as_it_did(name):
    assert_binds_as_in(Release1, name)


def test_bad_input_raises_angie_error(tmp_path):
    with pytest.raises(angie.AngieError):
        angie.load(folder=tmp_path)


def test_the_bundled_model_needs_no_arguments(speech):
    model = angie.load()
    assert isinstance(model, angie.Model)
    assert model.words(text="Café 2") == ["cafe", "two"]
    assert model.g2p("cat")[0].sounds == ("K", "AE1", "T")
    assert labels(model.align(speech, text=SENTENCE, rate=RATE).tiers["words"]) == SENTENCE.split()


def test_align(gaussian, folder, stereo):
    alignment = gaussian.align("talk.wav", "talk.txt")
    assert isinstance(alignment, angie.Alignment)
    assert alignment.audio == "talk.wav"
    assert alignment.duration == pytest.approx(len(stereo) / RATE)
    assert alignment.unaligned == alignment.untranscribed == alignment.utterances == []
    assert gaussian.align(folder / "talk.wav").tiers == alignment.tiers

    text = SENTENCE.replace("kitchen", "kitshin")
    alignment = gaussian.align(stereo, text=text, rate=RATE, lexicon="own.dict", channel=2)
    word = alignment.tiers["words"][4]
    assert isinstance(word, angie.Interval)
    assert (word.label, word.parent, word.details["guessed"]) == ("kitshin", None, False)
    assert word.start < word.end
    assert not missing_keys("label start end parent confidence", word.as_dict())


def test_g2p(gaussian):
    (word,) = gaussian.g2p("commission")
    assert isinstance(word, angie.Pronunciation)
    assert (word.word, word.probability, word.guessed) == ("commission", 1, False)
    assert word.sounds == ("K", "AH0", "M", "IH1", "SH", "AH0", "N")
    assert word.syllables == (("K", "AH0"), ("M", "IH1"), ("SH", "AH0", "N"))
    assert word.morphs == ("com-", "mis+", "sion")
    assert word.text() == "K AH0 M IH1 SH AH0 N"
    assert word.text(stress=False, syllables=True) == "K AH . M IH . SH AH N"
    assert word.text(ipa=True, stress=False).startswith("k ə m")
    guesses = gaussian.g2p(["cat", "light"], nbest=2, guess=True, system="paper")
    assert [own.word for own in guesses if own.guessed] == ["cat", "cat", "light", "light"]


def test_p2g(gaussian):
    (word,) = gaussian.p2g("K AE1 T")
    assert isinstance(word, angie.Spelling)
    assert (word.sounds, word.spelling) == (("K", "AE1", "T"), "cat")
    assert (word.probability, word.guessed) == (1, False)
    guesses = gaussian.p2g(["K AE1 T", "L AY T"], nbest=2, guess=True, system="paper")
    assert [own.guessed for own in guesses] == [True] * 4


def test_parse(gaussian):
    (tree,) = gaussian.parse("commission")
    assert isinstance(tree, angie.Tree)
    assert (tree.word, tree.morphs) == ("commission", ("com-", "mis+", "sion"))
    assert tree.score < 0
    firsts = {"morphology": "PRE", "syllabification": "UONSET", "phonemes": "k!", "terminals": "c"}
    for name, label in firsts.items():
        node = tree.layer(name)[0]
        assert (node.label, node.start) == (label, 0)
        assert node.end > 0
    assert len(gaussian.parse("commission", nbest=2, guess=True)) == 2
    said = "kcl k ih tcl ch ix n"
    for phones in (True, said, said.split()):
        (tree,) = gaussian.parse("kitchen", phones=phones)
        assert labels(tree.layer("terminals")) == said.split()


def test_spot(gaussian, stereo):
    (found,) = gaussian.spot(stereo, "Kitchen", rate=RATE, filler="words", threshold=0.1, channel=2)
    assert isinstance(found, angie.Detection)
    assert found.keyword == "Kitchen"
    assert found.start < found.end
    assert 0.1 <= found.score <= 1


@pytest.mark.parametrize("system", ["angie", "bigram", "best_first"])
def test_phones(gaussian, stereo, system):
    found = gaussian.phones(stereo, rate=RATE, system=system, channel=2)
    assert isinstance(found, angie.Phones)
    assert "ch" in labels(found.phones)
    assert all(isinstance(own, angie.Interval) for own in found.phones + found.words)


def test_recognize(gaussian, house, folder, stereo):
    found = gaussian.recognize(stereo, rate=RATE, nbest=3, channel=2)
    assert isinstance(found, angie.Recognition)
    assert labels(found.words) == found.text.split() == SENTENCE.split()
    assert all(0 <= word.details["confidence"] <= 1 for word in found.words)
    assert found.nbest[0] == (SENTENCE, 0)
    found.write_lattice("talk.slf")
    found.write_lattice(folder / "talk.fst", "openfst")
    assert "W=kitchen" in (folder / "talk.slf").read_text()
    assert b"kitchen" in (folder / "talk.fst").read_bytes()

    printed("lm notes.txt -o notes.arpa")
    assert "kitshin" in gaussian.recognize("talk.wav", lm="notes.arpa", lexicon="own.dict").text
    assert gaussian.recognize("talk.wav", domain=house).text == SENTENCE


def test_understand(gaussian, house, stereo):
    meaning = gaussian.understand(
        stereo, domain=[house], rate=RATE, boost={"room": 2}, durations=0.5, channel=2
    )
    assert isinstance(meaning, angie.Meaning)
    assert (meaning.text, meaning.domain, meaning.intent) == (SENTENCE, "domain", "switch")
    assert meaning.slots == {"state": "on", "place": "kitchen"}
    assert meaning.pairs == [("intent", "switch"), ("state", "on"), ("place", "kitchen")]
    assert meaning.frame["full_parse"]
    assert "SWITCH" in meaning.tree()
    assert "<svg" in meaning.tree(svg=True)


def test_a_domains_classes_change_while_it_is_in_use(house):
    assert isinstance(house, angie.Domain)
    assert house.name == "domain"
    house.add("room", ["cellar", "attic"])
    assert house.next_words("turn on the")["cellar"] > 0
    house.remove("ROOM", "cellar")
    assert {"cellar", "attic"} & house.next_words("turn on the").keys() == {"attic"}


@pytest.mark.parametrize(
    ("name", "sentence", "intent", "slots", "other_classes"),
    [
        (
            "coffee",
            "can i get a large latte with soy milk",
            "orderDrink",
            {"size": "large", "coffeeDrink": "latte", "milkAmount": "soy milk"},
            "roast numberOfShots sugarAmount",
        ),
        (
            "weather",
            "Will it snow near Boston tomorrow?",
            "get_weather",
            {
                "condition_description": "snow",
                "spatial_relation": "near",
                "city": "Boston",
                "time_range": "tomorrow",
            },
            "state country geographic_poi condition_temperature current_location",
        ),
        (
            "flights",
            "show me flights from Boston to Denver",
            "flight",
            {"origin": "Boston", "destination": "Denver"},
            """stopover location airline flight_number date time class trip_type stops extreme meal
            price aircraft transport code""",
        ),
    ],
    ids=["coffee", "weather", "flights"],
)
def test_the_bundled_domains_keep_their_names(
    gaussian, name, sentence, intent, slots, other_classes
):
    domain = angie.load_domain(name)
    boost = dict.fromkeys(other_classes.split(), 1)  # a class that the domain lacks is refused
    meaning = gaussian.understand(text=sentence, domain=domain, boost=boost)
    assert (meaning.domain, meaning.intent, meaning.slots) == (name, intent, slots)
