# The functions with which the rules name their files. A pattern may hold any setting or wildcard;
# {last} is the last iteration, {final} the pass after it that aligns the dev and test sets, and
# {before} the iteration before this one.


def artifact(pattern, **fixed):
    """The file under the recipe's folder; with {shards} in the pattern, every shard's."""

    def paths(wildcards):
        own = settings(wildcards.recipe)
        values = {
            **own,
            "last": own["iterations"],
            "final": own["iterations"] + 1,
            **dict(wildcards.items()),
        }
        values |= {"before": int(values.get("iteration", 0)) - 1, **fixed}
        found = [
            f"exp/{wildcards.recipe}/{pattern.format_map(values | dict(shards=n))}"
            for n in range(own["shards"])
        ]
        return found if "{shards}" in pattern else found[0]

    return paths


def trains(wildcards):
    return settings(wildcards.recipe)["task"] != "decoding"


def if_training(source):
    """A function's or a pattern's files, unless the recipe only decodes."""

    def paths(wildcards):
        if not trains(wildcards):
            return []
        return source(wildcards) if callable(source) else source.format(**wildcards)

    return paths


def unless_training(source):
    return lambda wildcards: [] if trains(wildcards) else source(wildcards)


def keeps_band(wildcards):
    return settings(wildcards.recipe)["adapt"] or not trains(wildcards)


def shard_alignments(step=0):
    """As training_alignments, but only this shard's. The flat start is in one piece."""

    def paths(wildcards):
        every = training_alignments(step)(wildcards)
        return every[int(wildcards.shard)] if len(every) > 1 else every

    return paths


def counted(suffix):
    def paths(wildcards):
        every = artifact(f"grammar/{{iteration}}/{{shards}}.{suffix}")(wildcards)
        return every if int(wildcards.iteration) else every[:1]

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


def teacher_of_round(wildcards):
    if wildcards.round == "refining":
        return artifact("acoustic/first_network.npz")(wildcards)
    return teacher_file(wildcards)


def epochs_of_round(wildcards):
    return settings(wildcards.recipe)[
        "refining_epochs" if wildcards.round == "refining" else "epochs"
    ]


def network_file(wildcards):
    own = settings(wildcards.recipe)
    last = "adapting" if own["adapt"] else "refining" if own["refining_epochs"] else "first"
    return artifact(f"acoustic/{last}_network.npz")(wildcards)


def scorer_file(iteration):
    """The acoustics of the iteration "before" this one, or of the "last".

    Gaussians align for the network, or else the model that is being adapted does.
    """

    def path(wildcards):
        own = settings(wildcards.recipe)
        number = own["iterations"] if iteration == "last" else int(wildcards.iteration) - 1
        if not trains(wildcards) or (own["adapt"] and number < own["iterations"]):
            return starting_file(wildcards, "network.npz")
        if number == own["iterations"] and (own["adapt"] or own["scorer"] == "neural"):
            return network_file(wildcards)
        return artifact(f"acoustic/{number}.npz" if number else "acoustic/0/shaped.npz")(wildcards)

    return path


def last_grammar(wildcards):
    if trains(wildcards):
        return artifact("grammar/{last}.npz")(wildcards)
    return starting_file(wildcards, "phones.npz")


def durations_if_weighed(wildcards):
    if not any(settings(wildcards.recipe)["duration_weights"]):
        return []
    if trains(wildcards):
        return artifact("spotting/durations.json.gz")(wildcards)
    return starting_file(wildcards, "durations.json.gz")


def domain_source(wildcards):
    """A user's recordings are understood only if their meanings are given."""
    own = settings(wildcards.recipe)
    has_meanings = not own["recordings"] or Path(own["recordings"], "meanings").is_file()
    return own["domain"] if own["domain"] and has_meanings else []


def trained_domain(wildcards):
    return f"exp/{wildcards.recipe}/domain" if domain_source(wildcards) else []


def domain_if_words(wildcards):
    return trained_domain(wildcards) if wildcards.system == "words" else []


def nbest_if_understanding(wildcards):
    return settings(wildcards.recipe)["nbest"] if domain_source(wildcards) else 1


def own_dictionaries(wildcards):
    source = domain_source(wildcards)
    paths = [source and Path(source, "lexicon.txt"), settings(wildcards.recipe)["dictionary"]]
    return [str(path) for path in paths if path and (path is paths[1] or path.is_file())]


def decoded(name):
    """The N best come from the same search as the very best."""
    return lambda wildcards: artifact(
        f"decode/{{system}}/stage{wildcards.stage.removesuffix('_nbest')}/{name}"
    )(wildcards)


def word_weights(wildcards):
    wanted = settings(wildcards.recipe)["recognition"]
    return f"exp/{wildcards.recipe}/decode/words/stage1/weights.json" if wanted else []


def all_lexicons(wildcards):
    own = settings(wildcards.recipe)
    kinds = dict.fromkeys([own["lexicon"], *own["other_lexicons"]] if own["lexicon"] else [])
    thresholds = dict.fromkeys([own["pronunciation_threshold"], *own["other_thresholds"]])
    return [
        f"exp/{wildcards.recipe}/two_pass/{kind}/test.{threshold}.json"
        for number, threshold in enumerate(thresholds)
        for kind in kinds
        if not number or kind in ("multiple", "unweighted")
    ]


def tree_figures(wildcards):
    return f"exp/{wildcards.recipe}/two_pass/trees.json" if all_lexicons(wildcards) else []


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
    if wildcards.scorer == "neural":
        return network_file(wildcards)
    return artifact("acoustic/{last}.npz")(wildcards)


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


def scored_networks(wildcards):
    wanted = wildcards.system != "words" and wildcards.stage == "1"
    return artifact("decode/{system}/networks/test/{shards}.npz")(wildcards) if wanted else []


def all_graphs(wildcards):
    return [artifact(f"fst/{system}/{{graphs}}.json")(wildcards) for system in systems(wildcards)]


def all_scores(wildcards):
    understands = bool(domain_source(wildcards))
    words, morphs = ["1"] + ["1_nbest"] * understands, ["1", "2"] + ["2_tina"] * understands
    return [
        f"exp/{wildcards.recipe}/scores/{system}/stage{stage}.json"
        for system in systems(wildcards)
        for stage in (words if system == "words" else morphs)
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
