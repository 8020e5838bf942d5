# Stage 1: the corpus as validated Kaldi data directories, and an entry for each of its words.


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
        mem_mb=1000,
    params:
        command=corpus_command,
    shell:
        "py {params.command:q} --jobs {threads} --out {output.out:q} 2>&1 | tee {log:q} >&2"


rule data:
    """Validate the corpus, and split off the dev and test sets if it has none."""
    input:
        corpus=corpus_folder,
    output:
        out=[directory(f"exp/{{recipe}}/data/{name}") for name in SETS],
        summary="exp/{recipe}/data/summary.json",
    log:
        "exp/{recipe}/logs/data.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        recordings=state_of_recordings,
    shell:
        "stage data.prepare {params.files:q} 2> {log:q}"


rule sentences:
    """Gather the text that language models learn from."""
    input:
        train="exp/{recipe}/data/train",
        corpus=corpus_folder,
        text=setting("language_text"),
    output:
        out="exp/{recipe}/data/sentences.txt",
    log:
        "exp/{recipe}/logs/sentences.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
    shell:
        "stage data.sentences {params.files:q} 2> {log:q}"


rule lexicon:
    """Look up or guess every word."""
    input:
        data=[f"exp/{{recipe}}/data/{name}" for name in SETS],
        sentences="exp/{recipe}/data/sentences.txt",
        dictionary=setting("dictionary"),
    output:
        out=directory("exp/{recipe}/lexicon"),
        summary="exp/{recipe}/lexicon.json",
    log:
        "exp/{recipe}/logs/lexicon.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model"),
        model=state_of_pronunciations,
    shell:
        "stage data.lexicon {params.files:q} {params.options:q} 2> {log:q}"
