# What a job asks of a cluster. It grows with the hours of speech that the job reads, and doubles
# with each new attempt. docs/cluster.md has the measurements behind the figures.

import math


def hours_read(wildcards, name):
    """Of the job's own set or else of `name`, and of its shard if it has one.

    Until the corpus has been read they are unknown; Snakemake asks again before it submits a job.
    """
    path = Path("exp", wildcards.recipe, "data", "summary.json")
    if not path.is_file():
        return 0.0
    hours = json.loads(path.read_text())["sets"][wildcards.get("set") or name]["hours"]
    return hours / settings(wildcards.recipe)["shards"] if wildcards.get("shard") else hours


def need(base, per_hour=0, per_megabyte=0, of="train"):
    """So much for any job, more for each hour of speech, and more for each megabyte of input."""

    def amount(wildcards, input, attempt):
        paths = (Path(name) for name in input) if per_megabyte else ()
        files = (own for path in paths for own in (path.rglob("*") if path.is_dir() else [path]))
        megabytes = sum(own.stat().st_size for own in files if own.is_file()) / 1e6
        hours = hours_read(wildcards, of) if per_hour else 0
        return math.ceil((base + per_hour * hours + per_megabyte * megabytes) * 2 ** (attempt - 1))

    return amount
