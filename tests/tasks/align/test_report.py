import base64
import io
import json
import re

import numpy as np
import pytest
import soundfile
from browser import needs_browser, showing
from builders import command, tone
from PIL import Image
from selenium.webdriver.support.ui import WebDriverWait

from angie.formats.alignment import TIERS, Alignment, Interval, Phrase
from angie.formats.dictionary import read_dictionary
from angie.tasks.align.report import findings, write_report

NASTY = "<img src=x onerror=document.title=1>"
# The labels of a page that leave their box or their tier, or cover one another.
UNREADABLE_LABELS = """
return [...document.querySelectorAll(".tier")].flatMap(tier => {
  const labels = [...tier.children].filter(label => label.textContent);
  const places = labels.map(label => {
    const range = document.createRange();
    range.selectNodeContents(label);
    return range.getBoundingClientRect();
  });
  const within = (a, b) =>
    a.left >= b.left - 1 && a.right <= b.right + 1 && a.bottom <= b.bottom + 1;
  const meet = (a, b) => a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < 10;
  return labels.filter((label, at) => !within(places[at], label.getBoundingClientRect())
    || !within(places[at], tier.getBoundingClientRect())
    || places.some((other, n) => n != at && meet(places[at], other)));
}).map(label => label.textContent)"""


@needs_browser
def test_the_page_ranks_plays_and_saves_and_runs_no_users_text(voice, tmp_path):
    said = "we went to Zorblat yesterday with several children"
    texts = {"a": said, NASTY: said.replace("yesterday", "</textarea>fester&door"), "mute": None}
    texts[NASTY] += " Extraordinary circumstances"
    (tmp_path / "in").mkdir()
    for name, text in texts.items():
        soundfile.write(tmp_path / "in" / f"{name}.wav", voice.say_clearly(said), 16000)
        if text:
            (tmp_path / "in" / f"{name}.txt").write_text(text)
    result = command("align", tmp_path / "in", "-o", tmp_path / "out", "--report")
    assert "findings" not in json.loads(result.stdout.splitlines()[0])
    with showing(tmp_path / "out/report.html", tmp_path) as page:
        rows = page.find_elements("css selector", "#recordings td:first-child")
        assert [row.text.rpartition("/")[2] for row in rows] == [f"{NASTY}.wav", "a.wav"]
        assert not page.find_elements("tag name", "img")
        assert "mute.wav: no transcript" in page.find_element("id", "failures").text
        word = page.find_element("css selector", ".word")
        assert "fester&door" in word.text
        assert len(word.find_elements("css selector", ".tier")) == 5
        assert word.find_element("tag name", "svg").size["height"] > 100
        for width in (1200, 360):
            screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
            assert page.execute_script(UNREADABLE_LABELS) == []
            assert page.execute_script("return document.documentElement.scrollWidth") <= width
        assert word.find_elements("css selector", ".tier i"), "no label was too wide for its box"
        lost = page.find_element("css selector", ".lost")
        assert "children" in lost.text.partition("Extraordinary")[0]
        assert lost.find_element("tag name", "mark").text == "Extraordinary circumstances"
        audio = word.find_element("tag name", "audio")
        page.execute_script("arguments[0].play()", audio)
        WebDriverWait(page, 20).until(lambda _: audio.get_property("currentTime") > 0)
        assert 1.2 < audio.get_property("duration") < 2.2
        page.find_element("id", "dictionary").send_keys("grizzo G R IH1 Z OW0")
        page.find_element("id", "save").click()
        WebDriverWait(page, 20).until(lambda _: (tmp_path / "lexicon.txt").exists())
    assert list(read_dictionary(tmp_path / "lexicon.txt")) == ["zorblat", "grizzo"]


def alignment_of(spans, lost=()):
    """A minute with words at these times, of which only "odd" is doubtful."""
    words = [
        Interval(label, start, end, None, {"confidence": float(label != "odd"), "guessed": False})
        for label, start, end in spans
    ]
    tiers = {name: [] for name in TIERS} | {"words": words}
    return Alignment(None, 60.0, tiers, [], [], _lost=list(lost))


def test_the_spectrogram_shows_a_sound_at_its_time_and_frequency():
    samples = np.concatenate([np.zeros(32000), tone(0.3, hertz=1250), np.zeros(32000)])
    (word,) = findings(alignment_of([("odd", 2.0, 2.3)]), samples, 16000)["doubtful"]
    data = base64.b64decode(word["clip"]["spectrogram"].partition(",")[2])
    is_dark = np.asarray(Image.open(io.BytesIO(data))) < 40
    rows, columns = np.nonzero(is_dark)
    (box,) = word["clip"]["tiers"]["words"]["cells"]
    edges = 100 * np.array([columns.min(), columns.max() + 1]) / is_dark.shape[1]
    assert edges == pytest.approx([box["left"], box["left"] + box["width"]], abs=0.6)
    assert 5000 * (1 - rows.mean() / len(is_dark)) == pytest.approx(1250, abs=100)


def test_lost_words_stand_between_their_neighbours_with_audio_if_the_gap_is_short():
    spans = [("we", 1.0, 1.2), ("odd", 1.2, 1.5), ("home", 2.0, 2.4), ("later", 50.0, 50.5)]
    lost = [Phrase("Straight,", 1.5, 2.0, None), Phrase("blah " * 1040, 2.4, 50.0, None)]
    found = findings(alignment_of(spans, lost), tone(60), 16000)
    assert json.loads(json.dumps(found)) == found
    short, long = found["lost"]
    assert (short["before"], short["text"], short["after"]) == ("we odd", "Straight,", "home later")
    heard = soundfile.info(io.BytesIO(base64.b64decode(short["audio"].partition(",")[2])))
    assert heard.duration == pytest.approx(3.5, abs=0.1)
    assert (long["start"], long["end"], long["after"], long["audio"]) == (2.4, 50.0, "later", None)
    assert "blah [1,000 more words] blah" in long["text"]


def test_a_page_with_nothing_to_show_has_no_empty_sections(tmp_path):
    page = tmp_path / "report.html"
    write_report(page, [], ["a.wav: no transcript"])
    assert re.findall("<h2>(.*?)</h2>", page.read_text()) == ["Not aligned"]
    summary = {"audio": "a.wav", "words": 1, "doubtful": 0, "unaligned": [], "untranscribed": []}
    found = findings(alignment_of([("we", 1.0, 1.2)]), tone(2), 16000)
    write_report(page, [{**summary, "unknown": [], "findings": found}], [])
    assert "every word was found" in page.read_text()
