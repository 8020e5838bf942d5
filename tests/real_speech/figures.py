"""Runs the verbs on the slices. Each trial gives figures by name, and lower is always better."""

import itertools
import json
import re
from collections import Counter

import numpy as np
import soundfile
from builders import command
from real_speech.slices import COMMANDS, WAKE_PHRASES, spread
from serving import served

from angie.scoring.boundaries import Unit, timing, to_arpabet
from angie.scoring.error_rates import distance

DOUBTFUL = 0.5


class Verbs:
    """The command line, with one of the bundled models."""

    def __init__(self, model, slices):
        self.model_flags = [] if model == "default" else ["--model", model]
        self.slices = slices
        self.folder = slices.folder / model
        self.folder.mkdir(exist_ok=True)

    def records(self, verb, *arguments, stdin=None):
        result = command(verb, *self.model_flags, *arguments, stdin=stdin)
        assert result.exit_code == 0, result.stderr
        return [json.loads(line) for line in result.stdout.splitlines()]

    def paired(self, verb, cases, *flags):
        """Each recording's record, with what is said in it."""
        records = {record["audio"]: record for record in self.records(verb, *cases, *flags)}
        return [(records[str(path)], said) for path, said in cases.items()]

    def aligned(self, name, texts, *flags):
        """The tiers of each recording under its text, or None where it is a mismatch."""
        pairs, out = self.folder / name, self.folder / f"{name}_aligned"
        pairs.mkdir()
        for number, (path, text) in enumerate(texts.items()):
            (pairs / f"{number}.wav").symlink_to(path)
            (pairs / f"{number}.txt").write_text(text)
        result = command("align", *self.model_flags, pairs, "-o", out, "--format", "json", *flags)
        paths = [out / f"{number}.json" for number in range(len(texts))]
        tiers = [json.loads(path.read_text())["tiers"] if path.exists() else None for path in paths]
        assert result.stderr.count("mismatch") >= tiers.count(None), result.stderr
        return tiers

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path


def words_of(text):
    return text.lower().split()


def units(intervals):
    return [Unit(interval["label"], interval["start"], interval["end"]) for interval in intervals]


def arpabet(phones):
    return to_arpabet(phone[:3] for phone in phones)


def text_of(words):
    return " ".join(word.label for word in words)


def align_sentences(verbs):
    timit = verbs.slices.timit
    found = verbs.aligned("timit", {path: text_of(words) for path, (words, _) in timit.items()})
    pairs = list(zip(timit.values(), found, strict=True))
    words = timing((said, units(tiers["words"])) for (said, _), tiers in pairs)
    phones = timing((arpabet(said), arpabet(units(tiers["phones"]))) for (_, said), tiers in pairs)
    return {
        "TIMIT: word boundaries, mean ms": words["mean_ms"],
        "TIMIT: phone boundaries, mean ms": phones["mean_ms"],
        "TIMIT: phones that differ, %": phones["labels_differ"],
    }


def align_a_long_recording(verbs):
    timit = verbs.slices.timit
    path, starts = verbs.slices.joined("timit_joined", timit, pause=0.5)
    said = [
        Unit(word.label, start + word.start, start + word.end)
        for start, (words, _) in zip(starts, timit.values(), strict=True)
        for word in words
    ]
    (tiers,) = verbs.aligned("timit_joined", {path: text_of(said)})
    found = units(tiers["words"])
    return {
        "TIMIT in one file: word boundaries, mean ms": timing([(said, found)])["mean_ms"],
        "TIMIT in one file: words left out": len(said) - len(found),
    }


def align_across_interruptions(verbs):
    """Other talkers in one pause, with their text in another."""
    slices = verbs.slices
    paths, lines = list(slices.timit), [text_of(words) for words, _ in slices.timit.values()]
    paths[8:8] = list(slices.volunteers)[:10]
    lines[16:16] = slices.books.values()
    path, starts = slices.joined("interrupted", paths[:34], pause=0.5)
    said = [
        Unit(word.label, start + word.start, start + word.end)
        for start, sentence in zip(starts, paths, strict=False)
        for word in slices.timit.get(sentence, [[]])[0]
    ]
    (tiers,) = verbs.aligned("interrupted", {path: " ".join(lines[:36])})
    found = units(tiers["words"])
    right = sum(
        any(a.label == b.label and abs(a.start - b.start) < 0.1 for b in found) for a in said
    )
    return {
        "TIMIT, interrupted: words not in their place": len(said) - right,
        "TIMIT, interrupted: other words placed": len(found) - right,
    }


