from functools import partial

import numpy as np
import pytest

from angie.acoustic.features import FeatureSettings
from angie.acoustic.network import NeuralModel
from angie.acoustic.outputs import NOISE_STATE, THIRDS
from angie.formats.shards import open_keyed
from angie.formats.stored import write_keyed
from angie.training.augmentation import Augmenter, Recording, Speech
from angie.training.batches import FRAMES
from angie.training.lessons import LESSON
from angie.training.surroundings import Surroundings

SETTINGS = FeatureSettings.for_band(8000, 200, 3600)
PAIRS = np.arange(9, dtype=np.int32).reshape(3, 3)


@pytest.fixture(scope="module")
def speech():
    """Phone 1 is loud in the low half of the band, and phone 2 in the high half."""
    phones = np.array([0, 1, 2, 1, 2, 0] * 4)
    half = np.arange(SETTINGS.filters) < SETTINGS.filters / 2
    spectra = np.array([0 * half, 9 * half, 9 * ~half], "f")
    ends = 30 * np.arange(1, len(phones) + 1)
    return Speech(
        np.repeat(spectra[phones], 30, axis=0), np.column_stack([phones, ends - 30, ends]), None
    )


@pytest.fixture(scope="module")
def augmenter(speech, tmp_path_factory):
    random = np.random.default_rng(0)
    recorded = Surroundings([random.normal(size=9000)], [random.normal(size=4000)])
    recording = Recording("u", on_disk(speech.log_mel, tmp_path_factory.mktemp("shard") / "0.npz"))
    return Augmenter([recording], {"u": speech.spans}, SETTINGS, PAIRS, recorded)


def on_disk(rows, path):
    write_keyed(path, "filterbank", {"before": rows[:7], "u": rows})
    return open_keyed(path, "filterbank")[1]["u"]


@pytest.fixture
def training():
    pytest.importorskip("torch", reason="the extra `neural` is not installed")
    from angie.training import network as network_training

    return network_training


def test_labels_stay_with_their_frames_under_augmentation(augmenter):
    features, states, pairs, *_ = augmenter.batch(np.random.default_rng(0), 40)
    assert features.shape == (40, FRAMES, SETTINGS.filters)
    assert np.isfinite(features).all()
    tilt, phones = features[..., 2:8].mean(2) - features[..., -8:-2].mean(2), states // THIRDS
    assert (tilt[phones == 1] > 0).mean() > 0.9 < (tilt[phones == 2] < 0).mean()
    assert ((pairs[:, 1:] >= 0) == (phones[:, 1:] != phones[:, :-1])).all()
    assert (states == NOISE_STATE).any()
    assert (phones == 0).mean(axis=1).max() > 0.7  # a drawn-out pause


def test_a_teachers_lessons_stay_with_their_frames_and_boundaries(speech, tmp_path):
    lessons = np.zeros(len(speech.log_mel) // 2, LESSON)
    left = 0
    for phone, start, end in speech.spans:
        lessons["states"][start // 2 : end // 2] = phone
        lessons["pairs"][start // 2] = PAIRS[left, phone]
        left = phone
    lessons["state_shares"] = 0.1
    energies = on_disk(speech.log_mel, tmp_path / "energies.npz")
    recording = Recording("u", energies, lessons=on_disk(lessons, tmp_path / "lessons.npz"))
    taught = Augmenter([recording], {"u": speech.spans}, SETTINGS, PAIRS, Surroundings())
    batch = taught.batch(np.random.default_rng(0), 10)
    phones, boundaries = batch.states // THIRDS, batch.pairs >= 0
    assert (batch.lessons["states"][..., 0] == phones).all()
    assert ((batch.lessons["state_shares"][..., 0] > 0) == (phones > 0)).all()
    assert (batch.lessons["pairs"][boundaries, 0] == batch.pairs[boundaries]).all()


def test_a_teacher_who_takes_the_whole_target_replaces_the_aligned_label(training, augmenter):
    module = training.Module(training.Shape(SETTINGS.filters, 3, 9))
    batch = augmenter.batch(np.random.default_rng(0), 2)
    lessons = np.zeros(batch.states.shape, LESSON)
    lessons["states"], lessons["pairs"] = 7, 5
    lessons["state_shares"] = lessons["pair_shares"] = 0.25
    relabelled = batch._replace(states=0 * batch.states + 7, pairs=np.where(batch.pairs < 0, -1, 5))
    taught = module(batch._replace(lessons=lessons)).tolist()
    assert taught == pytest.approx(module(relabelled).tolist(), rel=1e-4)
    assert taught != pytest.approx(module(batch).tolist(), rel=1e-4)


@pytest.mark.parametrize("size", [0, 64], ids=["network", "head"])
def test_it_runs_as_in_pytorch_but_for_rounding(training, size):
    torch = training.torch
    module = training.Module(training.Shape(SETTINGS.filters, 3, 9, size)).eval()
    features = torch.randn(1, 60, SETTINGS.filters)
    codes = torch.randint(-99, 99, (1, 15, size), dtype=torch.int8) if size else None
    model = NeuralModel([], SETTINGS, PAIRS, {k: v.numpy() for k, v in module.state_dict().items()})
    exact = module.hidden(features, codes)[0].detach().numpy()
    rounded = model.hidden(features[0].numpy(), codes[0].numpy() if size else None)
    assert np.linalg.norm(rounded - exact) < 0.05 * np.linalg.norm(exact)


@pytest.mark.slow
def test_interrupted_training_resumes_to_the_same_weights(
    training, augmenter, tmp_path, monkeypatch
):
    def train(name):
        return training.train(
            augmenter,
            training.Shape(SETTINGS.filters, 3, 9),
            16,
            training.ROUNDS["first"],
            None,
            tmp_path / name,
            "same",
        )

    monkeypatch.setattr(training, "_CHECKPOINT_SECONDS", -1)
    monkeypatch.setattr(training, "_priors", lambda *_: {})
    whole, batch, calls = train("a"), augmenter.batch, []

    def interrupted(random, size, share=slice(None)):
        calls.append(size)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return batch(random, min(size, 8), share)

    monkeypatch.setattr(augmenter, "batch", interrupted)
    with pytest.raises(KeyboardInterrupt):
        train("b")
    resumed = train("b")
    assert calls.count(8) == 5  # four steps, and the one that was interrupted
    assert all((resumed[name] == whole[name]).all() for name in whole)


@pytest.mark.slow
def test_two_processes_learn_what_one_does(training, augmenter, tmp_path):
    shape = training.Shape(SETTINGS.filters, 3, 9)
    training.torch.manual_seed(0)
    start = {name: own.numpy() for name, own in training.Module(shape).state_dict().items()}

    def change(processes, seed=1):
        kind = training.ROUNDS["first"]._replace(seed=seed)
        work = partial(training.train, augmenter, shape, 12, kind, start, tmp_path / "saved", "")
        weights = training.team.run(work, processes)
        return np.concatenate([(weights[name] - start[name]).ravel() for name in start])

    one, two, other_batches = change(1), change(2), change(1, seed=2)
    assert np.linalg.norm(two - one) < 0.25 * np.linalg.norm(other_batches - one)
