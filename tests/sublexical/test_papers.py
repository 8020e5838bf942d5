"""The papers' figures. CMUdict's pronunciations differ from theirs where a test says so."""

from angie.sublexical.columns import PHONEME, Upper
from angie.sublexical.constraints import chains
from angie.sublexical.trees import named


def labels(tree, layer):
    return " ".join(node.label for node in tree.layer(layer))


def test_commission_with_letters(english):
    (tree,) = english.parse("commission")
    assert tree.morphs == ("com-", "mis+", "sion")
    assert labels(tree, "morphology") == "PRE SROOT UROOT"
    assert labels(tree, "syllabification") == "UONSET NUC ONSET NUC_LAX+ CODA UONSET NUC"
    assert labels(tree, "phonemes") == "k! em m! ih+ s sh! en"
    assert labels(tree, "terminals").startswith("c o m m2 i s s2")


def test_commission_with_phones_geminates_and_palatalises(english):
    (tree,) = english.parse("commission", phones="kcl k ax m ih sh ax n")
    assert labels(tree, "terminals") == "kcl k ax m -m ih sh -sh ax n"
    assert [c.phoneme for c in tree.columns if c.terminal in ("-m", "sh", "-sh")] == [
        "m!",
        "s",
        "sh!",
    ]


def test_although_has_the_papers_letters_under_the_papers_phonemes(parts):
    columns = parts.language.letters
    uppers = ["UROOT NUC ao", "UROOT UCODA l", "SROOT ONSET dh!", "SROOT LNUC+ ow+"]
    track, _ = chains([([columns.upper_id[Upper(*upper.split())] for upper in uppers], 0.0)])
    (parse,) = parts.language.speller.parse(parts.letters, "although", track)
    row = named(columns, parse.steps)
    assert [column.terminal for column in row] == ["a", "l", "th", "ou", "gh"]
    assert [column.level >= PHONEME for column in row] == [True, True, True, True, False]


def test_although_in_the_lexicon_has_cmudicts_secondary_stress(english):
    (tree,) = english.parse("although")
    assert labels(tree, "phonemes") == "ao+ l dh! ow+"
    assert labels(tree, "syllabification") == "LNUC+2 LCODA ONSET LNUC+"


def test_introduce_said_as_innerduce(english):
    (tree,) = english.parse("introduce", phones="ih n axr dcl d uw s")
    assert tree.morphs == ("in+", "tro", "duce+")
    assert labels(tree, "morphology") == "SROOT UROOT SROOT2"
    assert labels(tree, "terminals") == "ih n -n axr -axr dcl d uw s"
    assert [c.phoneme for c in tree.columns[2:4]] == ["t!", "r"]


def test_im_interested(english):
    # CMUdict also lists the reduced vowel as a pronunciation, which gives a second parse.
    parses = english.parse("I'm", phones="ax m", nbest=2)
    first = {labels(tree, "phonemes"): tree for tree in parses}["ay_i m"]
    assert labels(first, "morphology") == "FCN"
    assert labels(first, "syllabification") == "FNUC FCODA"
    (second,) = english.parse("interested", phones="ih n axr ix s scl t ix dx")
    assert labels(second, "morphology") == "SROOT UROOT DSUF ISUF"
    assert labels(second, "terminals") == "ih n -n axr ix s scl t ix dx"
    assert second.layer("syllabification")[-1].label == "PAST"
    assert [column.phoneme for column in second.columns[-2:]] == ["d*ed", "d*ed"]


def test_the_morphs_that_the_papers_name(english):
    assert english.parse("mister")[0].morphs == ("mis+", "ter")
    assert english.parse("connect")[0].morphs == ("con-", "nect+")
    assert english.parse("dancing")[0].morphs == ("danc+", "=ing")
    assert "v_e" in labels(english.parse("paving")[0], "terminals")
