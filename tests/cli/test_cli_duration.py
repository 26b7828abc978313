"""The notice before long work. A clock that only counts its readings stands in for the machine."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from commands import CHAIN, run

from loreg.cli import duration
from loreg.cli.entry import build_parser

WIDE = np.broadcast_to(1.0, (40, 200_000))


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Each timed product takes a millisecond."""
    monkeypatch.setattr(duration, "time", SimpleNamespace(perf_counter=count(0, 0.001).__next__))


def parsed(options="", command="network"):
    return build_parser().parse_args(f"{command} x.csv --out out --jobs 1 {options}".split())


@pytest.mark.parametrize("arguments", [parsed(), parsed("--group g", "compare")])
def test_a_wide_table_is_announced(arguments):
    # Six passes of 200 x 200 products, and a minute for the variables and cells.
    assert duration.expected_seconds(WIDE, arguments) == pytest.approx(240 + 60 + 4)
    notice = duration.duration_notice(WIDE, arguments)
    assert notice.startswith("roughly 5 minutes")
    assert "--most-variable" in notice


def test_only_the_variables_that_are_kept_count():
    assert duration.duration_notice(WIDE, parsed("--most-variable 2000")) is None
    sparse = WIDE * (np.arange(WIDE.shape[1]) < 2000)
    assert duration.duration_notice(sparse, parsed("--min-present 0.1")) is None
    assert duration.duration_notice(sparse, parsed()) is not None


def test_gaps_lags_and_resamples_take_longer():
    plain, gapped = duration.expected_seconds(WIDE, parsed()), WIDE.copy()
    gapped[0, 0] = np.nan
    assert duration.expected_seconds(gapped, parsed()) > 5 * plain
    assert duration.expected_seconds(WIDE, parsed("--lags 1")) > 1.5 * plain
    assert "hours" in duration.duration_notice(WIDE, parsed("--resamples 100"))


def test_the_notice_precedes_the_work_without_a_terminal_and_is_not_on_the_page(
    tmp_path, monkeypatch
):
    assert "Time:" not in run(tmp_path, "network", CHAIN, "--jobs", "1").summary
    monkeypatch.setattr(duration, "SECONDS_PER_VARIABLE", 10)
    result = run(tmp_path, "network", CHAIN, "--jobs", "1", "--force")
    assert result.summary.splitlines()[2].startswith("Time:     roughly 60 seconds")
    assert "roughly" not in result.page
