"""Errors and warnings fit a screen whatever the input, and keep their cause and their remedy."""

import re

import numpy as np
import pandas as pd
import pytest
from commands import CHAIN, run

from loreg import read_table
from loreg.estimators.base import PrecisionEstimator
from loreg.exceptions import LoregWarning, warn

QUESTION = "How often in the last two weeks did you feel, " * 200
WORD = "ACGT" * 2500
WIDE = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 400))).add_prefix("a_long_name_")


def assert_fit_a_screen(messages):
    for message in re.split(r"\n(?=loreg: )", messages):
        assert sum(len(line) // 80 + 1 for line in message.splitlines()) <= 24


INPUTS = {
    "long constant": ("fit", CHAIN.assign(**{QUESTION: 1}), [], "constant"),
    "long constant, warned": ("network", CHAIN.assign(**{WORD: 1}), [], "constant"),
    "long text": ("fit", CHAIN.assign(**{QUESTION: WORD}), [], "hold text.*--exclude :text"),
    "long repeats": ("fit", CHAIN.set_axis([WORD, QUESTION] * 3, axis=1), [], "are repeated"),
    "many copies": ("fit", WIDE.join(WIDE.add_suffix("b")), [], r"collinear.*\(See --exclude a_"),
    "unknown column": ("network", CHAIN, ["--covariates", QUESTION], "no such column"),
    "unknown exclusions": ("fit", CHAIN.add_prefix(WORD), ["--exclude", *WIDE], "to exclude"),
    "long groups": ("compare", CHAIN.assign(g=WORD), ["--group", "g"], "error: .*group"),
    "a shell's pattern": ("fit", CHAIN, [f"{name}.csv" for name in WIDE], "unrecognized"),
    "long path": ("network", CHAIN, ["--sample-sheet", WORD], "error: .*ACGT: "),
}


@pytest.mark.parametrize("case", INPUTS)
def test_messages_about_large_input(tmp_path, case):
    command, data, options, kept = INPUTS[case]
    messages = run(tmp_path, command, data, *options).messages
    assert re.search(kept, messages)
    assert_fit_a_screen(messages)


@pytest.mark.parametrize("kind", [ValueError, OSError, ImportError])
@pytest.mark.parametrize("middle", ["line\n" * 60, WORD, QUESTION], ids=len)
def test_a_librarys_message(tmp_path, monkeypatch, kind, middle):
    def fit(*_):
        raise kind(f"The cause. {middle} The remedy.")

    monkeypatch.setattr(PrecisionEstimator, "fit", fit)
    messages = run(tmp_path, "fit", CHAIN).messages
    assert messages.startswith("loreg: error: The cause.") and messages.endswith("The remedy.\n")
    assert_fit_a_screen(messages)


def test_messages_are_as_short_in_python(tmp_path):
    titles = [f"{QUESTION}{at}".replace(",", "") for at in range(50)]
    (tmp_path / "x").write_text("".join(f"{title}\na,b\n1,2\n3,4\n\n" for title in titles))
    with pytest.raises(ValueError, match=r"has 50 table.*--sheet") as caught:
        read_table(tmp_path / "x")
    assert_fit_a_screen(str(caught.value))
    with pytest.warns(LoregWarning, match="is a copy of") as warned:
        warn(f"{QUESTION!r} is a copy of {WORD!r}. Keep one.")
    assert_fit_a_screen(str(warned[0].message))
