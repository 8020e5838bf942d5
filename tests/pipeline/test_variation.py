import numpy as np
import pytest
import soundfile

from angie.acoustic.network import normalise
from angie.acoustic.phone_classifier import PhoneClassifier, peaks_of
from angie.formats.kaldi import Utterance, write_data
from angie.formats.stored import read_json, read_keyed, read_table, write_lines
from angie.pipeline.variation import classifier, lexical_sets

BRITFONE = "ASK, ˈɑː s k\nMASS, m ˈæ s\nTUNE(1), t j ˈuː n\nFROG, f ɹ ˈɒ g"  # noqa: RUF001
MFA = "mass\tm ɑː s\nadvance\t0.9\tə d v ɑː n s\nstore\ts t ɒː\ncall\tk ɒː l"  # noqa: RUF001


def test_lexical_sets_come_from_the_first_dictionary_that_has_the_word(tmp_path):
    paths = [tmp_path / "first.csv", tmp_path / "second.dict"]
    for path, text in zip(paths, (BRITFONE, MFA), strict=True):
        path.write_text(text, "utf-8")
    lexical_sets.derive(paths, tmp_path / "sets.txt")
    found = {
        line.replace("\t", " ") for _, line in read_table(tmp_path / "sets.txt", "lexical-sets")
    }
    assert {"BATH ask.1", "BATH asking.1", "BATH advance.2", "YOD tunes.1"} <= found
    assert {"LOT frog.1", "THOUGHT call.1"} <= found
    assert not [line for line in found if "mass" in line or "store" in line]


def test_a_non_rhotic_readers_r_stays_only_before_a_vowel():
    phones = ["sil", "ao", "r", "er", "ax", "d"]
    said = [phones.index(phone) for phone in "ao r d er d er ao r ao r".split()]
    spans = np.column_stack([said, np.arange(10), np.arange(1, 11)])
    mended = classifier.without_r(spans, phones, ["ao", "er", "ax"])
    assert " ".join(phones[phone] for phone in mended[:, 0]) == "ao d ax d er ao r ao"
    assert mended[:, 1].tolist() == [0, *mended[:-1, 2]]
    assert mended[-1, 2] == 10


@pytest.mark.slow
def test_the_classifier_trains_and_runs_as_it_was_trained(voice, tmp_path):
    torch = pytest.importorskip("torch")
    from angie.training.phone_classifier import Module

    text = "her brother heard the third bird of Zorblat first"
    soundfile.write(tmp_path / "a.wav", voice.say_clearly(text), 16000)
    write_data(data := tmp_path / "data", [Utterance("a", "a", tmp_path / "a.wav", text)])
    write_lines(data / "conditions", ["a books"])
    features, alignments, first, readers, out = (tmp_path / name for name in "fa1ro")
    classifier.label(data, ["books"], 0, 1, 0.25, 60, features, alignments)
    classifier.train([features], [alignments], None, None, None, None, 1, 1, first)
    classifier.choose_readers(data, first, [features], [alignments], readers)
    classifier.train([features], [alignments], first, readers, None, None, 1, 1, out)
    assert read_json(readers, "summary")["rhotic"] == ["a"]

    trained, energies = (
        PhoneClassifier.read(out),
        normalise(read_keyed(features, "filterbank")["a"][:400]),
    )
    module = Module(64, len(trained.phones))
    module.load_state_dict(
        {name: torch.tensor(trained.weights[name]) for name in module.state_dict()}
    )
    expected = module.posteriors(torch.tensor(energies[None]))[0, :, 3:].detach().numpy()
    found = trained.posteriors(energies, peaks_of(energies))[:, 1:].reshape(200, -1)
    assert np.abs(found - expected).mean() < 0.02 < expected.std() / 10
