"""The wheel, installed in a new environment with no constraints, and used outside the checkout.

The tests share that environment, and run in order: first with no extras, and then with them.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import soundfile
from serving import served

pytestmark = pytest.mark.installs

ROOT = Path(__file__).parents[2]
ORDER = "can i get a large latte with soy milk"
# With ANGIE_TEST_LOWEST=1, each dependency has the lowest version that pyproject.toml admits.
IS_LOWEST = bool(os.environ.get("ANGIE_TEST_LOWEST"))


def run(*line, **options):
    """What it prints, on either stream."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(list(map(str, line)), **pipes, **options)
    assert done.returncode == 0, f"{line}\n{done.stdout.decode()}"
    return done.stdout.decode()


class Installation:
    def __init__(self, folder):
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        (self._wheel,) = folder.glob("angie-*.whl")
        venv.create(folder / "venv", symlinks=True, with_pip=True)
        self.python, self.program = folder / "venv/bin/python", folder / "venv/bin/angie"

    def install(self, extras=""):
        if IS_LOWEST:
            # Only what is named to uv counts as direct, so it reads the dependencies itself.
            chosen = [f"--extra={name}" for name in extras.split(",") if name]
            options = ["--python", self.python, "--resolution", "lowest-direct", *chosen]
            run("uv", "pip", "install", *options, "--requirements", ROOT / "pyproject.toml")
        wanted = f"{self._wheel}[{extras}]" if extras else self._wheel
        run(self.python, "-m", "pip", "install", "--no-compile", wanted)

    def angie(self, line, given=b""):
        return run(self.program, *line.split(), input=given)


@pytest.fixture(scope="module")
def speech(voice):
    return voice.say_clearly(ORDER)


@pytest.fixture(scope="module")
def plain(tmp_path_factory, speech):
    folder = tmp_path_factory.mktemp("user")
    soundfile.write(folder / "order.wav", speech, 16000)
    (folder / "order.txt").write_text(ORDER)
    (folder / "words.txt").write_text("latte\n")
    (folder / "words.dict").write_text("latte L AA1 T EY2\n")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "PIP_CONSTRAINT", "NUMBA_CACHE_DIR"):
            patch.delenv(name, raising=False)
        patch.setenv("ANGIE_CACHE", str(folder / "cache"))
        patch.chdir(folder)
        installation = Installation(folder)
        installation.install()
        yield installation


@pytest.fixture(scope="module")
def with_extras(plain):
    plain.install("large,live")
    return plain


# For each verb that needs no extra: a command, and a part of what it prints.
COMMANDS = {
    "g2p": ("g2p Zorblat", "Z AO1 R B L"),
    "p2g": ("p2g K AE1 T --guess", "at\n"),
    "parse": ("parse commission --svg tree.svg", '"mis+"'),
    "align": ("align order.wav order.txt -o out --plot --report", '"words": 9'),
    "spot": ("spot order.wav --keywords words.txt", '"keyword": "latte"'),
    "phones": ("phones order.wav", '"label": "s"'),
    "lm": ("lm order.txt -o order.arpa", '"lm": "order.arpa"'),
    "recognize": ("recognize order.wav --lm order.arpa --lattices out", f'"text": "{ORDER}"'),
    "understand": ("understand order.wav --domain coffee", '"coffeeDrink": "latte"'),
    "listen": ("listen - --domain coffee", '"coffeeDrink": "latte"'),
    "validate": ("validate words.dict", '"valid": "dictionary"'),
    "warm": ("warm --domain coffee", "is ready"),
    "run": ("run jupiter --dry-run", "exp/jupiter/results.json"),
}


def test_it_is_the_installed_package_that_runs(plain):
    place = run(plain.python, "-c", "import angie; print(angie.__file__)")
    assert Path(place).is_relative_to(plain.python.parents[1])


def test_every_verb_is_tried(plain):
    _, _, listing = plain.angie("--help").partition("Commands:\n")
    verbs = {line.split()[0] for line in listing.splitlines() if line[2:3].isalpha()}
    assert verbs == {*COMMANDS, "serve", "transcribe"}


@pytest.mark.parametrize("verb", COMMANDS)
def test_a_verb_works_with_no_extras(plain, verb):
    line, expected = COMMANDS[verb]
    assert expected in plain.angie(line, given=Path("order.wav").read_bytes())


def test_a_recipe_runs(plain):
    """CI has time for its first stages only."""
    shown = plain.angie("run tiny" if IS_LOWEST else "run tiny --until data")
    assert "%  data " in shown
    assert Path("exp/tiny/data/test/wav.scp").read_text()


def test_the_large_model_rescores(with_extras):
    shown = with_extras.angie("recognize order.wav --model large --lm order.arpa --rescore")
    assert f'"text": "{ORDER}"' in shown


def test_whisper_transcribes(with_extras):
    assert "large latte with soy milk" in with_extras.angie("transcribe order.wav")


def test_the_server_transcribes(with_extras, speech):
    with served("--domain", "coffee", program=[with_extras.program]) as server:
        assert server.transcribe(speech) == ORDER
