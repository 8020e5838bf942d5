"""What the commands cost."""

from __future__ import annotations

from pages.registry import Records, Rows, one, table

_JOBS = {
    "align": "Align",
    "spot": "Spot",
    "understand": "Understand",
    "recognize": "Recognise",
    "g2p": "Guess pronunciations",
}
_PARTS = {
    "start-up": "Start-up: imports, and loading the model",
    "reading audio": "Reading audio",
    "features": "Features",
    "network": "Network",
    "segment graph": "Landmarks, and the segments' scores",
    "transcript's graph": "The transcript's graph",
    "beam search": "Beam search",
    "near-best paths": "Near-best paths, networks and lattices",
    "second stage": "Second stage, with TINA",
    "results": "Confidences, results and output",
}


@table("speed")
def speed(records: Records) -> Rows:
    yield "Job", "Input", "ANGIE", "Peer", "Ratio", "Accuracy, %: ANGIE, peer", "MB: ANGIE, peer"
    for job, title in _JOBS.items():
        own, peer = (one(records, job=job, system=system) for system in ("angie", "peer"))
        slowest, fastest = (peer["cpu"] / end(own["each_run"]) for end in (max, min))
        yield (
            title,
            f"{own['size']:,} words" if job == "g2p" else f"{own['size'] / 60:.0f} minutes",
            round(own["per_second"]),
            round(peer["per_second"]) if peer["per_second"] >= 10 else peer["per_second"],
            f"{own['times_the_peer']:.1f} ({slowest:.1f} to {fastest:.1f})",
            f"{own['measure'].capitalize()} {own['accuracy']:.1f}, {peer['accuracy']:.1f}",
            (own["megabytes"], peer["megabytes"]),
        )


@table("speed")
def without_vnni(records: Records) -> Rows:
    yield "Held to AVX2", *_JOBS.values()
    yield (
        "Ratio",
        *(one(records, job=job, system="without_vnni")["times_the_peer"] for job in _JOBS),
    )


@table("first_calls")
def first_calls(calls: Records) -> Rows:
    yield "Wall clock", "First call ever, s", "Second, s", "MB: first, second"
    for call in calls:
        verb, comma, remark = call["command"].partition(",")
        yield f"`{verb}`{comma}{remark}", call["first"], call["second"], tuple(call["megabytes"])


@table("overheads")
def overheads(records: Records) -> Rows:
    (own,) = records
    rounds = f"{min(own['in_each_round']):.1f} to {max(own['in_each_round']):.1f}"
    yield "Other costs", ""
    yield "`angie --help`, s", own["help"]
    yield (
        "Aligning with two jobs: times as fast as one, the median round",
        own["gain_from_two_jobs"],
    )
    yield "The same, from the worst round to the best", rounds
    yield "Features alone, times real time", own["features"]
    yield "Features and the network's hidden layers, times real time", own["features_and_network"]


@table("shares")
def shares(jobs: Records) -> Rows:
    yield "%", *_JOBS.values()
    for part, title in _PARTS.items():
        yield title, *(one(jobs, job=job).get(part) for job in _JOBS)


@table("live", "live_large")
def live(default: Records, large: Records) -> Rows:
    yield "", "Recordings", "Right as files", "Right live", "Delay, s: median, 90th percentile"
    for title, parts, part in (
        ("Coffee orders", default, "orders"),
        ("The same over a talker, 10 dB down", default, "talk"),
        ("Coffee orders with `large`", large, "orders"),
        ("Wake phrases as keywords", default, "keywords"),
    ):
        own = one(parts, part=part)
        delays = f"{own['median_delay']:.2f}, {own['90th_percentile']:.2f}"
        yield title, own["recordings"], own["right_as_files"], own["right_live"], delays


@table("live")
def idle(parts: Records) -> Rows:
    yield (
        "Listening to two minutes of the noise alone",
        "% of a core",
        "Sounds taken for utterances",
    )
    for name in ("domain", "wake phrase and domain"):
        own = one(parts, part="idle")[name]
        yield f"With a {name}", own["percent_of_a_core"], own["events"]


@table("day")
def day(records: Records) -> Rows:
    (own,) = records
    starts = own["different_starts"]
    yield "Orders found, of 144", "Drift of their times, ms", "MB: after 1 hour, after 24"
    yield (
        own["orders"],
        round(1000 * (max(starts) - min(starts))),
        tuple(own["megabytes_after_1_and_24_hours"]),
    )


@table("home_assistant")
def home_assistant(parts: Records) -> Rows:
    own, server = one(parts, part="accuracy"), one(parts, part="server")
    count = own["of_each"]
    yield "**Synthetic** speech", ""
    yield "Commands with the right intent and values", f"{count - len(own['wrong'])} of {count}"
    yield "Other requests taken for commands", f"{len(own['taken'])} of {count}"
    yield "Loading the templates and hearing the first command, s", own["seconds_to_be_ready"]
    for name, title in (("1 clients", "1 client"), ("20 clients", "20 clients that stop at once")):
        median, longest = server[name]["median_and_longest_delay"]
        costs = f"{median:.2f} s, {longest:.2f} s; {server[name]['megabytes']} MB"
        yield f"`angie serve`, {title}: median and longest delay; memory", costs
