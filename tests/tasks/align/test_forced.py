from builders import spoken

from angie.graphs.automaton import phone_set
from angie.graphs.transcript import TranscriptGraph
from angie.sublexical.trees import named
from angie.tasks.align.forced import Vocabulary, align
from angie.training.alignments import Sounded, read_alignments, read_failures, write_alignments


def aligned(parts, text, said):
    columns = parts.language.phones
    words = [Vocabulary(parts.lexicon, columns).uppers(word) for word in text.split()]
    return align(spoken(phone_set(columns), said.split()), parts.phones.grammar, words, 1.0, 30.0)


def test_did_you_palatalises_across_the_words(parts, tmp_path):
    columns, said = parts.language.phones, "sil d ih dcl jh ux sil sil"
    alignment = aligned(parts, "did you", said)
    did, you = (named(columns, steps) for *_, steps in alignment.words())
    assert (did[-1].phoneme, did[-1].terminal) == ("d", "jh")
    assert (you[0].phoneme, you[0].terminal) == ("y!", "-jh")

    write_alignments(tmp_path / "a.npz", columns, {"u": alignment}, ["lost"])
    ((key, stored),) = read_alignments([tmp_path / "a.npz"], columns)
    assert (key, Sounded(columns).names(stored)) == ("u", said.split())
    assert read_failures([tmp_path / "a.npz"]) == ["lost"]


def test_the_audio_chooses_among_pronunciations(parts):
    for vowel in ("eh", "iy"):
        ((_, entry, _),) = aligned(parts, "read", f"r {vowel} dcl d").words()
        assert parts.lexicon["read"][entry].sounds[1] == f"{vowel.upper()}1"


def test_a_transcript_too_long_for_the_audio_has_no_alignment(parts):
    assert aligned(parts, "extraordinarily", "sil ih") is None


def test_of_two_pronunciations_that_sound_alike_only_the_first_is_offered(parts):
    rows = parts.structure.rows(parts.lexicon["is"])
    assert len(rows) == 2 > len(set(rows))
    graph = TranscriptGraph.of(parts.phones.grammar, [rows])
    assert {variant for word, variant, _ in graph.tags.values() if word == 0} == {0}
