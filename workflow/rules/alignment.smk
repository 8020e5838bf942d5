# Stage 5: forced alignment with the models of the iteration before.


rule alignment:
    """Align one shard."""
    input:
        lexicon="exp/{recipe}/lexicon",
        data="exp/{recipe}/data/{set}",
        features=speech("features", "before", "{set}", "{shard}"),
        landmarks=speech("landmarks", "before", "{set}", "{shard}"),
        speakers=speech("speakers", "before", "{set}", "{shard}"),
        acoustic=scorer_file("before"),
        grammar=aligning_grammar,
    output:
        out="exp/{recipe}/alignments/{iteration}/{set}/{shard}.npz",
    log:
        "exp/{recipe}/logs/alignment.{iteration}.{set}.{shard}.log",
    threads: 1
    resources:
        mem_mb=need(700, 150),
        runtime=need(5, 2),
    params:
        files=files,
        options=options("model", "alignment_scale", "alignment_beam"),
    shell:
        "stage training.align {params.files:q} {params.options:q} 2> {log:q}"
