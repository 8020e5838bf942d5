# Trains and installs the two bundled models, for `task: bundle`. A first head comes from
# pretrained.smk. calibration.smk and commands.smk fit their tuning, and score them.


wildcard_constraints:
    size="default|large",
    subset="tuning|books",


rule english_realignment:
    """Align one shard again with the first head, and keep what that thinks of each step."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/train",
        head=when(
            "keeps_head",
            "exp/{recipe}/acoustic/starting_head.npz",
            otherwise="exp/{recipe}/acoustic/head.npz",
        ),
        examples="exp/{recipe}/examples/{shard}.npz",
        alignments=paths("exp/{recipe}/alignments/{last}/train/{shard}.npz"),
    output:
        out="exp/{recipe}/realignments/{shard}.npz",
        lessons="exp/{recipe}/lessons/{shard}.npz",
    log:
        "exp/{recipe}/logs/english_realignment.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(800, per_megabyte=1.2),
        runtime=need(5, per_hour=2),
    params:
        files=files,
        options=options("model", "alignment_scale", "alignment_beam"),
    shell:
        "stage english.teaching.realign {params.files:q} {params.options:q} 2> {log:q}"


rule english_head:
    """Train the head again on its own alignments: by frames, and then on whole paths."""
    input:
        head=choose(
            "round",
            refining="exp/{recipe}/acoustic/head.npz",
            sequences="exp/{recipe}/acoustic/large.refining.npz",
        ),
        examples=paths("exp/{recipe}/examples/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/realignments/{each_shard}.npz"),
    output:
        out="exp/{recipe}/acoustic/large.{round}.npz",
    log:
        "exp/{recipe}/logs/english_head.{round}.log",
    wildcard_constraints:
        round="refining|sequences",
    threads: value("training_processes")
    resources:
        mem_mb=need(2000, per_hour=3, per_process=True),
        runtime=need(20, per_hour=5),
    params:
        files=files,
        options=options("model", "round", "training_processes", epochs=value("epochs_of_round")),
    shell:
        "stage english.teaching.train_head {params.files:q} {params.options:q} 2>&1 | tee {log:q} >&2"


rule english_network:
    """Train the default model's network, with the head as its teacher, in the same two rounds."""
    input:
        data="exp/{recipe}/data/train",
        network=choose(
            "round",
            refining="{given_scorer}",
            sequences="exp/{recipe}/acoustic/default.refining.npz",
        ),
        features=paths("exp/{recipe}/filterbank/train/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/realignments/{each_shard}.npz"),
        lessons=paths("exp/{recipe}/lessons/{each_shard}.npz"),
    output:
        out="exp/{recipe}/acoustic/default.{round}.npz",
    log:
        "exp/{recipe}/logs/english_network.{round}.log",
    wildcard_constraints:
        round="refining|sequences",
    threads: value("training_processes")
    resources:
        mem_mb=need(2000, per_hour=1, per_process=True),
        runtime=need(20, per_hour=12),
    params:
        files=files,
        options=options(
            "model",
            "plentiful",
            "round",
            "training_processes",
            epochs=value("pupil_epochs_of_round"),
            noise=paths("exp/{recipe}/corpus/noise"),
            rooms=paths("exp/{recipe}/corpus/rooms"),
        ),
    shell:
        "stage english.teaching.train {params.files:q} {params.options:q} 2>&1 | tee {log:q} >&2"


rule english_tuning_set:
    """Take equally many dev utterances of each kind of speech."""
    input:
        data="exp/{recipe}/data/dev",
    output:
        out=directory("exp/{recipe}/subsets/tuning"),
    log:
        "exp/{recipe}/logs/english_tuning_set.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options(condition=None, most=value("tuning_utterances")),
    shell:
        "stage english.subsets.choose {params.files:q} {params.options:q} 2> {log:q}"


rule english_books:
    """Take the test set's books, in which the spotter is scored."""
    input:
        data="exp/{recipe}/data/test",
    output:
        out=directory("exp/{recipe}/subsets/books"),
    log:
        "exp/{recipe}/logs/english_books.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options(condition="librispeech", most=None),
    shell:
        "stage english.subsets.choose {params.files:q} {params.options:q} 2> {log:q}"


rule english_trigram:
    """Train the word trigram that both models carry."""
    input:
        corpus="exp/{recipe}/corpus",
        data="exp/{recipe}/data/train",
        held_out="exp/{recipe}/subsets/tuning",
    output:
        out="exp/{recipe}/ngrams/trigram.npz",
        summary="exp/{recipe}/ngrams/trigram.json",
    log:
        "exp/{recipe}/logs/english_trigram.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(10),
    params:
        files=files,
        options=options("model", "whole_lexicon"),
    shell:
        "stage english.trigram.train {params.files:q} {params.options:q} 2> {log:q}"


rule english_morphs:
    """Train the morph trigram of the general first stage."""
    input:
        corpus="exp/{recipe}/corpus",
        data="exp/{recipe}/data/train",
    output:
        out="exp/{recipe}/ngrams/morphs.npz",
    log:
        "exp/{recipe}/logs/english_morphs.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(10),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage english.trigram.train_morphs {params.files:q} {params.options:q} 2> {log:q}"


rule english_untuned:
    """Put one model's scorer and the trigrams in a folder."""
    input:
        acoustic=when(
            "is_kept",
            "exp/{recipe}/acoustic/starting_head.npz",
            otherwise="exp/{recipe}/acoustic/{size}.sequences.npz",
        ),
        trigram="exp/{recipe}/ngrams/trigram.npz",
        morphs="exp/{recipe}/ngrams/morphs.npz",
    output:
        out=directory("exp/{recipe}/models/{size}/untuned"),
    log:
        "exp/{recipe}/logs/english_untuned.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage english.folders.assemble {params.files:q} {params.options:q} 2> {log:q}"


rule english_results:
    """Gather the figures, and draw the report."""
    input:
        data="exp/{recipe}/data/summary.json",
        trigram="exp/{recipe}/ngrams/trigram.json",
        scores=paths(
            "exp/{recipe}/models/{each_size}/word_error.json",
            "exp/{recipe}/models/{each_size}/doubts.json",
            "exp/{recipe}/models/{each_size}/phones.json",
            "exp/{recipe}/models/{each_size}/spotting_{each_keyword_group}.json",
        ),
    output:
        out="exp/{recipe}/results.json",
        report="exp/{recipe}/report.html",
    log:
        "exp/{recipe}/logs/english_results.log",
    wildcard_constraints:
        recipe=recipes_for("bundle"),
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options("recipe", settings=value("all_settings")),
    shell:
        "stage english.results.gather {params.files:q} {params.options:q} 2> {log:q}"


rule english_install:
    """Replace the package's own models with these. No other rule asks for it."""
    input:
        default="exp/{recipe}/models/default/model",
        large="exp/{recipe}/models/large/model",
        results="exp/{recipe}/results.json",
    output:
        out="exp/{recipe}/installed.json",
    log:
        "exp/{recipe}/logs/english_install.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage english.folders.install {params.files:q} 2> {log:q}"


rule english_graphs:
    """Write the graphs and guesses that ship ready, for the installed models and domains."""
    output:
        out="exp/{recipe}/graphs.installed.json",
    log:
        "exp/{recipe}/logs/english_graphs.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(20),
    params:
        files=files,
    shell:
        "stage english.guesses.install {params.files:q} 2> {log:q}"
