# Stage 1: the corpus as validated Kaldi data directories.


onstart:
    RECIPES.claim_folders()


rule download:
    """Download the corpus if it is missing: not on a compute node, which may be offline."""
    output:
        touch("exp/{recipe}/downloaded"),
    log:
        "exp/{recipe}/logs/download.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(120),
    params:
        script=paths("{workflow}/local/prepare_{corpus}.py"),
        options=options("corpora", "mirror"),
    shell:
        "py {params.script:q} {params.options:q} 2>&1 | tee {log:q} >&2"


rule corpus:
    """Synthesise the corpus, or put a public one into Kaldi's form."""
    input:
        downloaded=unless("is_synthetic", "exp/{recipe}/downloaded"),
        code=matching("{workflow}/local/{corpus}_*"),
    output:
        out=directory("exp/{recipe}/corpus"),
    log:
        "exp/{recipe}/logs/corpus.log",
    threads: 8
    resources:
        mem_mb=need(1000),
        runtime=need(120),
    params:
        script=paths("{workflow}/local/prepare_{corpus}.py"),
        options=choose(
            "kind_of_corpus",
            synthetic=options(
                "synthetic_utterances", "synthetic_voices", "synthetic_cities", "more_noise"
            ),
            in_noise=options("corpora", "mirror", "more_noise"),
            as_it_is=options("corpora", "mirror"),
        ),
    shell:
        "py {params.script:q} {params.options:q} --jobs {threads} --out {output.out:q}"
        " 2>&1 | tee {log:q} >&2"


rule listing:
    """Read the corpus's transcripts, and list its utterances in shards."""
    input:
        corpus=when("recordings", "{recordings}", otherwise="exp/{recipe}/corpus"),
    output:
        out=directory("exp/{recipe}/data/listing"),
    log:
        "exp/{recipe}/logs/listing.log",
    threads: 1
    resources:
        mem_mb=need(1000, per_megabyte=0.02),
        runtime=need(10, per_megabyte=0.005),
    params:
        files=files,
        options=options("task", "allow_commands", "shards"),
        recordings=value("state_of_recordings"),
    shell:
        "stage data.checks.listing {params.files:q} {params.options:q} 2> {log:q}"


rule audio_check:
    """Decode one shard's audio, to find what is damaged."""
    input:
        listing="exp/{recipe}/data/listing",
    output:
        out="exp/{recipe}/data/checks/{shard}.json",
    log:
        "exp/{recipe}/logs/audio_check.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(500),
        runtime=need(30),
    params:
        files=files,
        options=options("shard"),
    shell:
        "stage data.checks.check {params.files:q} {params.options:q} 2> {log:q}"


rule data:
    """Set bad utterances aside, and split off any missing set."""
    input:
        corpus=when("recordings", "{recordings}", otherwise="exp/{recipe}/corpus"),
        listing="exp/{recipe}/data/listing",
        checks=paths("exp/{recipe}/data/checks/{each_shard}.json"),
    output:
        out=[
            directory("exp/{recipe}/data/train"),
            directory("exp/{recipe}/data/dev"),
            directory("exp/{recipe}/data/test"),
        ],
        summary="exp/{recipe}/data/summary.json",
    log:
        "exp/{recipe}/logs/data.log",
    threads: 1
    resources:
        mem_mb=need(1000, per_megabyte=0.02),
        runtime=need(10),
    params:
        files=files,
        options=options("task", "most_bad_share"),
    shell:
        "stage data.sets.prepare {params.files:q} {params.options:q} 2> {log:q}"
