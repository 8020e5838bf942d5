import json

import soundfile
from browser import needs_browser, showing
from builders import command
from selenium.webdriver.support.ui import WebDriverWait

from angie.formats.dictionary import read_dictionary

NASTY = "<img src=x onerror=document.title=1>"


@needs_browser
def test_the_page_ranks_plays_and_saves_and_runs_no_users_text(voice, tmp_path):
    said = "we went to Zorblat yesterday with several children"
    texts = {"a": said, NASTY: said.replace("yesterday", "</textarea>fester&door"), "mute": None}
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
        audio = word.find_element("tag name", "audio")
        page.execute_script("arguments[0].play()", audio)
        WebDriverWait(page, 20).until(lambda _: audio.get_property("currentTime") > 0)
        assert 1.2 < audio.get_property("duration") < 2.2
        page.find_element("id", "dictionary").send_keys("grizzo G R IH1 Z OW0")
        page.find_element("id", "save").click()
        WebDriverWait(page, 20).until(lambda _: (tmp_path / "lexicon.txt").exists())
    assert list(read_dictionary(tmp_path / "lexicon.txt")) == ["zorblat", "grizzo"]
