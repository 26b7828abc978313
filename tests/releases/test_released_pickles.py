"""Models, networks and comparisons that earlier releases pickled."""

import json
import pickle
import runpy
from itertools import product

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from sklearn.base import clone


class Stored:
    """A pickled object, with what its release recorded of it."""

    def __init__(self, release, name):
        folder = ROOT / "tests" / "data" / f"release_{release}"
        self.data = pd.read_csv(folder / "data.csv")
        self.recorded = json.loads((folder / "answers.json").read_text())[name]
        self.answers = runpy.run_path(str(folder / "make.py"))["answers"]
        self.object = pickle.loads((folder / f"{name}.pickle").read_bytes())


def each_of(releases, names):
    return pytest.mark.parametrize(("release", "name"), list(product(releases, names)))


ESTIMATORS = ["NodewiseLoreg", "NodewiseLasso", "CLIME", "GLasso", "JointLoreg", "PrecisionLDA"]
NETWORKS = ["plain", "gaps", "resamples", "subjects", "correlation", "comparison"]
OF_THE_MODEL = ["factors", "coarse", "related_rows", "replicates", "tables", "paired"]
estimators = each_of(["0_1_0", "0_2_0", "0_3_0"], ESTIMATORS)
networks = pytest.mark.parametrize(
    ("release", "name"),
    [*product(["0_2_0", "0_3_0"], NETWORKS), *product(["0_3_0"], OF_THE_MODEL)],
)


def assert_same(found, recorded):
    if isinstance(recorded, dict):
        assert [key for key in found if key in recorded] == list(recorded)  # columns may be added
        for key, value in recorded.items():
            assert_same(found[key], value)
    elif np.asarray(recorded).dtype.kind == "f":
        np.testing.assert_allclose(found, recorded, rtol=1e-5, atol=1e-9)
    else:
        assert found == recorded


@estimators
def test_an_estimator_answers_and_prints_as_before(release, name):
    stored = Stored(release, name)
    assert_same(stored.answers(stored.object, stored.data), stored.recorded["answers"])
    assert repr(stored.object) == stored.recorded["repr"]
    assert name in stored.object._repr_html_()


@estimators
def test_it_has_every_argument_of_todays_constructor(release, name):
    model = Stored(release, name).object
    assert model.get_params() == type(model)().get_params()


@estimators
def test_its_clone_fits_to_the_same_answers(release, name):
    stored = Stored(release, name)
    rows = np.arange(len(stored.data))
    labels = rows % 2 if release == "0_1_0" else rows >= len(rows) // 2
    refitted = clone(stored.object).fit(stored.data, labels)
    assert_same(stored.answers(refitted, stored.data), stored.recorded["answers"])


@each_of(["0_1_0", "0_2_0"], ["NodewiseLoreg"])
def test_iterations_that_were_never_counted_need_a_new_fit(release, name):
    stored = Stored(release, name)
    with pytest.raises(AttributeError, match="Fit again"):
        stored.object.n_iter_  # noqa: B018
    assert len(stored.object.fit(stored.data).n_iter_) == stored.data.shape[1]


@networks
def test_a_network_answers_and_prints_as_before_even_if_stored_again(release, name):
    stored = Stored(release, name)
    for result in (stored.object, pickle.loads(pickle.dumps(stored.object))):
        assert_same(stored.answers(result, stored.data), stored.recorded["answers"])
        assert repr(result).startswith(stored.recorded["repr"])
        assert "<table" in result._repr_html_()


@pytest.mark.filterwarnings("ignore:This network is from 0.2.0")
@each_of(["0_2_0", "0_3_0"], ["plain", "comparison"])
def test_its_methods_paragraph_names_the_release_that_made_it(release, name):
    stored_again = pickle.loads(pickle.dumps(Stored(release, name).object))
    assert f"with loreg {release.replace('_', '.')}." in stored_again.methods()
