# Settings, and the functions with which the rules name their files.

import functools
import json
import re
import shlex
import sys
from pathlib import Path

from angie.errors import AngieError
from angie.tasks import recipes
from angie.tasks.places import DOMAINS, WORKFLOW

IMAGE = config.pop("container", "angie.sif")
OWN_RECIPE = config.pop("recipe", None)
SETS = ("train", "dev", "test")
IN_IMAGE = any(str(m) == "apptainer" for m in workflow.deployment_settings.deployment_method)
PYTHON = "python" if IN_IMAGE else shlex.quote(sys.executable)
SHELL_PREFIX = (
    "set -euo pipefail; "
    f'py() {{{{ {PYTHON} "$@"; }}}}; '
    'stage() {{ py -P -m angie.tasks.stages "$@"; }}; '
)


def plainly(function, *arguments):
    """Show a user's mistake as a message, not as a traceback."""
    try:
        return function(*arguments)
    except AngieError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None


RECIPES = plainly(recipes.find_recipes, OWN_RECIPE)
OVERRIDES = plainly(recipes.checked, config)
TARGETS = {f"recipes/{name}{slash}": name for name in RECIPES for slash in ("", "/")}
DEFAULT_TARGET = f"recipes/{Path(OWN_RECIPE).resolve().name if OWN_RECIPE else 'jupiter'}"
BUILT = []


@functools.cache
def settings(recipe):
    return plainly(recipes.read_settings, RECIPES[recipe], OVERRIDES)


def recipes_for(task):
    """A pattern for the names of the recipes that do this task."""
    tasks = {name: plainly(recipes.task_of, folder, OVERRIDES) for name, folder in RECIPES.items()}
    return "|".join(re.escape(name) for name in RECIPES if tasks[name] == task) or "(?!)"


def products(recipe):
    def paths(wildcards):
        BUILT.append(recipe)
        names = ["results.json", "report.html"] + ["model"] * (
            settings(recipe)["task"] != "domains"
        )
        return [f"exp/{recipe}/{name}" for name in names]

    return paths


def print_summaries():
    from angie.tasks.summary import summarise

    for recipe in dict.fromkeys(BUILT):
        print(summarise(Path("exp", recipe)), file=sys.stderr)


# A stage's arguments: its named files, and the settings that it depends on.


def flags(values):
    words = []
    for name, value in values.items():
        items = value if isinstance(value, list) else [] if value is None else [value]
        words += [
            f"--{name}",
            *(json.dumps(v) if isinstance(v, (bool, dict)) else str(v) for v in items),
        ]
    return words


def files(wildcards, input, output):
    named = [*input.items(), *output.items()]
    return flags({name: paths for name, paths in named if name != "code"})


def options(*names, **fixed):
    """Flags for the named settings or wildcards. A change in one of them reruns the rule."""

    def arguments(wildcards):
        known = {**settings(wildcards.recipe), **dict(wildcards.items())}
        chosen = {name: known[name] for name in names}
        chosen |= {name: v(wildcards) if callable(v) else v for name, v in fixed.items()}
        return flags(chosen)

    return arguments


def setting(name):
    """The file that a setting names, if it names one."""
    return lambda wildcards: settings(wildcards.recipe)[name] or []


def state_of_recordings(wildcards):
    folder = settings(wildcards.recipe)["recordings"]
    return folder and plainly(recipes.fingerprint, Path(folder))


def state_of_rules(wildcards):
    """Of those that spelling depends on."""
    names = [
        f"rules/{name}.*" for name in ("words", "parts", "letters", "meta", "sounds", "morphology")
    ]
    return plainly(recipes.digest, Path(settings(wildcards.recipe)["model"]), *names)


def state_of_domain(wildcards):
    own = [
        f"domains/{wildcards.domain}/{name}" for name in ("*.rules", "*.yaml", "*.txt", "classes/*")
    ]
    return recipes.digest(DOMAINS.parent, "subgrammars/*", *own)


def state_of_pronunciations(wildcards):
    folder = Path(settings(wildcards.recipe)["model"])
    return plainly(recipes.digest, folder, "rules/*", "*.txt.gz", "letters.npz", "g2p.npz")