def align_lone_words(verbs):
    right = verbs.slices.commands
    wrong = {path: COMMANDS[COMMANDS.index(word) - 3] for path, word in right.items()}
    return {
        "one word: right ones refused": verbs.aligned("lone_right", right).count(None),
        "one word: wrong ones accepted": sum(map(bool, verbs.aligned("lone_wrong", wrong))),
    }


def align_everyday_speech(verbs):
    slices = verbs.slices
    right = slices.learners | slices.calls
    found = verbs.aligned("right", right)
    words = [word for tiers in found if tiers for word in tiers["words"]]
    trusted = sum(word["confidence"] >= DOUBTFUL and not word["mark"] for word in words)
    spoken = sum(word[0] not in "[<" for text in right.values() for word in text.split())
    texts = list(slices.learners.values())
    wrong = dict(zip(slices.learners, texts[1:] + texts[:1], strict=True))
    return {
        "learners and calls: transcripts refused": found.count(None),
        "learners and calls: words doubted or left out": spoken - trusted,
        "learners: others' transcripts accepted": sum(map(bool, verbs.aligned("wrong", wrong))),
    }


def align_accents(verbs):
    groups = verbs.slices.accents
    text = next(iter(groups)).with_name("paragraph.txt").read_text()
    found = verbs.aligned(
        "accents", dict.fromkeys(groups, text), "--rules=accents", "--rules=learners"
    )
    has_r, has_th = Counter(), Counter()
    for group, tiers in zip(groups.values(), found, strict=True):
        for word in tiers["words"]:
            said = [
                p["label"] for p in tiers["phones"] if word["start"] <= p["start"] < word["end"]
            ]
            if word["label"] in ("store", "her", "for", "brother"):
                has_r[group, said[-1] in ("r", "er", "axr")] += 1
            if word["label"] in ("things", "thick", "three"):
                has_th[group == "learner", said[0] == "th"] += 1
    return {
        "rhotic speakers: r not heard": has_r["rhotic", False],
        "non-rhotic speakers: r heard": has_r["non-rhotic", True],
        "natives: th replaced": has_th[False, False],
        "learners: th not replaced": has_th[True, True],
    }


def align_and_assess(verbs):
    found = verbs.aligned("assessed", verbs.slices.learners, "--assess")
    ours = np.array([word["score"] for tiers in found for word in tiers["words"]])
    theirs = [word.score for sentence in verbs.slices.experts for word in sentence.words]
    error = round(100 * float(np.sqrt(np.mean((ours - theirs) ** 2))), 1)
    return {"learners: words' scores, root mean square error in 100": error}


def phones(verbs):
    errors = 0
    for record, (_, said) in verbs.paired("phones", verbs.slices.timit):
        both = arpabet(said), arpabet(units(record["phones"]))
        errors += distance(*([phone.label for phone in side] for side in both))
    return {"TIMIT: phone errors": errors}


def word_errors(verbs, cases, *flags):
    pairs = verbs.paired("recognize", cases, *flags)
    return sum(distance(words_of(said), record["text"].split()) for record, said in pairs)


def recognize(verbs):
    return {
        f"{name}: word errors": word_errors(verbs, getattr(verbs.slices, name))
        for name in ("books", "volunteers", "learners")
    }


def recognize_and_rescore(verbs):
    cases = dict(spread(list(verbs.slices.volunteers.items()), 12))
    return {"volunteers: word errors": word_errors(verbs, cases, "--rescore")}


def transcribe(verbs):
    """Each is one long recording, since Whisper takes as long for a second as for thirty."""
    figures = {}
    for name in ("calls", "learners"):
        cases = dict(list(getattr(verbs.slices, name).items())[: 4 if name == "calls" else 12])
        path, _ = verbs.slices.joined(f"{name}_joined", cases, pause=0.5)
        (record,) = verbs.records("transcribe", path)
        said = [word for word in words_of(" ".join(cases.values())) if word[0] not in "[<"]
        figures[f"{name}: word errors"] = distance(said, [w["label"] for w in record["words"]])
    return figures


def misses_and_false_alarms(verbs, cases, keywords):
    listed = verbs.write("keywords.txt", "\n".join(keywords))
    records = verbs.records("spot", *cases, "--keywords", listed)
    found = Counter((record["audio"], record["keyword"]) for record in records)
    said = Counter()
    for (path, text), keyword in itertools.product(cases.items(), keywords):
        said[str(path), keyword] = len(re.findall(rf"(?<!\S){keyword}(?!\S)", text.lower()))
    return (said - found).total(), (found - said).total()


