# Word spotting and phone recognition, and the durations and words that they use.


wildcard_constraints:
    filler=r"[^/]+",
    group="main|short|unknown",
    scorer="gaussians|neural",


rule durations:
    """Train the hierarchical duration model."""
    input:
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
    output:
        out="exp/{recipe}/spotting/durations.json.gz",
    log:
        "exp/{recipe}/logs/durations.log",
    threads: 1
    resources:
        mem_mb=need(800, 1),
        runtime=need(5, 0.01),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage durations.train {params.files:q} {params.options:q} 2> {log:q}"


rule filler_words:
    """Choose the fillers' vocabulary, and train its bigram."""
    input:
        sentences="exp/{recipe}/data/sentences.txt",
        novels=novel_files,
    output:
        out="exp/{recipe}/spotting/fillers.arpa.gz",
    log:
        "exp/{recipe}/logs/filler_words.log",
    threads: 1
    resources:
        mem_mb=need(600, per_megabyte=100),
        runtime=need(5, per_megabyte=0.5),
    params:
        files=files,
        options=options("filler_vocabulary"),
    shell:
        "stage language.filler_words {params.files:q} {params.options:q} 2> {log:q}"


rule keywords:
    """Choose one set's keywords."""
    input:
        corpus=corpus_folder,
        data="exp/{recipe}/data/{set}",
    output:
        out="exp/{recipe}/spotting/keywords.{set}.json",
    log:
        "exp/{recipe}/logs/keywords.{set}.log",
    threads: 1
    resources:
        mem_mb=need(600, 20, of="test"),
        runtime=need(5),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage spotting.keywords {params.files:q} {params.options:q} 2> {log:q}"


rule spot_tuning:
    """Calibrate one filler's scores on the dev set."""
    input:
        trained="exp/{recipe}/trained",
        filler=filler_file,
        keywords="exp/{recipe}/spotting/keywords.dev.json",
        data="exp/{recipe}/data/dev",
        features=artifact("filterbank/dev/{shards}.npz"),
        alignments=artifact("alignments/{final}/dev/{shards}.npz"),
    output:
        out="exp/{recipe}/spotting/{filler}/tuned.json",
    log:
        "exp/{recipe}/logs/spot_tuning.{filler}.log",
    threads: 1
    resources:
        mem_mb=need(1000, 100, of="dev"),
        runtime=need(5, 3, of="dev"),
    params:
        files=files,
    shell:
        "stage spotting.tune {params.files:q} 2> {log:q}"


rule spot_scoring:
    """Spot one group of keywords in the test set."""
    input:
        trained="exp/{recipe}/trained",
        filler=filler_file,
        keywords="exp/{recipe}/spotting/keywords.test.json",
        data="exp/{recipe}/data/test",
        features=artifact("filterbank/test/{shards}.npz"),
        alignments=artifact("alignments/{final}/test/{shards}.npz"),
        tuned="exp/{recipe}/spotting/{filler}/tuned.json",
    output:
        out="exp/{recipe}/spotting/{filler}/{group}.json",
    log:
        "exp/{recipe}/logs/spot_scoring.{filler}.{group}.log",
    threads: 1
    resources:
        mem_mb=need(1000, 100, of="test"),
        runtime=need(5, 3, of="test"),
    params:
        files=files,
        options=options("group"),
    shell:
        "stage spotting.score {params.files:q} {params.options:q} 2> {log:q}"


rule phone_scoring:
    """Tune and score phone recognition with one scorer."""
    input:
        trained="exp/{recipe}/trained",
        acoustic=named_scorer_file,
        lexicon="exp/{recipe}/lexicon",
        dev="exp/{recipe}/data/dev",
        dev_features=artifact("filterbank/dev/{shards}.npz"),
        test="exp/{recipe}/data/test",
        test_features=artifact("filterbank/test/{shards}.npz"),
        timit=timit_if_judged,
    output:
        out="exp/{recipe}/phones/{scorer}.json",
    log:
        "exp/{recipe}/logs/phone_scoring.{scorer}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(40),
    params:
        files=files,
        options=options("phone_test_utterances"),
    shell:
        "stage phones.score {params.files:q} {params.options:q} 2> {log:q}"
