# Stage 1: the corpus as validated Kaldi data directories.


rule corpus:
    """Synthesise, download or find the corpus."""
    input:
        code=corpus_code,
    output:
        out=directory("exp/{recipe}/corpus"),
    log:
        "exp/{recipe}/logs/corpus.log",
    threads: 8
    resources:
        mem_mb=need(1000),
        runtime=need(120),
    params:
        command=corpus_command,
    shell:
        "py {params.command:q} --jobs {threads} --out {output.out:q} 2>&1 | tee {log:q} >&2"


rule data:
    """Validate the corpus, set bad utterances aside, and split off any missing set."""
    input:
        corpus=corpus_folder,
    output:
        out=[directory(f"exp/{{recipe}}/data/{name}") for name in SETS],
        summary="exp/{recipe}/data/summary.json",
    log:
        "exp/{recipe}/logs/data.log",
    threads: 8
    resources:
        mem_mb=need(1000, per_megabyte=0.01),
        runtime=need(10, per_megabyte=0.02),
    params:
        files=files,
        options=options("task", "allow_commands", "most_bad_share"),
        recordings=state_of_recordings,
    shell:
        "stage data.prepare {params.files:q} {params.options:q} --jobs {threads} 2> {log:q}"