def spot(verbs):
    slices = verbs.slices
    cases = slices.volunteers | slices.learners
    keywords = sorted({word for text in cases.values() for word in words_of(text) if len(word) > 5})
    missed, false_alarms = misses_and_false_alarms(verbs, cases, keywords)
    wake_missed, _ = misses_and_false_alarms(verbs, slices.wake_phrases, WAKE_PHRASES)
    return {
        "volunteers and learners: keywords missed": missed,
        "volunteers and learners: false alarms": false_alarms,
        "wake phrases: missed": wake_missed,
    }


def not_exact(verbs, orders, *flags):
    pairs = verbs.paired("understand", orders, "--domain", "coffee", *flags)
    return sum(record["slots"] != slots for record, slots in pairs)


def accepted(verbs, cases, domain):
    pairs = verbs.paired("understand", cases, "--domain", domain, "--no-rescore")
    return sum(record["domain"] is not None for record, _ in pairs)


def understand_orders(verbs):
    """Whisper's decoder is slow, so it is asked only here at 12 dB, by `listen` and by `serve`."""
    slices = verbs.slices
    general = not_exact(verbs, slices.orders, "--first-stage", "general", "--no-rescore")
    return {
        "orders in a kitchen at 12 dB: not exact": not_exact(verbs, slices.orders_at_12_db),
        "orders in a kitchen at 3 dB: not exact": not_exact(
            verbs, slices.orders_at_3_db, "--no-rescore"
        ),
        "orders, by the general first stage: not exact": general,
        "learners: taken for orders": accepted(verbs, slices.learners, "coffee"),
    }


def one_slot_domain(verbs, name, phrases):
    verbs.write(f"{name}/domain.yaml", "intents: [SENTENCE]\nslots: [SAID]\n")
    rules = f"SENTENCE -> SAID\nSAID -> {' | '.join(phrases)}\n"
    return verbs.write(f"{name}/said.rules", rules).parent


def not_understood(verbs, cases, domain):
    pairs = verbs.paired("understand", cases, "--domain", domain, "--no-rescore")
    return sum(
        record["domain"] is None or words_of(record["text"]) != words_of(said)
        for record, said in pairs
    )


def understand_commands(verbs):
    slices, domain = verbs.slices, one_slot_domain(verbs, "commands", COMMANDS)
    return {
        "one-word commands: not right": not_understood(verbs, slices.commands, domain),
        "other words and noise: accepted": accepted(verbs, slices.other_words, domain),
    }


def understand_sentences(verbs):
    """Rules and templates each have a grammar of their own kind."""
    cases = verbs.slices.learners
    sentences = [text.lower() for text in (cases | verbs.slices.volunteers).values()]
    grammar = one_slot_domain(verbs, "sentences", sentences)
    templates = {"language": "en", "intents": {"Say": {"data": [{"sentences": sentences}]}}}
    template_file = verbs.write("sentences.json", json.dumps(templates))
    return {
        "learners, in a large grammar: not right": not_understood(verbs, cases, grammar),
        "learners, in templates: not right": not_understood(verbs, cases, template_file),
    }


def listen(verbs):
    orders = dict(spread(list(verbs.slices.orders_at_3_db.items()), 8))
    path, starts = verbs.slices.joined("orders_joined", orders, pause=1.5)
    heard = [[] for _ in orders]
    for event in verbs.records("listen", "-", "--domain", "coffee", stdin=path.read_bytes()):
        if event["domain"]:
            middle = (event["start"] + event["end"]) / 2
            heard[np.searchsorted(starts, middle) - 1].append(event["slots"])
    wrong = sum(found != [slots] for found, slots in zip(heard, orders.values(), strict=True))
    return {"orders in a kitchen at 3 dB: not exact": wrong}


def serve(verbs):
    slices, domain = verbs.slices, one_slot_domain(verbs, "served", COMMANDS)
    commands = spread(list(slices.commands.items()), 20)
    wake_phrases = spread(list(slices.wake_phrases.items()), 9)
    wake_flags = [f"--wake={phrase}" for phrase in WAKE_PHRASES]
    with served(*verbs.model_flags, "--domain", domain, *wake_flags) as server:
        wrong = sum(server.transcribe(soundfile.read(path)[0]) != said for path, said in commands)
        missed = sum(server.detect(soundfile.read(path)[0]) != said for path, said in wake_phrases)
    return {"one-word commands: not right": wrong, "wake phrases: missed": missed}


TRIALS = {
    trial.__name__: trial
    for trial in (
        align_sentences,
        align_a_long_recording,
        align_across_interruptions,
        align_lone_words,
        align_everyday_speech,
        align_accents,
        align_and_assess,
        phones,
        recognize,
        recognize_and_rescore,
        transcribe,
        spot,
        understand_orders,
        understand_commands,
        understand_sentences,
        listen,
        serve,
    )
}
