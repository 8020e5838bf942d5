"""What follows from a recipe's settings and a job's wildcards.

A rule uses each function by its name, as it does a setting: `when("trains", ...)`, or `{last}` in
a pattern. None of them knows a path under exp/, for those stand in the rules.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from angie.model import folders
from angie.pipeline.workflow import recipes
from angie.places import DOMAINS, LARGE, SUBGRAMMARS, WORKFLOW

if TYPE_CHECKING:
    from angie.pipeline.workflow.job import Job


# The folders that come with ANGIE


def workflow(job: Job) -> Path:
    return WORKFLOW


def bundled_domains(job: Job) -> Path:
    return DOMAINS


def subgrammars(job: Job) -> Path:
    return SUBGRAMMARS


# The recipe as a whole


def all_settings(job: Job) -> dict[str, Any]:
    return job.settings


def trains(job: Job) -> bool:
    return job.settings["task"] != "decoding"


def makes_model(job: Job) -> bool:
    return job.settings["task"] not in ("domains", "decoding", "bundle")


def is_bundle(job: Job) -> bool:
    return job.settings["task"] == "bundle"


def understands(job: Job) -> bool:
    """It takes a domain and, with a user's recordings, their meanings."""
    if not job.settings["domain"]:
        return False
    recordings = job.settings["recordings"]
    return not recordings or Path(recordings, "meanings").is_file()


def is_synthetic(job: Job) -> bool:
    return job.settings["corpus"] == "jupiter" and not job.settings["recordings"]


def kind_of_corpus(job: Job) -> str:
    """Which options its script takes."""
    if is_synthetic(job):
        return "synthetic"
    return "in_noise" if job.settings["corpus"] == "coffee" else "as_it_is"


def state_of_recordings(job: Job) -> str | None:
    """Changes when a user's recordings do."""
    recordings = job.settings["recordings"]
    return recipes.fingerprint(Path(recordings)) if recordings else None


def judges_on_timit(job: Job) -> bool:
    return job.settings["judge_on_timit"] and Path(job.settings["corpora"], "timit-sample").is_dir()


def each_shard(job: Job) -> list[int]:
    return list(range(job.settings["shards"]))


# Iterations of training. Number 0 is the flat start, which `adapt` does without.


def each_iteration(job: Job) -> list[int]:
    first = 1 if job.settings["adapt"] else 0
    return list(range(first, last(job) + 1))


def last(job: Job) -> int:
    """The last iteration."""
    return job.settings["iterations"]


def final(job: Job) -> int:
    """The pass after the last iteration, which aligns the dev and test sets."""
    return last(job) + 1


def before(job: Job) -> int:
    """The iteration before this job's."""
    return int(job.wildcards["iteration"]) - 1


def is_flat_start(job: Job) -> bool:
    return int(job.wildcards["iteration"]) == 0


def starts_adapting(job: Job) -> bool:
    return job.settings["adapt"] and before(job) == 0


def previous_alignments(job: Job) -> str:
    """How those of the iteration before were made."""
    if is_flat_start(job) or starts_adapting(job):
        return "none"
    return "flat_start" if before(job) == 0 else "forced"


# Scorers. One that is "given" is the network of the setting `model`, as it is.


def last_scorer(job: Job) -> str:
    """The scorer that the recipe ends with: "given", or a value of the setting `scorer`."""
    if not trains(job):
        return "given"
    if job.settings["adapt"] and job.settings["scorer"] != "pretrained":
        return "neural"
    return job.settings["scorer"]


def given_parts(job: Job) -> Path:
    """The folder with the rules, the lexicon and the grammars of `model`."""
    return folders.shared_folder(Path(job.settings["model"]))


def given_scorer(job: Job) -> Path:
    model = Path(job.settings["model"])
    return model / folders.SCORERS["pretrained" if folders.has_head(model) else "neural"]


def is_encoded(job: Job) -> bool:
    """Whether a head is to score this set, so that its features must hold the encoder's codes."""
    if keeps_band(job) and folders.has_head(Path(job.settings["model"])):
        return True
    return last_scorer(job) == "pretrained" and job.wildcards["set"] != "train"


def aligning_scorer(job: Job) -> str:
    """Until training is over, Gaussians align, or else the network that is being adapted does."""
    if not trains(job) or before(job) == last(job):
        return last_scorer(job)
    if job.settings["adapt"]:
        return "given"
    return "first_gaussians" if before(job) == 0 else "gaussians"


def gaussians_align(job: Job) -> bool:
    return aligning_scorer(job) in ("first_gaussians", "gaussians")


def gaussians_decode(job: Job) -> bool:
    return last_scorer(job) == "gaussians"


def each_scorer(job: Job) -> list[str]:
    """Those that the recipe trains, in order."""
    if job.settings["adapt"] or gaussians_decode(job):
        return [last_scorer(job)]
    return ["gaussians", last_scorer(job)]


def keeps_band(job: Job) -> bool:
    """Whether features have the band of `model`, whatever the settings say."""
    return job.settings["adapt"] or not trains(job)


def last_round(job: Job) -> str:
    """Of the network's training."""
    if job.settings["adapt"]:
        return "adapting"
    return "refining" if job.settings["refining_epochs"] else "first"


def training_threads(job: Job) -> int:
    """Eight, which the processes share, or else one for each."""
    return max(8, job.settings["training_processes"])


def epochs_of_round(job: Job) -> float:
    if job.wildcards["round"] == "refining":
        return job.settings["refining_epochs"]
    if job.wildcards["round"] == "sequences":
        return job.settings["sequence_epochs"]
    return job.settings["epochs"]


