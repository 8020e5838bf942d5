# Stage 1, continued: the text, the lexicon and the domain.


rule sentences:
    """Gather the text that language models learn from."""
    input:
        train=if_training("exp/{recipe}/data/train"),
        corpus=corpus_folder,
        text=setting("language_text"),
        novels=unless_training(novel_files),
        domain=unless_training(domain_source),
    output:
        out="exp/{recipe}/data/sentences.txt",
    log:
        "exp/{recipe}/logs/sentences.log",
    threads: 1
    resources:
        mem_mb=need(600, per_megabyte=30),
        runtime=need(5, per_megabyte=0.2),
    params:
        files=files,
        options=options("vocabulary"),
        domain=unless_training(state_of_own_domain),
    shell:
        "stage language.sentences {params.files:q} {params.options:q} 2> {log:q}"


rule lexicon:
    """Look up or guess every word."""
    input:
        data=[f"exp/{{recipe}}/data/{name}" for name in SETS],
        sentences="exp/{recipe}/data/sentences.txt",
        dictionary=own_dictionaries,
    output:
        out=directory("exp/{recipe}/lexicon"),
        summary="exp/{recipe}/lexicon.json",
    log:
        "exp/{recipe}/logs/lexicon.log",
    threads: 1
    resources:
        mem_mb=need(800, per_megabyte=30),
        runtime=need(10, per_megabyte=0.5),
    params:
        files=files,
        options=options("model"),
        model=state_of_pronunciations,
    shell:
        "stage language.lexicon {params.files:q} {params.options:q} 2> {log:q}"


rule domain:
    """Train TINA's probabilities on the text."""
    input:
        source=domain_source,
        corpus=corpus_folder,
        sentences=if_training("exp/{recipe}/data/sentences.txt"),
    output:
        out=directory("exp/{recipe}/domain"),
    log:
        "exp/{recipe}/logs/domain.log",
    threads: 1
    resources:
        mem_mb=need(600, per_megabyte=30),
        runtime=need(5, per_megabyte=0.1),
    params:
        files=files,
        domain=state_of_own_domain,
    shell:
        "stage language.domain {params.files:q} 2> {log:q}"


rule model_ngrams:
    """Train the word and morph trigrams that the model carries."""
    input:
        lexicon="exp/{recipe}/lexicon",
        sentences="exp/{recipe}/data/sentences.txt",
        novels=novel_files,
    output:
        words="exp/{recipe}/ngrams/word_ngram.npz",
        morphs="exp/{recipe}/ngrams/morph_ngram.npz",
    log:
        "exp/{recipe}/logs/model_ngrams.log",
    threads: 1
    resources:
        mem_mb=need(900, per_megabyte=120),
        runtime=need(5, per_megabyte=1),
    params:
        files=files,
        options=options("model", "vocabulary"),
    shell:
        "stage language.model_ngrams {params.files:q} {params.options:q} 2> {log:q}"
