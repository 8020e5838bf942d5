"""Tiers from alignments whose phones are given."""

from builders import spoken

from angie.formats.alignment import Alignment
from angie.formats.writers.tiers import sounded
from angie.graphs.automaton import phone_set
from angie.tasks.align.forced import align
from angie.tasks.align.pieces import Piece
from angie.tasks.align.script import Script
from angie.tasks.align.tiers import build_tiers
from angie.text.tokens import tokens


def tiers_of(parts, word, said):
    columns, script = parts.language.phones, Script(parts, tokens(word), {})
    ((_, uppers),) = script.readings(0)[0]
    rows = align(
        spoken(phone_set(columns), said.split()), parts.phones.grammar, [uppers], 1.0, 30.0
    ).rows
    return build_tiers(parts, script, [Piece(0, rows, 1.0)])


def realised(tiers):
    return ", ".join(f"{p.label}:{p.details['realisation']}" for p in tiers["phonemes"])


def test_an_ambisyllabic_consonant_is_one_phoneme(parts):
    tiers = tiers_of(parts, "commission", "kcl k ax m ih sh en")
    assert realised(tiers) == "K:kcl k, AH0:ax, M:m, IH1:ih, SH:sh, AH0:, N:en"
    assert [syllable.label for syllable in tiers["syllables"]] == ["K AH0", "M IH1", "SH AH0 N"]
    assert realised(tiers_of(parts, "butter", "b ah dx axr")) == "B:b, AH1:ah, T:dx, ER0:axr"


def test_a_deletion_is_recorded_on_its_phoneme(parts):
    tiers = tiers_of(parts, "missed", "m ih s")
    assert [phoneme.label for phoneme in tiers["phonemes"] if phoneme.details["deleted"]] == ["T"]
    assert [phone.label for phone in tiers["phones"]] == ["m", "ih", "s"]
    alignment = Alignment(None, 1.0, tiers, [], [])
    assert sounded(alignment, "phonemes")[-1] == (0.1, 0.15, "S (T)")
    assert sounded(alignment, "morphs") == [(0, 0.15, "miss+ (=ed)")]
