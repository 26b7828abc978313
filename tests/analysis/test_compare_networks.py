import pickle

import numpy as np
import pandas as pd
import pytest
from known_networks import STRICT, TWO_READINGS, assert_same_edges, gaussian, named, said

import loreg

pytestmark = STRICT
GROUPS = np.repeat(["control", "treated"], [400, 250])


def chains(broken=(), seed=0):
    """Each variable follows the one before, but for the ``broken`` ones of the second group."""
    data = np.random.default_rng(seed).normal(size=(650, 20))
    for column in range(1, 20):
        follows = (GROUPS == "control") | (column not in broken)
        data[:, column] += 0.7 * follows * data[:, column - 1]
    return named(data)


def test_the_pairs_that_differ_are_found():
    data = chains(broken=(5, 12))
    comparison = loreg.compare_networks(data.assign(arm=GROUPS), "arm")
    edges = comparison.edges(fdr=0.001)
    assert set(edges["source"] + edges["target"]) == {"v4v5", "v11v12"}
    assert (edges["ci_upper"] < 0).all()
    np.testing.assert_allclose(edges["partial_correlation_2"], 0, atol=0.15)
    assert comparison.p_value <= 2 * edges["q_value"].min()
    alone = loreg.infer_network(data[GROUPS == "treated"])
    assert_same_edges(comparison.networks["treated"].edges(), alone.edges())
    assert repr(pickle.loads(pickle.dumps(comparison))) == repr(comparison)


def test_means_and_scales_do_not_matter_and_the_order_gives_the_sign():
    data = chains(broken=(5,))
    edges = loreg.compare_networks(data, GROUPS).edges()
    data[GROUPS == "treated"] = data[GROUPS == "treated"] * np.arange(1, 21) + 100
    assert_same_edges(loreg.compare_networks(data, GROUPS).edges(), edges)
    turned = loreg.compare_networks(data, pd.Categorical(GROUPS, ["treated", "control"]))
    np.testing.assert_allclose(turned.edges()["difference"], -edges["difference"])


@TWO_READINGS
def test_alike_groups_seldom_differ():
    samples = (gaussian(650, 15, seed)[0] for seed in range(20))
    assert sum(loreg.compare_networks(X, GROUPS).p_value < 0.05 for X in samples) <= 3


def test_what_holds_for_both_groups_is_said_once():
    comparison = loreg.compare_networks(chains(), GROUPS)
    assert len(comparison.notes) == 1
    assert said(comparison, "Both groups: No skewness")


def test_a_column_that_is_constant_in_one_group_is_left_out():
    data = chains()
    data.loc[GROUPS == "treated", "v19"] = 0
    with pytest.warns(loreg.LoregWarning, match="constant.*'v19' in group 'treated'"):
        assert len(loreg.compare_networks(data, GROUPS).variables) == 19


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (np.zeros(650), "two groups or more"),
        (None, "groups must be"),
        (np.arange(650) < 2, "has 2 sample"),
        (GROUPS[1:], "649 rows"),
        ("arm", "do not have"),
    ],
)
def test_bad_groups(groups, message):
    with pytest.raises(ValueError, match=message):
        loreg.compare_networks(chains(), groups)


def test_a_ceiling_in_one_group_is_named():
    data = (chains() + 2 * (GROUPS == "treated")[:, None]).clip(upper=2)
    with pytest.warns(loreg.LoregWarning, match="end of the scale"):
        loreg.compare_networks(data, GROUPS)
