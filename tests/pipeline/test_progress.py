"""What a run prints. The job here fails at once, for its corpus is an empty folder."""

import pytest
from workflows import snakemake

pytestmark = pytest.mark.long


@pytest.fixture
def failing_run(tmp_path):
    (tmp_path / "empty").mkdir()

    def output(*flags):
        done = snakemake(
            tmp_path, "exp/tiny/data/summary.json", *flags, "--config", "recordings=empty"
        )
        return done.stdout

    return output


def test_a_failure_shows_its_rule_and_its_log_but_not_the_routine(failing_run, tmp_path):
    shown = failing_run()
    cause = (tmp_path / "exp/tiny/logs/listing.log").read_text()
    assert "empty" in cause
    assert cause in shown
    assert "Error in rule listing:" in shown
    assert "list its utterances" in shown
    assert "reason:" not in shown


@pytest.mark.parametrize("flag", ["--dry-run", "--printshellcmds", "--verbose"])
def test_a_run_that_asks_for_detail_gets_snakemakes_own_account(failing_run, flag):
    assert "reason: Missing output files" in failing_run(flag)


def test_a_run_without_progress_still_shows_a_failure(failing_run):
    shown = failing_run("--quiet", "progress")
    assert "list its utterances" not in shown
    assert "Error in rule listing:" in shown
