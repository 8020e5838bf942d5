# Stage 9: error rates, results.json, report.html and the trained model.


rule scoring:
    """Score one system on the test set."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/test",
        domain=trained_domain,
        alignments=if_training(artifact("alignments/{final}/test/{shards}.npz")),
        hypotheses=decoded("test/{shards}.json"),
        networks=scored_networks,
        weights=decoded("weights.json"),
    output:
        out="exp/{recipe}/scores/{system}/stage{stage}.json",
        text="exp/{recipe}/scores/{system}/stage{stage}.txt",
    log:
        "exp/{recipe}/logs/scoring.{system}.{stage}.log",
    threads: 1
    resources:
        mem_mb=need(600, 50, of="test"),
        runtime=need(5, 1, of="test"),
    params:
        files=files,
        options=options("model", "system", "stage"),
    shell:
        "stage scoring.score {params.files:q} {params.options:q} 2> {log:q}"


rule results:
    """Gather every figure."""
    input:
        data="exp/{recipe}/data/summary.json",
        lexicon="exp/{recipe}/lexicon.json",
        iterations=if_training(all_iterations),
        alignments=if_training(artifact("alignments/{last}/train/{shards}.npz")),
        test_alignments=if_training(artifact("alignments/{final}/test/{shards}.npz")),
        perplexity=if_training("exp/{recipe}/grammar/perplexity.json"),
        landmarks=landmark_figures,
        graphs=all_graphs,
        scores=all_scores,
        spotting=if_training(all_spotting),
        phones=if_training(all_phone_scores),
        trees=if_training(tree_figures),
        lexicons=if_training(all_lexicons),
    output:
        out="exp/{recipe}/results.json",
    log:
        "exp/{recipe}/logs/results.log",
    wildcard_constraints:
        recipe=recipes_for("speech", "decoding"),
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(5),
    params:
        files=files,
        options=options("recipe", synthetic=is_synthetic, settings=all_settings),
    shell:
        "stage results.gather {params.files:q} {params.options:q} 2> {log:q}"


rule report_page:
    """Draw the report."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/test",
        landmarks=if_training(artifact("landmarks/test/{shards}.npz")),
        alignments=if_training(artifact("alignments/{final}/test/{shards}.npz")),
        results="exp/{recipe}/results.json",
    output:
        out="exp/{recipe}/report.html",
    log:
        "exp/{recipe}/logs/report_page.log",
    wildcard_constraints:
        recipe=recipes_for("speech", "decoding"),
    threads: 1
    resources:
        mem_mb=need(700, 20, of="test"),
        runtime=need(5),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage report.page {params.files:q} {params.options:q} 2> {log:q}"


rule trained_model:
    """Gather what was trained into a model's folder."""
    input:
        features="exp/{recipe}/features/dev/0.npz",
        acoustic=scorer_file("last"),
        durations="exp/{recipe}/spotting/durations.json.gz",
        words="exp/{recipe}/spotting/fillers.arpa.gz",
        grammar=artifact("grammar/{last}.npz"),
    output:
        out=directory("exp/{recipe}/trained"),
    log:
        "exp/{recipe}/logs/trained_model.log",
    wildcard_constraints:
        recipe=recipes_for("speech"),
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(5),
    params:
        files=files,
        options=options("model", "landmark_threshold"),
    shell:
        "stage export.gather {params.files:q} {params.options:q} 2> {log:q}"


rule model:
    """Add the n-grams and the tuned weights, which makes the folder that --model takes."""
    input:
        trained="exp/{recipe}/trained",
        fillers=all_calibrations,
        phones=all_phone_scores,
        weights=word_weights,
        words="exp/{recipe}/ngrams/word_ngram.npz",
        morphs="exp/{recipe}/ngrams/morph_ngram.npz",
    output:
        out=directory("exp/{recipe}/model"),
    log:
        "exp/{recipe}/logs/model.log",
    wildcard_constraints:
        recipe=recipes_for("speech"),
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(5),
    params:
        files=files,
    shell:
        "stage export.finish {params.files:q} 2> {log:q}"
