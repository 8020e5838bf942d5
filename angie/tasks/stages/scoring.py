"""Stage 9: each system's errors on the test set, and results.json."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from angie.formats.kaldi import read_data
from angie.formats.stored import read_json, read_keyed, write_json, write_lines
from angie.scoring.error_rates import error_rate, nearest_reference, oracle_distance, rate
from angie.scoring.phones import fold_phones, phone_class
from angie.sublexical.lexicon import Lexicon
from angie.tasks.alignments import Sounded, Vocabulary, read_alignments, read_failures
from angie.tasks.parts import Parts
from angie.tasks.stages.graphs import WORDS

_ORDERS = {"1": "unigram", "2": "bigram", "3": "trigram"}


def _describe(system: str, stage: int) -> tuple[str, str]:
    """A system's key in the results, and its name in the report."""
    if system == WORDS:
        return "single_stage", "Single-stage word recogniser"
    order = system.removeprefix("morph")
    ngram = _ORDERS.get(order, f"{order}-gram")
    if stage == 1:
        return f"stage_one_{ngram}", f"Stage one alone: ANGIE-FST, morph {ngram}"
    return f"two_stage_{ngram}", f"Two stages: morph {ngram}, then word-level ANGIE"


def _network_figures(
    paths: Sequence[Path], phones: Sequence[str], references: Mapping[str, list[str]]
) -> dict[str, Any]:
    classes = [phone_class(phone) for phone in phones]
    sizes, errors = [], {}
    for path in paths:
        for key, network in read_keyed(path, "networks").items():
            sizes.append(len(network))
            if key in references:
                arcs = ((source, target, classes[p]) for source, target, p, *_ in network.tolist())
                errors[key] = oracle_distance(arcs, references[key])
    keys = sorted(errors)
    return {
        "mean_arcs": round(sum(sizes) / len(sizes)),
        "most_arcs": max(sizes),
        "oracle_phone": rate([errors[key] for key in keys], [len(references[key]) for key in keys]),
    }


def score(
    model: Path,
    lexicon: Path,
    data: Path,
    alignments: list[Path],
    hypotheses: list[Path],
    networks: list[Path],
    weights: Path,
    system: str,
    stage: int,
    out: Path,
    text: Path,
) -> None:
    """Phones are compared with the forced alignment, as in the papers."""
    columns = Parts(model).language.phones
    vocabulary, sounded = Vocabulary(Lexicon(lexicon), columns), Sounded(columns)
    words = {utterance.id: utterance.words for utterance in read_data(data)}
    phones = {k: fold_phones(sounded.names(a)) for k, a in read_alignments(alignments, columns)}
    found = {k: h for p in hypotheses for k, h in read_json(p, "hypotheses")["utterances"].items()}
    morphs = units = {key: found[key]["units"] for key in words}
    name, description = _describe(system, stage)
    figures: dict[str, Any] = {"description": description, "weights": read_json(weights, "summary")}
    if system == WORDS or stage == 2:
        figures["word"] = error_rate((words[key], units[key]) for key in words)
        morphs = {k: [m for w in row for m in vocabulary.labels(w)[0]] for k, row in units.items()}
    figures["morph"] = error_rate(
        (nearest_reference([vocabulary.labels(word) for word in row], morphs[key]), morphs[key])
        for key, row in words.items()
    )
    figures["phone"] = error_rate(
        (phones[k], fold_phones(found[k]["phones"])) for k in sorted(phones)
    )
    content = {"systems": {name: figures}, "networks": {}}
    if networks:
        content["networks"] = {system: _network_figures(networks, sounded.phones, phones)}
    write_lines(text, (" ".join([key, *row]) for key, row in units.items()))
    write_json(out, "summary", content)


def results(
    recipe: str,
    synthetic: bool,
    settings: dict[str, Any],
    data: Path,
    lexicon: Path,
    iterations: list[Path],
    alignments: list[Path],
    test_alignments: list[Path],
    perplexity: Path,
    landmarks: Path | None,
    graphs: list[Path],
    scores: list[Path],
    spotting: list[Path],
    phones: list[Path],
    out: Path,
) -> None:
    def read(path: Path) -> dict[str, Any]:
        return read_json(path, "summary")

    scored = [read(path) for path in scores]
    spotted: dict[str, dict[str, Any]] = {}
    for path in filter(read, spotting):
        spotted.setdefault(path.parent.name, {})[path.stem] = read(path)
    content = {
        "recipe": recipe,
        "synthetic": synthetic,
        "systems": {k: v for part in scored for k, v in part["systems"].items()},
        "networks": {k: v for part in scored for k, v in part["networks"].items()},
        "graphs": {path.parent.name: read(path) for path in graphs},
        "spotting": spotted,
        "phones": {path.stem: read(path)["errors"] for path in phones},
        "perplexity": read(perplexity),
        "landmarks": read(landmarks) if landmarks else {},
        "training": [read(path) for path in iterations],
        "unaligned": read_failures([*alignments, *test_alignments]),
        "data": read(data),
        "lexicon": read(lexicon),
        "settings": settings,
    }
    write_json(out, "results", content)
