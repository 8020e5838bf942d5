# Fits and scores the installed models' confidence in a meaning.


rule english_cases:
    """Make the commands, orders and queries on which understanding is fitted and scored."""
    input:
        data="exp/{recipe}/data/summary.json",
    output:
        out=directory("exp/{recipe}/commands"),
    log:
        "exp/{recipe}/logs/english_cases.log",
    threads: 2
    resources:
        mem_mb=need(2000),
        runtime=need(60),
    params:
        script=paths("{workflow}/local/prepare_commands.py"),
        data=subpath(input.data, parent=True),
        options=options("corpora"),
    shell:
        "py {params.script:q} {params.options:q} --data {params.data:q} --out {output.out:q}"
        " 2> {log:q}"


rule english_evidence:
    """Hear a share of the dev set's cases."""
    input:
        cases="exp/{recipe}/commands",
    output:
        out="exp/{recipe}/understanding/{size}/evidence/{shard}.json",
    log:
        "exp/{recipe}/logs/english_evidence.{size}.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(60),
    params:
        files=files,
        options=options("size", "shard", shards=2),
    shell:
        "stage commands.evidence.gather {params.files:q} {params.options:q} 2> {log:q}"


rule english_confidence:
    """Fit the weights of the evidence, leaving out domains and noises to choose among them."""
    input:
        evidence=paths(
            "exp/{recipe}/understanding/{size}/evidence/0.json",
            "exp/{recipe}/understanding/{size}/evidence/1.json",
        ),
    output:
        out="exp/{recipe}/understanding/{size}/weights.json",
    log:
        "exp/{recipe}/logs/english_confidence.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(20),
    params:
        files=files,
    shell:
        "stage commands.weights.tune {params.files:q} 2> {log:q}"


rule english_install_confidence:
    """Add that fit to the package's own model. No other rule asks for it."""
    input:
        weights="exp/{recipe}/understanding/{size}/weights.json",
    output:
        out="exp/{recipe}/understanding/{size}/installed.json",
    log:
        "exp/{recipe}/logs/english_install_confidence.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
        options=options("size"),
    shell:
        "stage commands.weights.install {params.files:q} {params.options:q} 2> {log:q}"


rule english_outcomes:
    """Understand a share of the test set's cases."""
    input:
        cases="exp/{recipe}/commands",
    output:
        out="exp/{recipe}/understanding/{size}/outcomes/{shard}.json",
    log:
        "exp/{recipe}/logs/english_outcomes.{size}.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(2000),
        runtime=need(60),
    params:
        files=files,
        options=options("size", "shard", shards=2),
    shell:
        "stage commands.scores.understand {params.files:q} {params.options:q} 2> {log:q}"


rule english_commands:
    """Count what was right, and what was wrongly acted on."""
    input:
        outcomes=paths(
            "exp/{recipe}/understanding/{size}/outcomes/0.json",
            "exp/{recipe}/understanding/{size}/outcomes/1.json",
        ),
    output:
        out="exp/{recipe}/understanding/{size}/scores.json",
    log:
        "exp/{recipe}/logs/english_commands.{size}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(10),
    params:
        files=files,
    shell:
        "stage commands.scores.gather {params.files:q} 2> {log:q}"
