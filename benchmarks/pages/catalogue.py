"""Every run that a table is written from."""

from __future__ import annotations

from collections.abc import Iterable

from pages.runs import Benchmark, Recipe, Run

KEYWORD_GROUPS = ("main", "short", "confusable")
LEXICONS = ("phonemic", "single", "unweighted", "multiple", "angie")
LEXICONS_WITH_MODEL = ("phonemic", "single", "multiple", "angie")
_NOISIER, _TRIGRAM_ONLY = "more_noise=12", "morph_orders=[3]"
_SETS, _CASES = ("english_sets",), ("english_cases",)
_TALK = (*_SETS, "english_calls")


def _gaussians(name: str, files: Iterable[str]) -> Recipe:
    """A part of recipes/librispeech with Gaussians. The parts share their training."""
    settings = ("scorer=gaussians", "filler=words")
    return Recipe(name, "librispeech", "librispeech_gaussians", settings, tuple(files))


def _letters(name: str, words: str) -> Recipe:
    files = ("words.json", "g2p/paper.json", "p2g/paper.json")
    return Recipe(name, "cmudict", files=tuple(f"{words}/{file}" for file in files))


_RECIPES = [
    Recipe("jupiter", "jupiter"),
    Recipe("jupiter_noisy", "jupiter", "jupiter_noisy", (_NOISIER, _TRIGRAM_ONLY, "filler=null")),
    Recipe("an4", "an4"),
    Recipe("novels", "novels", "novels_trigram", (_TRIGRAM_ONLY,)),
    Recipe("coffee", "coffee"),
    Recipe("coffee_noisy", "coffee", "coffee_noisy", (_NOISIER,)),
    Recipe("tina", "tina"),
    _letters("brown", "brown"),
    _letters("cmudict", "main"),
    _gaussians("perplexity", ["grammar/perplexity.json"]),
    _gaussians("landmarks", ["landmarks/timit.json"]),
    _gaussians("phones_gaussians", ["phones/gaussians.json"]),
    _gaussians("durations", (f"spotting/words/{group}.json" for group in KEYWORD_GROUPS)),
    _gaussians("trees", ["two_pass/trees.json"]),
    _gaussians("lexicons", (f"two_pass/{kind}/with_model.json" for kind in LEXICONS_WITH_MODEL)),
    _gaussians("lexicons_gaussians", (f"two_pass/{kind}/test.0.05.json" for kind in LEXICONS)),
    Recipe("english_sets", "english", files=("data/summary.json",)),
    Recipe("english_calls", "english", files=("calls",)),
    Recipe("english_cases", "english", files=("commands",)),
    Recipe("english", "english"),
    Recipe(
        "understanding",
        "english",
        files=tuple(f"understanding/{size}/scores.json" for size in ("default", "large")),
    ),
    Recipe(
        "assessment",
        "english",
        files=tuple(f"variation/{size}/test.json" for size in ("default", "large")),
    ),
]

_MODELS = [
    Benchmark("speed", "speed.py CORPORA --systems peer angie without_vnni", is_timed=True),
    Benchmark("first_calls", "first_calls.py CORPORA", is_timed=True),
    Benchmark("overheads", "overheads.py CORPORA", is_timed=True),
    Benchmark("shares", "shares.py CORPORA"),
    Benchmark("letters", "letters.py", ("cmudict",)),
    Benchmark("alignment", "alignment.py CORPORA default large"),
    Benchmark("long_recording", "long_recording.py CORPORA", is_timed=True),
    Benchmark("intrusions", "intrusions.py CORPORA"),
    Benchmark("intrusions_large", "intrusions.py CORPORA --model large"),
    Benchmark("hard_words", "hard_words.py CORPORA"),
    Benchmark("hard_words_large", "hard_words.py CORPORA --model large"),
    Benchmark("conversation", "conversation.py CORPORA", _SETS),
    Benchmark("variation", "variation.py CORPORA", _SETS),
    Benchmark("variation_time", "variation.py CORPORA time", is_timed=True),
    Benchmark("weighted_variants", "weighted_variants.py CORPORA", _SETS),
    Benchmark("fillers", "fillers.py", ("english",)),
    Benchmark("wake_words", "wake_words.py CORPORA"),
    Benchmark("wake_words_large", "wake_words.py CORPORA --model large"),
    Benchmark("cut_wake_words", "wake_words.py CORPORA --cut --most 25"),
    Benchmark("cut_wake_words_large", "wake_words.py CORPORA --cut --most 25 --model large"),
    Benchmark("everyday", "everyday.py CORPORA default large rescored", _SETS, is_timed=True),
    Benchmark("distorted", "everyday.py CORPORA distorted", _SETS),
    Benchmark("transcription", "transcription.py CORPORA transcribe large", _TALK),
    Benchmark("transcription_small", "transcription.py CORPORA transcribe-small", _TALK),
    Benchmark(
        "transcription_accents",
        "transcription.py CORPORA transcribe whisper-base large --accents",
        _TALK,
    ),
    Benchmark(
        "transcription_checks", "transcription_checks.py CORPORA noise timit foreign repeats"
    ),
    Benchmark("transcription_cost", "transcription_checks.py CORPORA cost", is_timed=True),
    Benchmark("listed_words", "listed_words.py", _SETS),
    Benchmark("names", "names.py"),
    Benchmark("live", "live.py CORPORA orders talk keywords idle --most 40 --fast", is_timed=True),
    Benchmark("live_large", "live.py CORPORA orders --most 20 --fast --model large", is_timed=True),
    Benchmark("day", "live.py CORPORA day"),
    Benchmark("home_assistant", "home_assistant.py CORPORA --most 60", is_timed=True),
    Benchmark("adaptation", "adaptation.py", _SETS),
    Benchmark("top_layers", "top_layers.py", ("english",)),
]

_PEERS = [
    Benchmark("alignment_peers", "alignment.py CORPORA pocketsphinx wav2vec2"),
    Benchmark(
        "everyday_whisper", "everyday.py CORPORA whisper-tiny whisper-base", _SETS, is_timed=True
    ),
    Benchmark("everyday_sphinx", "everyday.py CORPORA pocketsphinx", _SETS, is_timed=True),
    Benchmark("transcription_whisper", "transcription.py CORPORA whisper-base", _TALK),
    Benchmark("commands_sphinx", "command_peers.py pocketsphinx --most 100", _CASES),
    Benchmark("commands_whisper", "command_peers.py whisper --most 50", _CASES),
    Benchmark("encoders", "encoders.py CORPORA"),
    Benchmark("decoders", "decoders.py CORPORA", is_timed=True),
    Benchmark("runtimes", "runtimes.py", is_timed=True),
]

RUNS: dict[str, Run] = {run.name: run for group in (_RECIPES, _MODELS, _PEERS) for run in group}
GROUPS = {
    "recipes": [run.name for run in _RECIPES],
    "models": [run.name for run in _MODELS],
    "peers": [run.name for run in _PEERS],
}
