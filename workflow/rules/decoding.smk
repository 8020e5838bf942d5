# Stage 8: two-stage decoding, and the single-stage recogniser. Weights are tuned on dev.


rule tune_stage_one:
    """Choose the weights of a first or single stage."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/dev",
        domain=domain_if_words,
        features=speech("features", "last", "dev", "{shards}"),
        landmarks=speech("landmarks", "last", "dev", "{shards}"),
        speakers=speech("speakers", "last", "dev", "{shards}"),
        acoustic=scorer_file("last"),
        graph=artifact("fst/{system}/{graphs}.npz"),
    output:
        out="exp/{recipe}/decode/{system}/stage1/weights.json",
    log:
        "exp/{recipe}/logs/tune_stage_one.{system}.log",
    threads: 1
    resources:
        mem_mb=need(1500, per_megabyte=3),
        runtime=need(30, per_megabyte=0.05),
    params:
        files=files,
        options=options(
            "model",
            "system",
            "acoustic_scales",
            "unit_bonuses",
            "beam",
            "max_theories",
            "nbest",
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
        graph=artifact("fst/words/{graphs}.npz"),
        weights="exp/{recipe}/decode/words/stage1/weights.json",
    output:
        out="exp/{recipe}/decode/words/stage1/test/{shard}.json",
    log:
        "exp/{recipe}/logs/single_stage.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(1000, per_megabyte=4),
        runtime=need(5, 15, of="test"),
    params:
        files=files,
        options=options(
            "beam",
            "max_theories",
            nbest=nbest_if_understanding,
            network_beam=None,
            network_arcs=None,
            networks=None,
        ),
    shell:
        "stage decoding.first_stage {params.files:q} {params.options:q} 2> {log:q}"


rule stage_one:
    """Recognise one shard's morphs, and write its phone networks."""
    input:
        features=speech("features", "last", "{set}", "{shard}"),
        landmarks=speech("landmarks", "last", "{set}", "{shard}"),
        speakers=speech("speakers", "last", "{set}", "{shard}"),
        acoustic=scorer_file("last"),
        graph=artifact("fst/{system}/{graphs}.npz"),
        weights="exp/{recipe}/decode/{system}/stage1/weights.json",
    output:
        out="exp/{recipe}/decode/{system}/stage1/{set}/{shard}.json",
        networks="exp/{recipe}/decode/{system}/networks/{set}/{shard}.npz",
    log:
        "exp/{recipe}/logs/stage_one.{system}.{set}.{shard}.log",
    wildcard_constraints:
        system=r"morph\d+",
    threads: 1
    resources:
        mem_mb=need(1000, per_megabyte=4),
        runtime=need(5, 15, of="test"),
    params:
        files=files,
        options=options("beam", "max_theories", "network_beam", "network_arcs", nbest=1),
    shell:
        "stage decoding.first_stage {params.files:q} {params.options:q} 2> {log:q}"


rule tune_stage_two:
    """Choose a second stage's weights."""
    input:
        data="exp/{recipe}/data/dev",
        domain=trained_domain,
        words="exp/{recipe}/fst/words/columns.npz",
        grammar=last_grammar,
        durations=durations_if_weighed,
        networks=artifact("decode/{system}/networks/dev/{shards}.npz"),
    output:
        out="exp/{recipe}/decode/{system}/stage{stage}/weights.json",
    log:
        "exp/{recipe}/logs/tune_stage_two.{system}.{stage}.log",
    wildcard_constraints:
        stage="2|2_tina",
    threads: 1
    resources:
        mem_mb=need(800, per_megabyte=3),
        runtime=need(30, per_megabyte=0.1),
    params:
        files=files,
        options=options(
            "model",
            "stage",
            "acoustic_scales",
            "unit_bonuses",
            "angie_weights",
            "duration_weights",
            "tina_shares",
            "stage_two_beam",
            "stage_two_theories",
            "tuning_utterances",
        ),
    shell:
        "stage second.tune {params.files:q} {params.options:q} 2> {log:q}"


rule stage_two:
    """Search one shard's networks with word-level ANGIE and the n-gram, or TINA too."""
    input:
        domain=trained_domain,
        words="exp/{recipe}/fst/words/columns.npz",
        grammar=last_grammar,
        durations=durations_if_weighed,
        networks="exp/{recipe}/decode/{system}/networks/test/{shard}.npz",
        weights="exp/{recipe}/decode/{system}/stage{stage}/weights.json",
    output:
        out="exp/{recipe}/decode/{system}/stage{stage}/test/{shard}.json",
    log:
        "exp/{recipe}/logs/stage_two.{system}.{stage}.{shard}.log",
    wildcard_constraints:
        stage="2|2_tina",
    threads: 1
    resources:
        mem_mb=need(800, per_megabyte=3),
        runtime=need(5, 15, of="test"),
    params:
        files=files,
        options=options("model", "stage", "stage_two_beam", "stage_two_theories"),
    shell:
        "stage second.decode {params.files:q} {params.options:q} 2> {log:q}"
