"""The real loading code, on whisper-tiny from Hugging Face."""

import numpy as np
import pytest
from builders import tone
from scipy.special import erf, softmax

from angie.acoustic.pretrained import Encoder
from angie.acoustic.whisper import RATE, ROW, at_usual_level, spectrogram
from angie.formats.audio import resample
from angie.model.encoders import SOURCES, _fetched, load_encoder

pytest.importorskip("onnx", reason="the extra `large` is not installed")
LAYERS = (2, 4)


@pytest.fixture(scope="module")
def whisper():
    return load_encoder(Encoder("whisper-tiny", LAYERS))


@pytest.fixture(scope="module")
def speech(voice):
    samples = voice.say_clearly("please tell me whether it will rain in Boston")
    return samples[: len(samples) // ROW * ROW]


def standard(values):
    return (values - values.mean(-1, keepdims=True)) / np.sqrt(values.var(-1, keepdims=True) + 1e-5)


def plainly(values):
    """The encoder as its paper describes it, in floats."""
    from safetensors.numpy import load_file

    stored = load_file(_fetched(SOURCES["whisper-tiny"], SOURCES["whisper-tiny"].weights))
    w = {name.removeprefix("model.encoder."): value for name, value in stored.items()}

    def gelu(x):
        return x * (1 + erf(x / np.sqrt(2))) / 2

    def dense(x, name):
        return x @ w[f"{name}.weight"].T + w.get(f"{name}.bias", 0)

    def norm(x, name):
        return standard(x) * w[f"{name}.weight"] + w[f"{name}.bias"]

    for name, stride in (("conv1", 1), ("conv2", 2)):
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, ((1, 1), (0, 0))), 3, 0)
        products = np.tensordot(windows[::stride], w[f"{name}.weight"], ([1, 2], [1, 2]))
        values = gelu(products + w[f"{name}.bias"])
    values, found = values + w["embed_positions.weight"][: len(values)], []
    for layer in (f"layers.{n}" for n in range(max(LAYERS))):
        normed = norm(values, f"{layer}.self_attn_layer_norm")
        q, k, v = (
            dense(normed, f"{layer}.self_attn.{kind}_proj").reshape(-1, 6, 64).swapaxes(0, 1)
            for kind in "qkv"
        )
        attended = (softmax(q @ k.mT / 8, axis=2) @ v).swapaxes(0, 1).reshape(values.shape)
        values = values + dense(attended, f"{layer}.self_attn.out_proj")
        wide = gelu(dense(norm(values, f"{layer}.final_layer_norm"), f"{layer}.fc1"))
        values = values + dense(wide, f"{layer}.fc2")
        found.append(standard(values))
    return np.hstack([found[n - 1] for n in LAYERS])


def difference(a, b):
    """In each output's own deviations."""
    return np.sqrt((((a - b) / b.std(axis=0)) ** 2).mean())


def test_the_graph_computes_the_encoder_but_for_rounding(whisper, speech):
    exact = plainly(spectrogram(np.pad(at_usual_level(speech), (0, RATE // 2))))
    assert difference(whisper(speech, RATE), exact[: len(speech) // ROW]) < 0.2


def test_every_product_of_bytes_names_its_zero_point():
    """Or else onnxruntime before 1.30 aborts or saturates, on AVX2 without VNNI."""
    import onnx

    from angie.acoustic import whisper_graph

    weights = _fetched(SOURCES["whisper-tiny"], SOURCES["whisper-tiny"].weights)
    graph = onnx.load_from_string(whisper_graph.encoder(weights, (1,))).graph
    types = {constant.name: constant.data_type for constant in graph.initializer}
    products = [node for node in graph.node if node.op_type == "DynamicQuantizeMatMul"]
    assert [types[node.input[3]] for node in products] == [onnx.TensorProto.INT8] * 6


@pytest.mark.parametrize(("hertz", "filter"), [(200, 4), (1000, 26), (4000, 62)])
def test_the_filters_lie_on_slaneys_scale(hertz, filter):
    assert spectrogram(tone(hertz=hertz))[20].argmax() == filter


def test_gain_and_sample_rate_hardly_matter(whisper, speech):
    usual = whisper(speech, RATE)
    assert difference(whisper(speech / 512, RATE), usual) < 0.01
    assert difference(whisper(resample(speech, RATE, 48000), 48000), usual) < 0.35


def test_long_audio_is_heard_in_pieces_that_keep_their_times(whisper, speech):
    rows = whisper(np.concatenate([np.zeros(40 * RATE, "f"), speech]), RATE)
    assert len(rows) == (40 * RATE + len(speech)) // ROW
    alone = whisper(speech, RATE)
    lags = [difference(np.roll(rows, lag, axis=0)[-len(alone) :], alone) for lag in (-2, 0, 2)]
    assert np.argmin(lags) == 1


@pytest.mark.parametrize("size", [1, 319, 321])
def test_the_shortest_audio_gives_a_row_for_each_20_ms_begun(whisper, size):
    rows = whisper(np.zeros(size, "f"), RATE)
    assert rows.shape == (-(-size // ROW), 768)
    assert np.isfinite(rows).all()
