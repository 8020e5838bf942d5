# The head on a pretrained encoder, for `scorer: pretrained`.


rule starting_head:
    """Take the head of `model`, or make a new one from its network."""
    input:
        given=when("keeps_head", "{installed_head}", otherwise="{given_scorer}"),
        data="exp/{recipe}/data/train",
    output:
        out="exp/{recipe}/acoustic/starting_head.npz",
    log:
        "exp/{recipe}/logs/starting_head.log",
    threads: 1
    resources:
        mem_mb=need(1500),
        runtime=need(30),
    params:
        files=files,
        options=options("encoder"),
    shell:
        "stage pretrained.start {params.files:q} {params.options:q} 2> {log:q}"


rule head_examples:
    """Let the encoder hear one shard, clean and distorted."""
    input:
        data="exp/{recipe}/data/train",
        head="exp/{recipe}/acoustic/starting_head.npz",
        alignments=paths("exp/{recipe}/alignments/{last}/train/{shard}.npz"),
    output:
        out="exp/{recipe}/examples/{shard}.npz",
    log:
        "exp/{recipe}/logs/head_examples.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(1500, per_hour=2500),
        runtime=need(10, per_hour=12),
    params:
        files=files,
        options=options(
            "model",
            "plentiful",
            distorted_copies=value("copies_to_distort"),
            noise=when("is_bundle", "exp/{recipe}/corpus/noise", otherwise=value("noise")),
            rooms=when("is_bundle", "exp/{recipe}/corpus/rooms", otherwise=value("rooms")),
        ),
    shell:
        "stage pretrained.examples {params.files:q} {params.options:q} 2> {log:q}"


rule head:
    """Train the head on the last alignments. A killed run goes on where it stopped."""
    input:
        head="exp/{recipe}/acoustic/starting_head.npz",
        examples=paths("exp/{recipe}/examples/{each_shard}.npz"),
        alignments=paths("exp/{recipe}/alignments/{last}/train/{each_shard}.npz"),
    output:
        out="exp/{recipe}/acoustic/head.npz",
    log:
        "exp/{recipe}/logs/head.log",
    threads: value("training_threads")
    resources:
        mem_mb=need(2000, per_hour=3, per_process=True),
        runtime=need(20, per_hour=15),
    params:
        files=files,
        options=options("model", "training_processes", epochs=value("head_epochs"), round=None),
    shell:
        "stage pretrained.train {params.files:q} {params.options:q} 2>&1 | tee {log:q} >&2"
