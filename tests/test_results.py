"""benchmarks/results.py, on made-up results."""

import importlib
import sys
from pathlib import Path

import pytest

from angie.formats.stored import write_json

ROOT = Path(__file__).parents[1]
OLD = "| An older table |\n"
CONVERSATION = '{"made_up": true, "words": 1234, "mono": 12.0, "stereo": 34.56}\n'


@pytest.fixture
def results(tmp_path, monkeypatch):
    """The command's module, in an empty folder."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.chdir(tmp_path)
    return importlib.import_module("results")


def page_with(*tables):
    blocks = (f"<!-- table {name} -->\n{OLD}<!-- end -->\n" for name in tables)
    Path("page.md").write_text("Before.\n" + "Between.\n".join(blocks) + "After.\n")
    return Path("page.md")


def test_a_table_is_written_from_its_result_and_the_prose_stays(results):
    results.RUNS["conversation"].keep(f"a remark\n{CONVERSATION}", was_busy=False)
    page = page_with("conversation")
    assert results.write_tables([page]) == []
    text = page.read_text()
    assert "| 1,234 | 12.0 | 34.6 |\n\n<sub>From `conversation`.</sub>" in text
    assert text.startswith("Before.\n")
    assert text.endswith("After.\n")
    assert OLD not in text
    results.write_tables([page])
    assert page.read_text() == text


def test_a_table_without_its_result_stays_and_is_named(results, capsys):
    results.RUNS["alignment"].keep("", was_busy=False)
    page = page_with("boundaries")
    before = page.read_text()
    assert results.write_tables([page]) == []
    assert page.read_text() == before
    assert "boundaries, which lacks the result of alignment_peers" in capsys.readouterr().out


def test_a_faulty_result_fails_its_own_table_alone(results):
    results.RUNS["conversation"].keep(CONVERSATION, was_busy=False)
    write_json(Path("exp/tina/results.json"), "results", {"domains": {}})
    page = page_with("typed", "conversation")
    assert results.write_tables([page]) == ["typed"]
    assert page.read_text().count(OLD) == 1


def test_times_come_with_their_processor(results):
    run = results.RUNS["runtimes"]
    run.keep('{"onnxruntime": 1, "ctranslate2": 2, "our layers": 3}', was_busy=True)
    text = results.TABLES["runtimes"].text()
    assert f"on {run.kept()['processor']}, in part while it was busy" in text


def test_only_what_is_missing_runs_and_after_what_it_needs(results):
    def due(again=False):
        return [run.name for run in results.due(["conversation"], again)]

    assert due() == ["english_sets", "conversation"]
    write_json(Path("exp/english/data/summary.json"), "summary", {})
    results.RUNS["conversation"].keep(CONVERSATION, was_busy=False)
    assert due() == []
    assert due(again=True) == ["conversation"]


def test_a_run_that_fails_keeps_no_result_and_stops_no_other(results, tmp_path, monkeypatch):
    Path("good.py").write_text("""import sys; print('{"given": "%s"}' % sys.argv[1])""")
    Path("bad.py").write_text("""print('{"half": 1}'); raise SystemExit(1)""")
    monkeypatch.setattr(sys.modules["pages.runs"], "_SCRIPTS", tmp_path)
    bad, good = (results.Benchmark(name, f"{name}.py CORPORA") for name in ("bad", "good"))
    monkeypatch.setattr(results, "RUNS", {"bad": bad, "good": good})
    assert results.start_all(["bad", "good"], Path("speech"), again=False) == ["bad"]
    assert not bad.is_done()
    assert good.read() == [{"given": "speech"}]


def test_a_variant_of_a_recipe_has_a_folder_of_its_own(results):
    command = results.RUNS["jupiter_noisy"].command(Path("speech"))
    assert {"exp/jupiter_noisy/results.json", "recipe=exp/variants/jupiter_noisy"} <= set(command)
    assert Path("exp/variants/jupiter_noisy/domain/domain.yaml").is_file()
    settings = {}
    for run in results.RUNS.values():
        if not isinstance(run, results.Benchmark):
            assert settings.setdefault(run.folder or run.recipe, run.settings) == run.settings


def test_the_pages_have_every_table_once_and_every_run_is_used(results):
    tables_in = sys.modules["pages.markdown"].tables_in
    marked = [name for page in results.PAGES for name in tables_in(page.read_text())]
    assert sorted(marked) == sorted(results.TABLES)
    used = {run.name for table in results.TABLES.values() for run in table.runs}
    assert used | {name for run in results.RUNS.values() for name in run.needs} == set(results.RUNS)
    for run in results.RUNS.values():
        if isinstance(run, results.Benchmark):
            assert (ROOT / "benchmarks" / run.command.split()[0]).is_file()
