# Fits each bundled model's tuning on the tuning sets, and scores it, for english.smk.


rule english_search:
    """Fit the weights for recognising words."""
    input:
        untuned="exp/{recipe}/models/{size}/untuned",
        data="exp/{recipe}/subsets/tuning",
        features=paths("exp/{recipe}/filterbank/dev/{each_shard}.npz"),
    output:
        out="exp/{recipe}/models/{size}/search.json",
    log:
        "exp/{recipe}/logs/english_search.{size}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(30),
    params:
        files=files,
    shell:
        "stage calibration.search.tune {params.files:q} 2> {log:q}"


rule english_searching:
    """Add those weights, with which the spotter is then calibrated."""
    input:
        model="exp/{recipe}/models/{size}/untuned",
        groups="exp/{recipe}/models/{size}/search.json",
    output:
        out=directory("exp/{recipe}/models/{size}/searching"),
    log:
        "exp/{recipe}/logs/english_searching.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options(fillers=None, phones=None),
    shell:
        "stage calibration.folders.add_tuning {params.files:q} {params.options:q} 2> {log:q}"


rule english_rescoring:
    """Fit the weights of the large model's second pass."""
    input:
        trained="exp/{recipe}/models/large/searching",
        data="exp/{recipe}/subsets/tuning",
        features=paths("exp/{recipe}/filterbank/dev/{each_shard}.npz"),
    output:
        out="exp/{recipe}/models/large/rescoring.json",
    log:
        "exp/{recipe}/logs/english_rescoring.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(30),
    params:
        files=files,
    shell:
        "stage calibration.search.tune_rescoring {params.files:q} 2> {log:q}"


rule english_doubt:
    """Fit the aligner's confidences, and its test for a mismatch."""
    input:
        untuned="exp/{recipe}/models/{size}/untuned",
        data="exp/{recipe}/subsets/tuning",
        features=paths("exp/{recipe}/filterbank/dev/{each_shard}.npz"),
    output:
        out="exp/{recipe}/models/{size}/doubt.json",
    log:
        "exp/{recipe}/logs/english_doubt.{size}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(30),
    params:
        files=files,
    shell:
        "stage calibration.doubt.tune {params.files:q} 2> {log:q}"


rule english_keywords:
    """Choose a subset's keywords."""
    input:
        corpus="exp/{recipe}/corpus",
        data="exp/{recipe}/subsets/{subset}",
    output:
        out="exp/{recipe}/subsets/{subset}.keywords.json",
    log:
        "exp/{recipe}/logs/english_keywords.{subset}.log",
    threads: 1
    resources:
        mem_mb=need(600),
        runtime=need(10),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage calibration.reused.choose_keywords {params.files:q} {params.options:q} 2> {log:q}"


rule english_filler:
    """Calibrate the spotter with one filler."""
    input:
        trained="exp/{recipe}/models/{size}/searching",
        filler=paths("{filler_folder}/{filler}.yaml"),
        keywords="exp/{recipe}/subsets/tuning.keywords.json",
        data="exp/{recipe}/subsets/tuning",
        features=paths("exp/{recipe}/filterbank/dev/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/alignments/{final}/dev/{each_shard}.npz"),
        cases="exp/{recipe}/commands",
    output:
        out="exp/{recipe}/models/{size}/fillers/{filler}.json",
    log:
        "exp/{recipe}/logs/english_filler.{size}.{filler}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage calibration.reused.tune_spotter {params.files:q} 2> {log:q}"


rule english_phones:
    """Tune and score phone recognition."""
    input:
        trained="exp/{recipe}/models/{size}/untuned",
        acoustic=when(
            "is_kept",
            "exp/{recipe}/acoustic/starting_head.npz",
            otherwise="exp/{recipe}/acoustic/{size}.sequences.npz",
        ),
        lexicon="exp/{recipe}/lexicon",
        dev="exp/{recipe}/subsets/tuning",
        dev_features=paths("exp/{recipe}/filterbank/dev/{each_shard}.npz"),
        test="exp/{recipe}/subsets/books",
        test_features=paths("exp/{recipe}/filterbank/test/{each_shard}.npz"),
        timit=when("judges_on_timit", "{corpora}/timit-sample"),
    output:
        out="exp/{recipe}/models/{size}/phones.json",
    log:
        "exp/{recipe}/logs/english_phones.{size}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(40),
    params:
        files=files,
        options=options("phone_test_utterances"),
    shell:
        "stage calibration.reused.score_phones {params.files:q} {params.options:q} 2> {log:q}"


