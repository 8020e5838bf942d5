"""What the releases promised: their programs keep working, and what they stored keeps opening.

The lists in this package are frozen. Add to them, but change or remove nothing, and reach ANGIE
only as a user does.
"""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

from builders import command

import angie

RELEASE_1 = Path(__file__).parent / "release_1"
RELEASE_2 = Path(__file__).parent / "release_2"
SENTENCE = "please turn on the kitchen light"
RATE = 16000
# With no format, a known extension may decide. Tests of their own hold what other names get.
_FREE_DEFAULTS = {
    "Alignment.write": {"format"},
    "Recognition.write": {"format"},
    "Recognition.write_lattice": {"format"},
}


def printed(line, stdin=None):
    """The standard output of an `angie` command line, which must succeed."""
    result = command(*line.split(), stdin=stdin)
    assert result.exit_code == 0, f"angie {line}\n{result.stderr}"
    return result.stdout


def records(line, stdin=None):
    return [json.loads(row) for row in printed(line, stdin).splitlines()]


def flags_of(verb):
    return set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", printed(f"{verb} --help")))


def functions_of(release, above=""):
    """The dotted names of the functions in a class of signatures, and in its inner classes."""
    for name, member in vars(release).items():
        if inspect.isclass(member):
            yield from functions_of(member, f"{above}{name}.")
        elif inspect.isfunction(member) and not name.startswith("_"):
            yield above + name


def assert_binds_as_in(release, name):
    """Each call that the released signature took has the same arguments and defaults today."""
    old = inspect.signature(attrgetter(name)(release)).parameters
    signature = inspect.signature(attrgetter(name)(angie))
    positional = [key for key in old if old[key].kind is inspect.Parameter.POSITIONAL_OR_KEYWORD]
    required = [key for key in old if old[key].default is inspect.Parameter.empty]
    optional = old.keys() - required - _FREE_DEFAULTS.get(name, set())

    assert signature.bind_partial(*positional).arguments == {key: key for key in positional}
    assert signature.bind(**dict.fromkeys(old)).arguments.keys() == old.keys()
    shortest = signature.bind(**dict.fromkeys(required))
    shortest.apply_defaults()
    defaults = {key: old[key].default for key in optional}
    assert {key: shortest.arguments[key] for key in optional} == defaults


def labels(intervals):
    return [interval.label for interval in intervals]


def key_paths(value, above=""):
    """Every key of some JSON as a dotted path, such as `words.label`. Lists add nothing to it."""
    paths = set()
    if isinstance(value, dict):
        for key, inner in value.items():
            paths |= {above + key, *key_paths(inner, f"{above}{key}.")}
    elif isinstance(value, list):
        for item in value:
            paths |= key_paths(item, above)
    return paths


def missing_keys(expected, value):
    """Those of the paths in `expected`, between spaces, that the JSON lacks."""
    return set(expected.split()) - key_paths(value)


def missing_results(results):
    """The keys of release 1's results.json that `results` lacks."""
    stored = key_paths(json.loads((RELEASE_1 / "results.json").read_text()))
    # The bins of scores are keys too, but which of them occur depends on the speech.
    promised = {path for path in stored if "_by_score." not in path}
    return promised - key_paths(results)
