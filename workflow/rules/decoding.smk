# Stage 8: two-stage decoding, and the single-stage recogniser. Weights are tuned on dev.


rule tune_stage_one:
    """Choose the weights of a first or single stage."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/dev",
        features=speech("features", "last", "dev", "{shards}"),
        landmarks=speech("landmarks", "last", "dev", "{shards}"),
        speakers=speech("speakers", "last", "dev", "{shards}"),
        acoustic=scorer_file("last"),
        graph="exp/{recipe}/fst/{system}/search.npz",
    output:
        out="exp/{recipe}/decode/{system}/stage1/weights.json",
    log:
        "exp/{recipe}/logs/tune_stage_one.{system}.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options(
            "model",
            "system",
            "acoustic_scales",
            "unit_bonuses",
            "beam",
            "max_theories",
            "tuning_utterances",
        ),
    shell:
        "stage decoding.tune_first {params.files:q} {params.options:q} 2> {log:q}"


rule single_stage:
    """Recognise one shard's words in one pass."""
    input:
        features=speech("features", "last", "test", "{shard}"),
        landmarks=speech("landmarks", "last", "test", "{shard}"),
        speakers=speech("speakers", "last", "test", "{shard}"),
        acoustic=scorer_file("last"),
        graph="exp/{recipe}/fst/words/search.npz",
        weights="exp/{recipe}/decode/words/stage1/weights.json",
    output:
        out="exp/{recipe}/decode/words/stage1/test/{shard}.json",
    log:
        "exp/{recipe}/logs/single_stage.{shard}.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("beam", "max_theories", network_beam=None, network_arcs=None, networks=None),
    shell:
        "stage decoding.first_stage {params.files:q} {params.options:q} 2> {log:q}"


rule stage_one:
    """Recognise one shard's morphs, and write its phone networks."""
    input:
        features=speech("features", "last", "{set}", "{shard}"),
        landmarks=speech("landmarks", "last", "{set}", "{shard}"),
        speakers=speech("speakers", "last", "{set}", "{shard}"),
        acoustic=scorer_file("last"),
        graph="exp/{recipe}/fst/{system}/search.npz",
        weights="exp/{recipe}/decode/{system}/stage1/weights.json",
    output:
        out="exp/{recipe}/decode/{system}/stage1/{set}/{shard}.json",
        networks="exp/{recipe}/decode/{system}/networks/{set}/{shard}.npz",
    log:
        "exp/{recipe}/logs/stage_one.{system}.{set}.{shard}.log",
    wildcard_constraints:
        system=r"morph\d+",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("beam", "max_theories", "network_beam", "network_arcs"),
    shell:
        "stage decoding.first_stage {params.files:q} {params.options:q} 2> {log:q}"


rule tune_stage_two:
    """Choose the second stage's weights."""
    input:
        lexicon="exp/{recipe}/lexicon",
        grammar=artifact("grammar/{last}.npz"),
        language_model="exp/{recipe}/fst/words/lm.arpa",
        data="exp/{recipe}/data/dev",
        networks=artifact("decode/{system}/networks/dev/{shards}.npz"),
    output:
        out="exp/{recipe}/decode/{system}/stage2/weights.json",
    log:
        "exp/{recipe}/logs/tune_stage_two.{system}.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options(
            "model",
            "acoustic_scales",
            "unit_bonuses",
            "angie_weights",
            "angie_prior",
            "stage_two_beam",
            "stage_two_theories",
            "tuning_utterances",
        ),
    shell:
        "stage decoding.tune_second {params.files:q} {params.options:q} 2> {log:q}"


rule stage_two:
    """Search one shard's networks with word-level ANGIE and the word n-gram."""
    input:
        lexicon="exp/{recipe}/lexicon",
        grammar=artifact("grammar/{last}.npz"),
        language_model="exp/{recipe}/fst/words/lm.arpa",
        networks="exp/{recipe}/decode/{system}/networks/test/{shard}.npz",
        weights="exp/{recipe}/decode/{system}/stage2/weights.json",
    output:
        out="exp/{recipe}/decode/{system}/stage2/test/{shard}.json",
    log:
        "exp/{recipe}/logs/stage_two.{system}.{shard}.log",
    resources:
        mem_mb=1000,
    params:
        files=files,
        options=options("model", "angie_prior", "stage_two_beam", "stage_two_theories"),
    shell:
        "stage decoding.second_stage {params.files:q} {params.options:q} 2> {log:q}"
