# Builds what `align --rules` and `--assess` need, on the installed models.


rule variation_labels:
    """Align one shard of the native readers, and measure it for the phone classifier."""
    input:
        data="exp/{recipe}/data/train",
    output:
        features="exp/{recipe}/variation/filterbank/{shard}.npz",
        alignments="exp/{recipe}/variation/alignments/{shard}.npz",
    log:
        "exp/{recipe}/logs/variation_labels.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(1500),
        runtime=need(30),
    params:
        files=files,
        options=options("native_speech", "shard", "shards", "alignment_scale", "alignment_beam"),
    shell:
        "stage variation.classifier.label {params.files:q} {params.options:q} 2> {log:q}"


rule variation_first_classifier:
    """Train a phone classifier briefly on all those readers."""
    input:
        features=paths("exp/{recipe}/variation/filterbank/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/variation/alignments/{each_shard}.npz"),
    output:
        out="exp/{recipe}/variation/first_classifier.npz",
    log:
        "exp/{recipe}/logs/variation_first_classifier.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(30),
    params:
        files=files,
        options=options(
            start=None,
            readers=None,
            epochs=0.2,
            training_processes=1,
            noise=paths("exp/{recipe}/corpus/noise"),
            rooms=paths("exp/{recipe}/corpus/rooms"),
        ),
    shell:
        "stage variation.classifier.train {params.files:q} {params.options:q} 2> {log:q}"


rule variation_readers:
    """Tell the readers who sound an r after a vowel from those who do not."""
    input:
        data="exp/{recipe}/data/train",
        classifier="exp/{recipe}/variation/first_classifier.npz",
        features=paths("exp/{recipe}/variation/filterbank/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/variation/alignments/{each_shard}.npz"),
    output:
        out="exp/{recipe}/variation/readers.json",
    log:
        "exp/{recipe}/logs/variation_readers.log",
    threads: 1
    resources:
        mem_mb=need(1000),
        runtime=need(20),
    params:
        files=files,
    shell:
        "stage variation.classifier.choose_readers {params.files:q} 2> {log:q}"


rule variation_classifier:
    """Train the phone classifier on both kinds, with the labels of the second mended."""
    input:
        start="exp/{recipe}/variation/first_classifier.npz",
        readers="exp/{recipe}/variation/readers.json",
        features=paths("exp/{recipe}/variation/filterbank/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/variation/alignments/{each_shard}.npz"),
    output:
        out="exp/{recipe}/variation/phone_classifier.npz",
    log:
        "exp/{recipe}/logs/variation_classifier.log",
    threads: value("training_processes")
    resources:
        mem_mb=need(2000, per_process=True),
        runtime=need(120),
    params:
        files=files,
        options=options(
            "training_processes",
            epochs=value("classifier_epochs"),
            noise=paths("exp/{recipe}/corpus/noise"),
            rooms=paths("exp/{recipe}/corpus/rooms"),
        ),
    shell:
        "stage variation.classifier.train {params.files:q} {params.options:q} 2> {log:q}"


rule variation_lexical_sets:
    """List the words whose vowels the British dictionaries tell apart."""
    input:
        dictionaries=paths(
            "{corpora}/dictionaries/britfone.csv", "{corpora}/dictionaries/english_uk_mfa.dict"
        ),
    output:
        out="exp/{recipe}/variation/lexical_sets.txt.gz",
    log:
        "exp/{recipe}/logs/variation_lexical_sets.log",
    threads: 1
    resources:
        mem_mb=need(800),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage variation.lexical_sets.derive {params.files:q} 2> {log:q}"


rule variation_install:
    """Put the classifier and those lists in the package itself."""
    input:
        classifier="exp/{recipe}/variation/phone_classifier.npz",
        lexical_sets="exp/{recipe}/variation/lexical_sets.txt.gz",
    output:
        out="exp/{recipe}/variation/installed.json",
    log:
        "exp/{recipe}/logs/variation_install.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage variation.installing.classifier {params.files:q} 2> {log:q}"


rule assessment_examples:
    """Measure a share of the training learners' sentences, with the installed classifier."""
    input:
        data="exp/{recipe}/data/train",
        experts=paths("{corpora}/speechocean762/train/utt2score"),
    output:
        out="exp/{recipe}/variation/{size}/examples/{shard}.npz",
    log:
        "exp/{recipe}/logs/assessment_examples.{size}.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(1500),
        runtime=need(60),
    params:
        files=files,
        options=options("size", "shard", shards=2),
    shell:
        "stage variation.assessment.gather {params.files:q} {params.options:q} 2> {log:q}"


rule assessment_scorer:
    """Fit the scorer of pronunciation to the experts' scores."""
    input:
        examples=paths(
            "exp/{recipe}/variation/{size}/examples/0.npz",
            "exp/{recipe}/variation/{size}/examples/1.npz",
        ),
    output:
        out="exp/{recipe}/variation/{size}/scorer.npz",
    log:
        "exp/{recipe}/logs/assessment_scorer.{size}.log",
    threads: 1
    resources:
        mem_mb=need(1500),
        runtime=need(20),
    params:
        files=files,
        options=options("size"),
    shell:
        "stage variation.assessment.fit {params.files:q} {params.options:q} 2> {log:q}"


rule assessment_install:
    """Put that scorer in the package itself."""
    input:
        scorer="exp/{recipe}/variation/{size}/scorer.npz",
    output:
        out="exp/{recipe}/variation/{size}/installed.json",
    log:
        "exp/{recipe}/logs/assessment_install.{size}.log",
    threads: 1
    resources:
        mem_mb=need(1000),
        runtime=need(10),
    params:
        files=files,
        options=options("size"),
    shell:
        "stage variation.installing.scorer {params.files:q} {params.options:q} 2> {log:q}"


rule assessment_scores:
    """Correlate the installed scorer with the experts, on other speakers."""
    input:
        data="exp/{recipe}/data/{set}",
        experts=paths("{corpora}/speechocean762/train/utt2score"),
    output:
        out="exp/{recipe}/variation/{size}/{set}.json",
    log:
        "exp/{recipe}/logs/assessment_scores.{size}.{set}.log",
    threads: 1
    resources:
        mem_mb=need(1500),
        runtime=need(30),
    params:
        files=files,
        options=options("size"),
    shell:
        "stage variation.assessment.score {params.files:q} {params.options:q} 2> {log:q}"
