"""The methods that stand beside the project's own configs."""

from unittest.mock import patch

import numpy as np
import pytest
import yaml
from conftest import ROOT
from known_networks import gaussian

from loreg import tuning
from loreg.study.config import custom
from loreg.study.config.plan import Cell
from loreg.study.config.trial import try_out
from loreg.study.methods import METHODS
from loreg.study.settings import Setting


@pytest.fixture
def define():
    def defined(config, name):
        entry = yaml.safe_load((ROOT / "config" / config).read_text())["custom_methods"][name]
        definitions = custom.define({"custom_methods": {name: entry}}, [str(ROOT / "config")])
        custom.register(definitions)
        return definitions

    with patch.dict(METHODS):
        yield defined


def test_a_method_that_needs_subjects_is_tried_on_data_that_have_them(define):
    definitions = define("subjects.yaml", "t_test")
    try_out(definitions, [Cell("varied_8", "band", 800, 8, "t_test")])
    with pytest.raises(ValueError, match="subjects"):
        try_out(definitions, [Cell("two_groups", "band", 800, 8, "t_test")])


@pytest.mark.parametrize("design", ["same_20", "paired_20"])
def test_the_t_test_finds_the_pairs_that_differ(define, design):
    define("subjects.yaml", "t_test")
    draw = Setting(design, "band", 40_000, 8, seed=0).draw(0)
    first = Setting(design, "band", 40_000, 8, seed=0).truth.precision
    differing = np.argwhere(np.triu(~np.isclose(first, draw.later[0].precision)))
    found = METHODS["t_test"].fitted(draw, {}).edges(0.001)
    assert found.tolist() == differing.tolist()


def test_other_constants_hold_for_one_fit(define):
    define("constants.yaml", "no_selection_tail")
    X, before = gaussian(60, 10)[0], tuning.SELECTED_TAIL
    sizes = []
    for tail in (0, 28):
        model = METHODS["no_selection_tail"].build(SELECTED_TAIL=tail)
        model.fit(X)
        sizes.append(model.edges(0.05)["z"].abs().max())
    assert sizes[0] > sizes[1]
    assert before == tuning.SELECTED_TAIL
