# Stage 6: ANGIE's probabilities, and their phone perplexity.


rule grammar_counts:
    """Count one shard's columns."""
    input:
        alignments=shard_alignments(),
        previous=shard_alignments(-1),
    output:
        out="exp/{recipe}/grammar/{iteration}/{shard}.npz",
        summary="exp/{recipe}/grammar/{iteration}/{shard}.json",
    log:
        "exp/{recipe}/logs/grammar_counts.{iteration}.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(500, 10),
        runtime=need(5, 0.1),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage grammar.count {params.files:q} {params.options:q} 2> {log:q}"


rule grammar:
    """Add the shards up, and log convergence."""
    input:
        counts=counted("npz"),
        tallies=counted("json"),
    output:
        out="exp/{recipe}/grammar/{iteration}.npz",
        summary="exp/{recipe}/grammar/{iteration}.json",
    log:
        "exp/{recipe}/logs/grammar.{iteration}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(5, per_megabyte=0.1),
    params:
        files=files,
        options=options("model", "iteration", "adapt", "most_bad_share"),
    shell:
        "stage grammar.train {params.files:q} {params.options:q} 2> {log:q}"


rule perplexity:
    """Compare ANGIE with a phone bigram and trigram on the test set."""
    input:
        grammar=artifact("grammar/{last}.npz"),
        train=artifact("alignments/{last}/train/{shards}.npz"),
        test=artifact("alignments/{final}/test/{shards}.npz"),
    output:
        out="exp/{recipe}/grammar/perplexity.json",
    log:
        "exp/{recipe}/logs/perplexity.log",
    threads: 1
    resources:
        mem_mb=need(600, 8),
        runtime=need(5, 0.02),
    params:
        files=files,
        options=options("model"),
    shell:
        "stage grammar.perplexity {params.files:q} {params.options:q} 2> {log:q}"