# Artifacts. In a pattern, {last} is the last iteration, {final} the pass after it that aligns the
# dev and test sets, and {before} the iteration before this one.


def artifact(pattern, **fixed):
    """The file under the recipe's folder; with {shards} in the pattern, every shard's."""

    def paths(wildcards):
        own = settings(wildcards.recipe)
        values = {
            "last": own["iterations"],
            "final": own["iterations"] + 1,
            **dict(wildcards.items()),
        }
        values |= {"before": int(values.get("iteration", 0)) - 1, **fixed}
        found = [
            f"exp/{wildcards.recipe}/{pattern.format(**values, shards=n)}"
            for n in range(own["shards"])
        ]
        return found if "{shards}" in pattern else found[0]

    return paths


def training_alignments(step=0):
    """The alignments of this iteration plus `step`; iteration 0 is the flat start."""

    def paths(wildcards):
        iteration = int(wildcards.iteration) + step
        if iteration <= 0:
            return (
                [f"exp/{wildcards.recipe}/flat_start.npz"]
                if iteration == 0 and not settings(wildcards.recipe)["adapt"]
                else []
            )
        return artifact("alignments/{n}/train/{shards}.npz", n=iteration)(wildcards)

    return paths


def starting_file(wildcards, name):
    return str(Path(settings(wildcards.recipe)["model"], name))


def teacher_file(wildcards):
    if settings(wildcards.recipe)["adapt"]:
        return starting_file(wildcards, "network.npz")
    return artifact("acoustic/{last}.npz")(wildcards)


def scorer_file(iteration):
    """The acoustics of the iteration "before" this one, or of the "last".

    Gaussians align for the network, or else the model that is being adapted does.
    """

    def path(wildcards):
        own = settings(wildcards.recipe)
        number = own["iterations"] if iteration == "last" else int(wildcards.iteration) - 1
        if number == own["iterations"] and (own["adapt"] or own["scorer"] == "neural"):
            return artifact("acoustic/network.npz")(wildcards)
        return (
            teacher_file(wildcards)
            if own["adapt"]
            else artifact(f"acoustic/{number}.npz")(wildcards)
        )

    return path


def speech(kind, iteration, name, shard):
    """The features, landmarks or speakers that the iteration's scorer needs of a set."""

    def paths(wildcards):
        if scorer_file(iteration)(wildcards).endswith("network.npz"):
            return (
                artifact(f"filterbank/{name}/{shard}.npz")(wildcards) if kind == "features" else []
            )
        pattern = (
            f"features/{name}/speakers.npz" if kind == "speakers" else f"{kind}/{name}/{shard}.npz"
        )
        return artifact(pattern)(wildcards)

    return paths


def aligning_grammar(wildcards):
    if settings(wildcards.recipe)["adapt"] and wildcards.iteration == "1":
        return starting_file(wildcards, "phones.npz")
    return artifact("grammar/{before}.npz")(wildcards)


def corpus_folder(wildcards):
    return settings(wildcards.recipe)["recordings"] or f"exp/{wildcards.recipe}/corpus"


def corpus_code(wildcards):
    name = settings(wildcards.recipe)["corpus"]
    return sorted(map(str, (WORKFLOW / "local").glob(f"{name}_*")))


def corpus_command(wildcards):
    name = settings(wildcards.recipe)["corpus"]
    synthetic = ("synthetic_utterances", "synthetic_voices", "synthetic_cities")
    arguments = options(*(synthetic if name == "jupiter" else ("corpora", "mirror")))
    return [str(WORKFLOW / "local" / f"prepare_{name}.py"), *arguments(wildcards)]


def dictionary_file(wildcards):
    return settings(wildcards.recipe)["dictionary"] or f"exp/{wildcards.recipe}/cmudict.txt"


def timit_folder(wildcards):
    return str(Path(settings(wildcards.recipe)["corpora"], "timit-sample"))


