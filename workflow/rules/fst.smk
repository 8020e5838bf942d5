# Stage 7: the ANGIE-FST and the single-stage lexicon, each composed with its n-gram.


rule language_model:
    """Train an n-gram over words or morphs."""
    input:
        lexicon="exp/{recipe}/lexicon",
        sentences="exp/{recipe}/data/sentences.txt",
    output:
        out="exp/{recipe}/fst/{system}/lm.arpa",
    log:
        "exp/{recipe}/logs/language_model.{system}.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model", "system", "word_order"),
    shell:
        "stage graphs.language_model {params.files:q} {params.options:q} 2> {log:q}"


rule syllable_grammar:
    """Train the grammar that marks only stress."""
    input:
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
    output:
        out="exp/{recipe}/grammar/syllables.npz",
    log:
        "exp/{recipe}/logs/syllable_grammar.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model"),
    shell:
        "stage graphs.syllable_grammar {params.files:q} {params.options:q} 2> {log:q}"


rule fst:
    """Build, compose and optimise one system's graph."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/train",
        sentences="exp/{recipe}/data/sentences.txt",
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
        grammar=system_grammar,
        language_model="exp/{recipe}/fst/{system}/lm.arpa",
    output:
        lexicon_fst="exp/{recipe}/fst/{system}/lexicon.fst",
        composed_fst="exp/{recipe}/fst/{system}/composed.fst",
        out="exp/{recipe}/fst/{system}/search.npz",
        summary="exp/{recipe}/fst/{system}/size.json",
    log:
        "exp/{recipe}/logs/fst.{system}.log",
    resources:
        mem_mb=2000,
    params:
        files=files,
        options=options("model", "system", "generated_variants", "angie_prior"),
    shell:
        "stage graphs.build {params.files:q} {params.options:q} 2> {log:q}"
