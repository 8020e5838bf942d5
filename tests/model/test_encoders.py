"""Fetching an encoder, from a stand-in for Hugging Face on this machine."""

import http.server
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from angie import AngieError
from angie.acoustic.pretrained import Encoder
from angie.model import encoders

pytest.importorskip("onnx", reason="the extra `large` is not installed")
TINY, SOURCE = Encoder("whisper-tiny", (1,)), encoders.SOURCES["whisper-tiny"]
LOAD = """
import sys
from angie import AngieError
from angie.acoustic.pretrained import Encoder
from angie.model.encoders import load_encoder
sys.modules["torch"] = None
import time; time.sleep = lambda seconds: None
try:
    load_encoder(Encoder("whisper-tiny", (1,)))
except AngieError as error:
    sys.exit(f"refused: {error}")
"""


@pytest.fixture(scope="module")
def weights():
    return encoders._fetched(SOURCE, SOURCE.weights)


class Hub(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests += 1
        self.send_response(200)
        self.send_header("X-Repo-Commit", SOURCE.revision)
        self.send_header("ETag", f'"{SOURCE.weights.sha256}"')
        self.send_header("Content-Length", str(len(self.server.content)))
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.wfile.write(b"" if self.server.breaks_off else self.server.content)

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(weights):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.content, server.breaks_off, server.requests = weights.read_bytes(), False, 0
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def load(hub, home, **variables):
    """In a process that has no PyTorch, and knows only this hub."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("HF_", "ANGIE_ENCODER"))}
    address = f"http://127.0.0.1:{hub.server_port}"
    own = {"HF_HOME": str(home), "HF_ENDPOINT": address, "NO_PROXY": "127.0.0.1", **variables}
    command = [sys.executable, "-c", LOAD]
    return subprocess.run(command, env=kept | own, capture_output=True, text=True)


def test_a_download_that_breaks_off_is_explained_and_then_succeeds_once_for_all(hub, tmp_path):
    hub.breaks_off = True
    failed = load(hub, tmp_path)
    assert "refused: openai/whisper-tiny could not be fetched" in failed.stderr
    assert "Run again to retry" in failed.stderr
    assert "ANGIE_ENCODER" in failed.stderr
    hub.breaks_off = False
    fetched = load(hub, tmp_path)
    assert fetched.returncode == 0, fetched.stderr
    assert "Fetching openai/whisper-tiny's model.safetensors (151 MB)" in fetched.stderr
    hub.requests = 0
    again = load(hub, tmp_path)
    assert (again.returncode, again.stderr, hub.requests) == (0, "", 0)


def test_a_download_with_the_wrong_checksum_is_deleted_and_fetched_anew(hub, tmp_path):
    right, hub.content = hub.content, hub.content[:-1] + bytes([hub.content[-1] ^ 1])
    assert "checksum is not that of openai/whisper-tiny" in load(hub, tmp_path).stderr
    hub.content = right
    assert load(hub, tmp_path).returncode == 0


def test_a_named_folder_needs_no_network(hub, weights, tmp_path):
    (tmp_path / encoders.WEIGHTS).symlink_to(weights)
    done = load(hub, tmp_path / "home", ANGIE_ENCODER=str(tmp_path))
    assert (done.returncode, hub.requests) == (0, 0)


def test_a_named_folder_without_the_right_file_is_refused_and_left_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("ANGIE_ENCODER", str(tmp_path))
    with pytest.raises(AngieError, match=r"has no model\.safetensors; save https://huggingface"):
        encoders.load_encoder(TINY)
    (tmp_path / encoders.WEIGHTS).write_text("something else")
    with pytest.raises(AngieError, match="checksum is not that of openai/whisper-tiny"):
        encoders.load_encoder(TINY)
    assert (tmp_path / encoders.WEIGHTS).read_text() == "something else"


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(AngieError, match="needs the extra `large`"):
        encoders.load_encoder(TINY)


def test_onnxruntime_is_told_not_to_report_its_use(monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    encoders.load_encoder(Encoder("whisper-tiny", (2,)))
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"


def test_a_named_folder_may_hold_each_size_in_a_folder_of_its_own(weights, tmp_path, monkeypatch):
    monkeypatch.setenv("ANGIE_ENCODER", str(tmp_path))
    (tmp_path / encoders.WEIGHTS).symlink_to(weights)
    with pytest.raises(AngieError, match=f"in {tmp_path / 'whisper-base'}$"):
        encoders.load_encoder(Encoder("whisper-base", (1,)))
    (tmp_path / "whisper-tiny").mkdir()
    (tmp_path / encoders.WEIGHTS).rename(tmp_path / "whisper-tiny" / encoders.WEIGHTS)
    assert encoders.load_encoder(TINY)(np.zeros(320, "f"), 16000).shape[0] == 1