# Recognition. The systems "words" and "unweighted" have a single stage; "morphN" has two, and a
# morph N-gram.

_SINGLE_STAGE = ("words", "unweighted")


class Score(NamedTuple):
    system: str
    stage: str


def each_system(job: Job) -> list[str]:
    if not job.settings["recognition"]:
        return []
    return [*_SINGLE_STAGE, *(f"morph{order}" for order in job.settings["morph_orders"])]


def each_score(job: Job) -> list[Score]:
    scores = []
    for system in each_system(job):
        scores.append(Score(system, "1"))
        if system not in _SINGLE_STAGE:
            scores.append(Score(system, "2"))
        if understands(job):
            scores.append(Score(system, "1_nbest" if system in _SINGLE_STAGE else "2_tina"))
    return scores


def is_single_stage(job: Job) -> bool:
    return job.wildcards["system"] in _SINGLE_STAGE


def is_nbest(job: Job) -> bool:
    """The N best come from the same search as the very best."""
    return job.wildcards["stage"] == "1_nbest"


def uses_tina(job: Job) -> bool:
    return job.wildcards["stage"] == "2_tina"


def writes_networks(job: Job) -> bool:
    """Only the first of two stages writes phone networks."""
    return not is_single_stage(job) and job.wildcards["stage"] == "1"


def sentences_offered(job: Job) -> int:
    """By the single stage. Only TINA has a use for more than one."""
    return job.settings["nbest"] if understands(job) else 1


def weighs_durations(job: Job) -> bool:
    return any(job.settings["duration_weights"])


# The two-pass recogniser


class CutLexicon(NamedTuple):
    kind: str
    threshold: float


def each_lexicon(job: Job) -> list[CutLexicon]:
    """Every kind at the main threshold; then, at each other one, the kinds that it affects."""
    if not job.settings["lexicon"]:
        return []
    kinds = [job.settings["lexicon"], *job.settings["other_lexicons"]]
    affected = [kind for kind in kinds if kind in ("multiple", "unweighted")]
    lexicons = [CutLexicon(kind, job.settings["pronunciation_threshold"]) for kind in kinds]
    for threshold in job.settings["other_thresholds"]:
        lexicons += [CutLexicon(kind, threshold) for kind in affected]
    return list(dict.fromkeys(lexicons))


def each_lexicon_with_model(job: Job) -> list[str]:
    if not job.settings["lexicons_with_model"]:
        return []
    return list(dict.fromkeys(own.kind for own in each_lexicon(job)))


# Word spotting


class Spotting(NamedTuple):
    filler: str
    group: str  # of keywords


def each_filler(job: Job) -> list[str]:
    """The chosen one first, then those that it is compared with."""
    if not job.settings["filler"]:
        return []
    names = list(dict.fromkeys([job.settings["filler"], *job.settings["other_fillers"]]))
    for name in names:
        recipes.find_filler(job.folder, name)  # refuses one that does not exist
    return names


def each_spotting(job: Job) -> list[Spotting]:
    """Every filler spots the main keywords, and the chosen one the other groups too."""
    trials = []
    for filler in each_filler(job):
        trials.append(Spotting(filler, "main"))
        if filler == job.settings["filler"]:
            trials += [Spotting(filler, group) for group in job.settings["other_keywords"]]
    return trials


def filler_folder(job: Job) -> Path:
    """The recipe's own `fillers` if that has this job's filler, or else config/fillers."""
    return recipes.find_filler(job.folder, job["filler"]).parent


def each_keyword_group(job: Job) -> list[str]:
    return ["main", *job.settings["other_keywords"]]


# The bundled models


def each_size(job: Job) -> list[str]:
    return ["default", "large"]


def keeps_head(job: Job) -> bool:
    return is_bundle(job) and job.settings["keep_large"]


def is_kept(job: Job) -> bool:
    """Whether this job's model has the scorer that is installed."""
    return keeps_head(job) and job.wildcards["size"] == "large"


def installed_head(job: Job) -> Path:
    return LARGE / folders.SCORERS["pretrained"]


def head_epochs(job: Job) -> float:
    return 0 if keeps_head(job) else job.settings["epochs"]


def copies_to_distort(job: Job) -> int:
    """A head that is kept only teaches, and does that on clean speech."""
    return 0 if keeps_head(job) else job.settings["distorted_copies"]


def pupil_epochs_of_round(job: Job) -> float:
    if job.wildcards["round"] == "refining":
        return job.settings["pupil_epochs"]
    return epochs_of_round(job)


def rescores(job: Job) -> bool:
    """Whisper's decoder needs the encoder's last layer, and whisper-small's head stops short."""
    return job.wildcards["size"] == "large" and job.settings["encoder"] != "whisper-small"


# The lexicon and the letter models


def has_own_dictionary(job: Job) -> bool:
    return bool(job.settings["dictionary"])


def each_spelling_rule_file(job: Job) -> list[str]:
    """Those of a model's rules that spelling depends on."""
    return ["words", "parts", "letters", "meta", "sounds", "morphology"]


def each_word_list(job: Job) -> list[str]:
    """The dictionary's and, where the corpora hold Brown's words, the 1996 paper's."""
    if Path(job.settings["corpora"], "brown").is_dir() and not has_own_dictionary(job):
        return ["main", "brown"]
    return ["main"]


def each_direction(job: Job) -> list[str]:
    return ["g2p", "p2g"]


def each_letter_system(job: Job) -> list[str]:
    return ["paper", "tuned"]


def network_size_of_direction(job: Job) -> int:
    return job.settings[f"{job.wildcards['direction']}_network_size"]


def epochs_of_direction(job: Job) -> int:
    return job.settings[f"{job.wildcards['direction']}_epochs"]
