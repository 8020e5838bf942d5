# Stage 9: error rates, results.json, report.html and the trained model.


rule scoring:
    """Score one system on the test set."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/test",
        alignments=artifact("alignments/{final}/test/{shards}.npz"),
        hypotheses=artifact("decode/{system}/stage{stage}/test/{shards}.json"),
        networks=scored_networks,
        weights="exp/{recipe}/decode/{system}/stage{stage}/weights.json",
    output:
        out="exp/{recipe}/scores/{system}/stage{stage}.json",
        text="exp/{recipe}/scores/{system}/stage{stage}.txt",
    log:
        "exp/{recipe}/logs/scoring.{system}.{stage}.log",
    resources:
        mem_mb=1000,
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
        iterations=all_iterations,
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
        test_alignments=artifact("alignments/{final}/test/{shards}.npz"),
        perplexity="exp/{recipe}/grammar/perplexity.json",
        landmarks=landmark_figures,
        graphs=all_graphs,
        scores=all_scores,
        spotting=all_spotting,
        phones=all_phone_scores,
    output:
        out="exp/{recipe}/results.json",
    log:
        "exp/{recipe}/logs/results.log",
    wildcard_constraints:
        recipe=recipes_for("speech"),
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("recipe", synthetic=is_synthetic, settings=all_settings),
    shell:
        "stage scoring.results {params.files:q} {params.options:q} 2> {log:q}"


rule report_page:
    """Draw the report."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/test",
        landmarks=artifact("landmarks/test/{shards}.npz"),
        alignments=artifact("alignments/{final}/test/{shards}.npz"),
        results="exp/{recipe}/results.json",
    output:
        out="exp/{recipe}/report.html",
    log:
        "exp/{recipe}/logs/report_page.log",
    wildcard_constraints:
        recipe=recipes_for("speech"),
    resources:
        mem_mb=1000,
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
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model", "landmark_threshold"),
    shell:
        "stage report.export {params.files:q} {params.options:q} 2> {log:q}"


rule model:
    """Add the tuned weights, which makes the folder that --model takes."""
    input:
        trained="exp/{recipe}/trained",
        fillers=all_calibrations,
        phones=all_phone_scores,
    output:
        out=directory("exp/{recipe}/model"),
    log:
        "exp/{recipe}/logs/model.log",
    wildcard_constraints:
        recipe=recipes_for("speech"),
    resources:
        mem_mb=2000,
    params:
        files=files,
    shell:
        "stage report.finish {params.files:q} 2> {log:q}"