def timit_if_judged(wildcards):
    wanted = settings(wildcards.recipe)["judge_on_timit"] and Path(timit_folder(wildcards)).is_dir()
    return timit_folder(wildcards) if wanted else []


def landmark_figures(wildcards):
    return f"exp/{wildcards.recipe}/landmarks/timit.json" if timit_if_judged(wildcards) else []


def novel_files(wildcards):
    own = settings(wildcards.recipe)
    return sorted(map(str, Path(own["corpora"], "novels").glob("*.txt"))) if own["novels"] else []


def fillers(recipe):
    """The recipe's fillers by name: the chosen one first, then those that it is compared with."""
    own = settings(recipe)
    names = [own["filler"], *own["other_fillers"]] if own["filler"] else []
    return {name: str(plainly(recipes.find_filler, RECIPES[recipe], name)) for name in names}


def filler_file(wildcards):
    return fillers(wildcards.recipe)[wildcards.filler]


def all_calibrations(wildcards):
    return [
        f"exp/{wildcards.recipe}/spotting/{name}/tuned.json" for name in fillers(wildcards.recipe)
    ]


def all_spotting(wildcards):
    groups = ["main", *settings(wildcards.recipe)["other_keywords"]]
    return [
        f"exp/{wildcards.recipe}/spotting/{name}/{group}.json"
        for number, name in enumerate(fillers(wildcards.recipe))
        for group in groups[: 1 if number else None]
    ]


def named_scorer_file(wildcards):
    return artifact(
        "acoustic/network.npz" if wildcards.scorer == "neural" else "acoustic/{last}.npz"
    )(wildcards)


def all_phone_scores(wildcards):
    own = settings(wildcards.recipe)
    scorers = ["neural"] if own["adapt"] else dict.fromkeys(["gaussians", own["scorer"]])
    return [
        f"exp/{wildcards.recipe}/phones/{name}.json"
        for name in scorers
        if own["phone_test_utterances"]
    ]


def systems(wildcards):
    own = settings(wildcards.recipe)
    return ["words", *(f"morph{n}" for n in own["morph_orders"])] if own["recognition"] else []


def system_grammar(wildcards):
    name = "{last}" if wildcards.system == "words" else "syllables"
    return artifact(f"grammar/{name}.npz")(wildcards)


def scored_networks(wildcards):
    wanted = wildcards.system != "words" and wildcards.stage == "1"
    return artifact("decode/{system}/networks/test/{shards}.npz")(wildcards) if wanted else []


def all_graphs(wildcards):
    return [f"exp/{wildcards.recipe}/fst/{system}/size.json" for system in systems(wildcards)]


def all_scores(wildcards):
    return [
        f"exp/{wildcards.recipe}/scores/{system}/stage{stage}.json"
        for system in systems(wildcards)
        for stage in ([1] if system == "words" else [1, 2])
    ]


def all_iterations(wildcards):
    last = settings(wildcards.recipe)["iterations"]
    return [
        f"exp/{wildcards.recipe}/grammar/{n}.json"
        for n in range(settings(wildcards.recipe)["adapt"], last + 1)
    ]


def all_settings(wildcards):
    return settings(wildcards.recipe)


def is_synthetic(wildcards):
    own = settings(wildcards.recipe)
    return own["corpus"] == "jupiter" and not own["recordings"]


def has_own_dictionary(wildcards):
    return bool(settings(wildcards.recipe)["dictionary"])


def of_direction(name):
    return lambda wildcards: settings(wildcards.recipe)[f"{wildcards.direction}_{name}"]


def letter_system_file(wildcards):
    name = "letters.npz" if wildcards.letter_system == "paper" else "{direction}/converter.npz"
    return artifact(f"{{words}}/{name}")(wildcards)


def letter_files(*names):
    """For the main task and, where the corpora hold Brown's words, for the paper's."""

    def paths(wildcards):
        brown = Path(settings(wildcards.recipe)["corpora"], "brown").is_dir()
        tasks = ["main", "brown"] if brown and not has_own_dictionary(wildcards) else ["main"]
        return [f"exp/{wildcards.recipe}/{words}/{name}" for words in tasks for name in names]

    return paths
