"""The tests' folders mirror the packages."""

from pathlib import Path

TESTS = Path(__file__).parent
PACKAGE = TESTS.parent / "angie"

APART = {"compatibility", "installed", "real_speech"}  # tests of the product as a whole
# The letter models are tested where they are trained, and through tasks/pronounce. The writers
# are tested on real alignments, in tasks/align.
TESTED_ELSEWHERE = {"model/letter_models", "formats/writers"}


def folders(root, pattern):
    return {path.parent.relative_to(root).as_posix() for path in root.rglob(pattern)}


def test_every_folder_of_tests_is_named_after_a_package():
    strays = folders(TESTS, "test_*.py") - folders(PACKAGE, "__init__.py")
    assert {name for name in strays if name.split("/")[0] not in APART} == set()


def test_every_package_has_a_folder_of_tests():
    tested = folders(TESTS, "test_*.py")
    tested |= {parent.as_posix() for name in tested for parent in Path(name).parents}
    untested = folders(PACKAGE, "__init__.py") - tested - TESTED_ELSEWHERE
    # The pipeline's stages are tested together, by running recipes.
    assert {name for name in untested if not name.startswith("pipeline/")} == set()
