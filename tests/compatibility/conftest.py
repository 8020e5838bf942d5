import shutil

import numpy as np
import pytest
import soundfile
from compatibility.promises import RATE, RELEASE_1, RELEASE_2, SENTENCE

import angie


@pytest.fixture(scope="session")
def speech(voice):
    return voice.say_clearly(SENTENCE)


@pytest.fixture(scope="session")
def stereo(speech):
    """The channels cancel out, so nothing is heard unless one is picked."""
    return np.column_stack([-speech, speech])


@pytest.fixture(scope="session")
def gaussian():
    return angie.load(RELEASE_1 / "gaussian")


@pytest.fixture(scope="session")
def neural():
    return angie.load(RELEASE_1 / "neural")


@pytest.fixture(scope="session")
def head():
    pytest.importorskip("onnx", reason="the extra `large` is not installed")
    return angie.load(RELEASE_2 / "head")


@pytest.fixture
def house():
    return angie.load_domain(RELEASE_1 / "domain")


@pytest.fixture
def folder(speech, stereo, tmp_path, monkeypatch):
    """The current folder, with a copy of what release 1 stored, recordings and small inputs."""
    shutil.copytree(RELEASE_1, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "recordings").mkdir()
    for name in ("talk", "recordings/talk"):
        soundfile.write(f"{name}.wav", speech, RATE)
        (tmp_path / f"{name}.txt").write_text(SENTENCE)
    soundfile.write("stereo.wav", stereo, RATE, subtype="FLOAT")
    (tmp_path / "keywords.txt").write_text("kitchen\ngarage\n")
    (tmp_path / "rooms.txt").write_text("wine cellar\n")
    (tmp_path / "own.dict").write_text("kitshin K IH1 CH AH0 N\n")
    (tmp_path / "notes.txt").write_text("please turn on the kitshin light\nturn off the light\n")
    return tmp_path


@pytest.fixture
def folder_2(folder):
    """The same, with what release 2 stored. Its domain is `house`."""
    for name, copy in (("head", "head"), ("domain", "house"), ("templates", "templates")):
        shutil.copytree(RELEASE_2 / name, folder / copy)
    return folder
