"""Other aligners' tiers, ELAN's offsets, and CHAT's codes."""

from pathlib import Path

import pytest
from transcript_samples import ELAN, read_quietly, turns_in, turns_of, words_of

from angie.errors import AngieError
from angie.formats.transcripts import Source

WORDS, PHONES = ["so", "we"], ["S", "OW1", "W", "IY1"]


def grid(tiers):
    """Each tier's labels share the time from 1 to 1.5 s."""
    text = f'"ooTextFile" "TextGrid" 0 3 <exists> {len(tiers)}\n'
    for name, labels in tiers.items():
        step = 0.5 / len(labels)
        text += f'"IntervalTier" "{name}" 0 3 {len(labels)}\n'
        text += "".join(
            f'{1 + n * step} {1 + n * step + step} "{x}"\n' for n, x in enumerate(labels)
        )
    return text


@pytest.mark.parametrize(
    ("words", "others", "speaker"),
    [
        ("Ann/word", ["Ann/phon"], "Ann"),
        ("Ann - word", ["Ann - phone"], "Ann"),
        ("Ann (words)", ["Ann (phones)"], "Ann"),
        ("word - Ann", ["segment - Ann"], "Ann"),
        ("ORT-MAU", ["KAN-MAU", "KAS-MAU", "MAU", "MAS", "TRN"], ""),
        ("ORT", ["KAN", "MAU"], ""),
        ("TokensAlign", ["PhonAlign", "PronTokAlign"], ""),
    ],
)
def test_of_an_aligners_tiers_only_the_words_are_read(words, others, speaker):
    written = read_quietly(grid({words: WORDS} | dict.fromkeys(others, ("s @U", "w i:"))))
    assert turns_in(written) == [(speaker, 0.8, 1.7, "so we")]
    assert list(written.unread_tiers) == others


@pytest.mark.parametrize("sounds", [PHONES, ["s", "@U", "w", "i:"], ["s\u0259\u028a", "wi\u02d0"]])
def test_phones_are_known_whatever_their_tiers_name(sounds):
    written = read_quietly(grid({"Ann": ["so we"], "tier 2": sounds}))
    assert (turns_in(written), written.unread_tiers) == ([("Ann", 1, 1.5, "so we")], ("tier 2",))


def test_speakers_whose_names_are_like_tiers_are_read():
    names = ["MAS", "Tone Hansen", "Wordsworth", "mb"]
    assert {turn[0] for turn in turns_of(grid(dict.fromkeys(names, ("so we",))))} == set(names)


def test_a_tier_of_utterances_is_the_transcript():
    tiers = {"words": WORDS, "phones": PHONES, "confidence": ["0.9"], "utterances": ["So, we"]}
    assert [turn[:4] for turn, _ in read_quietly(grid(tiers)).turns] == [("", 1, 1.5, "So, we")]


def test_a_correction_of_the_words_alone_gets_a_warning():
    tiers = {"confidence": ["0.9"], "utterances": ["Dr. Lee, 2"]}
    read_quietly(grid({"words": ["doctor", "lee", "[noise]", "two"]} | tiers))
    with pytest.warns(UserWarning, match='a.txt:4: "li" is in the tier "words", but not in'):
        assert turns_of(grid({"words": ["doctor", "li", "two"]} | tiers))[0][3] == "dr lee two"


def test_many_tiers_of_speakers_get_a_warning():
    with pytest.warns(UserWarning, match="it has 623 speakers"):
        turns_of(grid({f"u{n}": ["so we"] for n in range(623)}))


def first_start(media, audio):
    linked = "".join(
        f'<MEDIA_DESCRIPTOR MEDIA_URL="file:///C:/data/{name}" MIME_TYPE="{kind}/x" {origin}/>'
        for name, kind, origin in media
    )
    text, audio = ELAN.replace('"milliseconds"/>', f'"milliseconds">{linked}</HEADER>'), Path(audio)
    return Source(text, "a.eaf", audio.stem, (), audio.suffix).turns().turns[0].start


MEDIA = [
    ("my%20talk.mp4", "video", 'TIME_ORIGIN="2000"'),
    ("lapel.wav", "audio", 'TIME_ORIGIN="500"'),
    ("my%20talk.wav", "audio", ""),
    ("side.mov", "video", 'TIME_ORIGIN="7000"'),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("audio", "start"),
    [
        ("my talk.MP4", 3),
        ("my talk.wav", 1),
        ("lapel.wav", 1.5),
        ("lapel.flac", 1.5),
        ("side.wav", 8),
    ],
)
def test_elans_offset_is_that_of_the_file_being_aligned(audio, start):
    assert first_start(MEDIA, audio) == start
    assert first_start(MEDIA[:1], audio) == 3


def test_a_doubtful_offset_gets_a_warning():
    with pytest.warns(UserWarning, match='the offset of "lapel.wav" is taken'):
        assert first_start(MEDIA, "renamed.wav") == 1.5


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("↫b-b↫baby", "b- b- baby"),
        ("like↫ike↫ ba↫na-na↫nana", "like ike- banana"),
        ("abc@k", "a. b. c."),
        ("no [x 3] more", "no no no more"),
        ("so <go on> [!] [x 2] ice+cream [x2]", "so go on go on ice cream ice cream"),
        ("<<no> [x 2] way> [x 2]", "no no way no no way"),
        ("\x02\x01so we\x02\x02 le\x02\x01f\x02\x02t", "so we left"),
        ("+< ba\u02c8na:^na ⌈2 ≠yes ⌉2 (.)no g\u028cg@u", "banana yes no"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_chats_codes(tmp_path, line, said):
    (tmp_path / "a.cha").write_text(f"@Begin\n*CHI:\t{line} .\n@End\n")
    assert words_of(Source.of(tmp_path / "a.cha").read().tokens) == said


def test_chats_repeats_are_bounded():
    with pytest.raises(AngieError, match=r"a\.txt:2: with its repeats, .* 200,000 words"):
        turns_of("@Begin\n*CHI:\t<<no [x 999]> [x 999]> [x 999] .")