rule english_tuned:
    """Add the other fits, which makes the folder that --model takes."""
    input:
        model="exp/{recipe}/models/{size}/searching",
        groups=paths(
            "exp/{recipe}/models/{size}/doubt.json",
            when("rescores", "exp/{recipe}/models/large/rescoring.json"),
        ),
        fillers=paths("exp/{recipe}/models/{size}/fillers/{each_filler}.json"),
        phones="exp/{recipe}/models/{size}/phones.json",
    output:
        out=directory("exp/{recipe}/models/{size}/model"),
    log:
        "exp/{recipe}/logs/english_tuned.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage calibration.folders.add_tuning {params.files:q} 2> {log:q}"


rule english_word_error:
    """Recognise the test set."""
    input:
        trained="exp/{recipe}/models/{size}/searching",
        data="exp/{recipe}/data/test",
        features=paths("exp/{recipe}/filterbank/test/{each_shard}.npz"),
    output:
        out="exp/{recipe}/models/{size}/word_error.json",
    log:
        "exp/{recipe}/logs/english_word_error.{size}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage calibration.search.score {params.files:q} 2> {log:q}"


rule english_doubts:
    """Align the test set with right and wrong transcripts."""
    input:
        trained="exp/{recipe}/models/{size}/model",
        data="exp/{recipe}/data/test",
        features=paths("exp/{recipe}/filterbank/test/{each_shard}.npz"),
    output:
        out="exp/{recipe}/models/{size}/doubts.json",
    log:
        "exp/{recipe}/logs/english_doubts.{size}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage calibration.doubt.score {params.files:q} 2> {log:q}"


rule english_spotting:
    """Spot one group of keywords in the test set's books."""
    input:
        trained="exp/{recipe}/models/{size}/searching",
        filler=paths("{filler_folder}/{filler}.yaml"),
        keywords="exp/{recipe}/subsets/books.keywords.json",
        data="exp/{recipe}/subsets/books",
        features=paths("exp/{recipe}/filterbank/test/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/alignments/{final}/test/{each_shard}.npz"),
        tuned=paths("exp/{recipe}/models/{size}/fillers/{filler}.json"),
    output:
        out="exp/{recipe}/models/{size}/spotting_{group}.json",
    log:
        "exp/{recipe}/logs/english_spotting.{size}.{group}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(10),
    params:
        files=files,
        options=options("group"),
    shell:
        "stage calibration.reused.score_spotter {params.files:q} {params.options:q} 2> {log:q}"


rule english_calls:
    """Put the telephone calls into Kaldi's form."""
    output:
        out=directory("exp/{recipe}/calls"),
    log:
        "exp/{recipe}/logs/english_calls.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        script=paths("{workflow}/local/prepare_calls.py"),
        options=options("corpora"),
    shell:
        "py {params.script:q} {params.options:q} --out {output.out:q} 2> {log:q}"


rule english_transcription:
    """Fit how an installed model weighs Whisper's words, and its confidence in them."""
    input:
        data="exp/{recipe}/data/dev",
        calls="exp/{recipe}/calls",
    output:
        out="exp/{recipe}/transcription/{size}.json",
    log:
        "exp/{recipe}/logs/english_transcription.{size}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(40),
    params:
        files=files,
        options=options("size"),
    shell:
        "stage calibration.transcription.tune {params.files:q} {params.options:q} 2> {log:q}"


rule english_install_transcription:
    """Add that fit to the package's own model. No other rule asks for it."""
    input:
        fitted="exp/{recipe}/transcription/{size}.json",
    output:
        out="exp/{recipe}/transcription/{size}.installed.json",
    log:
        "exp/{recipe}/logs/english_install_transcription.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options("size"),
    shell:
        "stage calibration.transcription.install {params.files:q} {params.options:q} 2> {log:q}"
