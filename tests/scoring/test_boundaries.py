from angie.scoring.boundaries import Unit, timing, to_arpabet


def test_closures_join_their_releases_and_phones_fold():
    labels = "h# q ax kcl tcl t dcl jh en dx epi pau".split()
    assert to_arpabet((label, at, at + 1) for at, label in enumerate(labels)) == [
        Unit("ah", 2, 3), Unit("k", 3, 4, True), Unit("t", 4, 6), Unit("jh", 6, 8), Unit("n", 8, 9),
        Unit("dx", 9, 10),
    ]  # fmt: skip


def test_times_are_compared_over_paired_starts_and_ends():
    reference = [Unit("a", 0, 0.1), Unit("b", 0.1, 0.2), Unit("c", 0.2, 0.3)]
    figures = timing([(reference, [Unit("a", 0, 0.14), Unit("c", 0.2, 0.3)])])
    assert (figures["mean_ms"], figures["within_25_ms"], figures["labels_differ"]) == (10, 75, 33.3)
