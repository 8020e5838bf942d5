# Riley and Ljolje's two-pass recogniser, with each of the lexicons that the recipe names.


wildcard_constraints:
    kind="phonemic|single|multiple|unweighted|angie",
    threshold=r"[\d.e-]+",


rule trees:
    """Train the decision trees that predict each phoneme's realisation."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/train",
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
    output:
        out="exp/{recipe}/two_pass/trees.npz",
    log:
        "exp/{recipe}/logs/trees.log",
    threads: 1
    resources:
        mem_mb=need(1500, 1),
        runtime=need(10, 0.01),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage realisations.train {params.files:q} {params.options:q} 2> {log:q}"


rule tree_scoring:
    """Score them on the test set's alignments, and against TIMIT's transcribers."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/test",
        alignments=artifact("alignments/{final}/test/{shards}.npz"),
        trees="exp/{recipe}/two_pass/trees.npz",
        timit=timit_if_judged,
    output:
        out="exp/{recipe}/two_pass/trees.json",
    log:
        "exp/{recipe}/logs/tree_scoring.log",
    threads: 1
    resources:
        mem_mb=need(700, 50, of="test"),
        runtime=need(5, 0.5, of="test"),
    params:
        files=files,
        options=options("model", "pronunciation_threshold"),
    shell:
        "stage realisations.score {params.files:q} {params.options:q} 2> {log:q}"


rule two_pass_task:
    """Choose one set's utterances and their language model."""
    input:
        data="exp/{recipe}/data/{set}",
        sentences="exp/{recipe}/data/sentences.txt",
    output:
        out="exp/{recipe}/two_pass/{set}.json",
        language_model="exp/{recipe}/two_pass/{set}.arpa",
    log:
        "exp/{recipe}/logs/two_pass_task.{set}.log",
    threads: 1
    resources:
        mem_mb=need(600, per_megabyte=200),
        runtime=need(5, per_megabyte=1),
    params:
        files=files,
        options=options("closed_vocabulary", "word_pair_successors", "word_order"),
    shell:
        "stage two_pass.task {params.files:q} {params.options:q} 2> {log:q}"


rule lexicon_acoustics:
    """Train Gaussians for one lexicon's units."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/train",
        features=artifact("features/train/{shards}.npz"),
        landmarks=artifact("landmarks/train/{shards}.npz"),
        speakers="exp/{recipe}/features/train/speakers.npz",
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
        acoustic=artifact("acoustic/{last}.npz"),
        grammar=artifact("grammar/{last}.npz"),
        trees="exp/{recipe}/two_pass/trees.npz",
    output:
        out="exp/{recipe}/two_pass/{kind}/gaussians.npz",
    log:
        "exp/{recipe}/logs/lexicon_acoustics.{kind}.log",
    threads: 1
    resources:
        mem_mb=need(2000, 1),
        runtime=need(30, 0.02),
    params:
        files=files,
        options=options(
            "model",
            "kind",
            "pronunciation_threshold",
            "sample_hours",
            "mixtures",
            "boundary_classes",
            "alignment_scale",
            "alignment_beam",
        ),
    shell:
        "stage two_pass.acoustics {params.files:q} {params.options:q} 2> {log:q}"


rule tune_two_pass:
    """Choose the weights of both passes on the dev set."""
    input:
        lexicon="exp/{recipe}/lexicon",
        features=artifact("features/dev/{shards}.npz"),
        landmarks=artifact("landmarks/dev/{shards}.npz"),
        speakers="exp/{recipe}/features/dev/speakers.npz",
        acoustic="exp/{recipe}/two_pass/{kind}/gaussians.npz",
        grammar=artifact("grammar/{last}.npz"),
        trees="exp/{recipe}/two_pass/trees.npz",
        task="exp/{recipe}/two_pass/dev.json",
        language_model="exp/{recipe}/two_pass/dev.arpa",
    output:
        out="exp/{recipe}/two_pass/{kind}/dev.json",
    log:
        "exp/{recipe}/logs/tune_two_pass.{kind}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(40),
    params:
        files=files,
        options=options(
            "model",
            "kind",
            "nbest",
            "acoustic_scales",
            "unit_bonuses",
            "tuning_utterances",
            threshold=value_of("pronunciation_threshold"),
            weights=None,
        ),
    shell:
        "stage two_pass.run {params.files:q} {params.options:q} 2> {log:q}"


rule two_pass:
    """Recognise the test set with one lexicon, cut at one threshold."""
    input:
        lexicon="exp/{recipe}/lexicon",
        features=artifact("features/test/{shards}.npz"),
        landmarks=artifact("landmarks/test/{shards}.npz"),
        speakers="exp/{recipe}/features/test/speakers.npz",
        acoustic="exp/{recipe}/two_pass/{kind}/gaussians.npz",
        grammar=artifact("grammar/{last}.npz"),
        trees="exp/{recipe}/two_pass/trees.npz",
        task="exp/{recipe}/two_pass/test.json",
        language_model="exp/{recipe}/two_pass/test.arpa",
        weights="exp/{recipe}/two_pass/{kind}/dev.json",
    output:
        out="exp/{recipe}/two_pass/{kind}/test.{threshold}.json",
    log:
        "exp/{recipe}/logs/two_pass.{kind}.{threshold}.log",
    threads: 1
    resources:
        mem_mb=need(1500, 1500, of="test"),
        runtime=need(10, 20, of="test"),
    params:
        files=files,
        options=options(
            "model",
            "kind",
            "nbest",
            "acoustic_scales",
            "unit_bonuses",
            "tuning_utterances",
            "threshold",
        ),
    shell:
        "stage two_pass.run {params.files:q} {params.options:q} 2> {log:q}"
