# Stage 4: the flat start, and the Gaussian models of each iteration.


rule flat_start:
    """Make the first alignments with frame-level HMMs."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/train",
        features=artifact("features/train/{shards}.npz"),
        speakers="exp/{recipe}/features/train/speakers.npz",
    output:
        out="exp/{recipe}/flat_start.npz",
    log:
        "exp/{recipe}/logs/flat_start.log",
    resources:
        mem_mb=2000,
    params:
        files=files,
        options=options("model", "flat_start_minutes"),
    shell:
        "stage training.flat_start {params.files:q} {params.options:q} 2> {log:q}"


rule acoustics:
    """Train the segment and boundary models on an iteration's alignments."""
    input:
        features=artifact("features/train/{shards}.npz"),
        landmarks=artifact("landmarks/train/{shards}.npz"),
        speakers="exp/{recipe}/features/train/speakers.npz",
        alignments=training_alignments(),
    output:
        out="exp/{recipe}/acoustic/{iteration}.npz",
    log:
        "exp/{recipe}/logs/acoustics.{iteration}.log",
    resources:
        mem_mb=3000,
    params:
        files=files,
        options=options("model", "mixtures", "boundary_classes"),
    shell:
        "stage training.acoustics {params.files:q} {params.options:q} 2> {log:q}"


rule network:
    """Train the neural scorer on the last alignments. A killed run goes on where it stopped."""
    input:
        features=artifact("filterbank/train/{shards}.npz"),
        alignments=artifact("alignments/{last}/train/{shards}.npz"),
        teacher=teacher_file,
    output:
        out="exp/{recipe}/acoustic/network.npz",
    log:
        "exp/{recipe}/logs/network.log",
    threads: 8
    resources:
        mem_mb=3000,
    params:
        files=files,
        options=options("model", "epochs"),
    shell:
        "stage neural.train {params.files:q} {params.options:q} 2>&1 | tee {log:q} >&2"
