# Stage 6: ANGIE's probabilities, and their phone perplexity.


rule grammar:
    """Count an iteration's columns, and log convergence."""
    input:
        alignments=training_alignments(),
        previous=training_alignments(-1),
    output:
        out="exp/{recipe}/grammar/{iteration}.npz",
        summary="exp/{recipe}/grammar/{iteration}.json",
    log:
        "exp/{recipe}/logs/grammar.{iteration}.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model", "iteration", "adapt"),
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
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model"),
    shell:
        "stage grammar.perplexity {params.files:q} {params.options:q} 2> {log:q}"
