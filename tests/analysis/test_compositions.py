"""Log-ratios of named columns, and telling counts and shares from other columns."""

import pickle
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import loreg
from loreg.data.compositions import foreign_columns, has_unequal_depths
from loreg.exceptions import remedy_of

TAXA, OTHERS = [f"t{k}" for k in range(36)], ["pH", "heat", "salt", "age"]
# Each of the others lies between two taxa.
CHAIN = [
    name
    for k in range(4)
    for name in (*TAXA[9 * k : 9 * k + 4], OTHERS[k], *TAXA[9 * k + 4 : 9 * k + 9])
]
TRUE_EDGES = set(map(frozenset, pairwise(CHAIN)))


def survey(n=400, kind="counts", seed=0):
    """Taxa, and beside them four variables in units of their own."""
    rng = np.random.default_rng(seed)
    logs = rng.normal(size=(n, len(CHAIN)))
    for column in range(1, len(CHAIN)):
        logs[:, column] = 0.5 * logs[:, column - 1] + 0.75**0.5 * logs[:, column]
    logs = pd.DataFrame(logs, columns=CHAIN)
    amounts = np.exp(logs[TAXA] + rng.normal(size=len(TAXA)))
    shares = amounts.div(amounts.sum(axis=1), axis=0)
    counts = pd.DataFrame(rng.poisson(shares * rng.lognormal(10, 0.7, (n, 1))), columns=TAXA)
    taxa = {"counts": counts, "shares": shares, "percent": (100 * shares).round(2)}[kind]
    others = (logs[OTHERS] * [0.5, 3, 4, 8] + [7, 20, 35, 50]).round(1)
    return taxa.join(others.assign(age=others["age"].round()))


def found(network):
    return set(map(frozenset, network.edges()[["source", "target"]].to_numpy()))


def step(network, name):
    return next(each for each in network.steps if each["step"] == name)


@pytest.mark.parametrize("kind", ["counts", "shares", "percent"])
def test_named_columns_give_the_true_edges_and_all_columns_a_warning(kind):
    data = survey(kind=kind)
    with warnings.catch_warnings(action="error"):
        edges = found(loreg.infer_network(data, log_ratio=TAXA))
    assert edges >= TRUE_EDGES
    assert len(edges - TRUE_EDGES) <= 3
    with pytest.warns(loreg.LoregWarning, match="'pH', 'heat', 'salt', 'age' do not look like"):
        loreg.infer_network(data, log_ratio=True)


def test_only_the_named_columns_are_changed():
    data = survey(kind="shares").assign(heat=lambda table: table["heat"] - 20)
    checked = loreg.infer_network(data, log_ratio=data.columns.drop(OTHERS))._checked
    logs = np.log(data[TAXA].to_numpy())
    np.testing.assert_allclose(
        checked.values[:, :36], logs - logs.mean(axis=1)[:, None], atol=1e-12
    )
    np.testing.assert_array_equal(checked.values[:, 36:], data[OTHERS])
    with pytest.raises(ValueError, match="'heat' have negative values") as error:
        loreg.infer_network(data, log_ratio=True)
    assert remedy_of(error.value)[0].values == ("heat",)


def test_naming_every_column_is_the_same_as_true():
    counts = survey()[TAXA].to_numpy()
    named, plain = (loreg.infer_network(counts, log_ratio=given) for given in (range(36), True))
    assert_frame_equal(named.edges(), plain.edges())
    assert named.methods() == plain.methods()


def test_depth_and_empty_samples_are_those_of_the_parts():
    data = survey()
    data.loc[3, TAXA] = 0
    network = loreg.infer_network(data, log_ratio=TAXA)
    assert step(network, "zero_rows")["rows"] == [3]
    depth = network._checked.labels["covariates"].iloc[:, 0]
    np.testing.assert_allclose(depth, np.log(data[TAXA].drop(3).sum(axis=1)))


def test_the_other_columns_are_not_filtered_as_taxa():
    is_treated = np.arange(400) % 7 == 0
    data = survey().assign(treated=is_treated * 1, rare=is_treated[::-1] * 30, flat=2)
    data["salt"] /= 1000
    network = loreg.infer_network(
        data, log_ratio=[*TAXA, "rare"], min_present=0.2, most_variable=32
    )
    logs = np.log(data[TAXA].replace(0, 0.5))
    widest = logs.sub(logs.mean(axis=1), axis=0).var().nlargest(32).index
    assert set(network.variables) == {*widest, *OTHERS, "treated"}
    assert "but 'pH', 'heat', 'salt', 'age', 'treated' were replaced" in network.methods()
    assert any("5 have no log-ratios and were ranked apart" in note for note in network.notes)


def test_readings_and_pickles_keep_the_names():
    data = survey().assign(salt=lambda table: np.exp(table["salt"] / 4))
    network = pickle.loads(pickle.dumps(loreg.infer_network(data, log_ratio=TAXA)))
    table = network.sensitivity()
    without = table[table["without_normal_scores"] <= 0.05][["source", "target"]]
    expected = loreg.infer_network(data, log_ratio=TAXA, skip="normal_scores")
    assert set(map(frozenset, without.to_numpy())) == found(expected)


def test_groups_that_differ_only_in_depth_do_not_differ():
    one, other = survey(), survey(seed=1)
    other[TAXA] = other[TAXA].mul(np.random.default_rng(2).integers(1, 30, 400), axis=0)
    data = pd.concat([one, other], ignore_index=True)
    comparison = loreg.compare_networks(data, np.repeat(["a", "b"], 400), log_ratio=TAXA)
    assert comparison.edges().empty
    assert all(found(network) >= TRUE_EDGES for network in comparison.networks.values())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "at least 3 columns; got none"),
        ("t0", "at least 3 columns; got 't0'"),
        (None, "must be True, False"),
        (np.arange(40) < 36, "must be True, False"),
        (["t0", "t0", "t1"], "at least 3 parts"),
        (["t0", "t1", "T2"], "'T2', and there is no such variable"),
        ([TAXA[:9], TAXA[9:18], TAXA[18:]], "no such variable"),
    ],
)
def test_bad_names_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        loreg.infer_network(survey(), log_ratio=given)


@pytest.mark.parametrize("n", [10, 40, 400])
def test_pure_compositions_have_no_foreign_column(n):
    rng = np.random.default_rng(n)
    amounts = rng.lognormal(rng.normal(0, 2, 200), rng.uniform(0.3, 2, 200), (n, 200))
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    counts = rng.poisson(shares * rng.lognormal(9, 1, (n, 1))) * 1.0
    # Reads that fit several genes are split between them.
    estimated = counts + (rng.random(counts.shape) < rng.random(200) - 0.6) * 0.37
    forms = [amounts, shares, shares[:, :150], (100 * shares).round(1), counts, counts + 1]
    assert not any(foreign_columns(form).any() for form in [*forms, estimated])


def test_only_counts_of_unequal_depth_draw_the_hint():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(300, 1)) + rng.normal(size=(300, 20))
    answers = np.clip(shared + 3, 1, 5).round()
    assert has_unequal_depths(survey()[TAXA].to_numpy(float))
    others = {
        "answers": answers,
        "answers and incomes": np.hstack([answers, np.exp(shared[:, :3] + 9).round()]),
        "sliders": np.clip(25 * shared + 50, 0, 100).round(),
        "genotypes": np.digitize(shared, [-1, 1]) * 1.0,
        "intensities": np.exp(shared + 5),
        "counts of equal depth": rng.poisson(rng.lognormal(4, 1, (300, 20))) * 1.0,
    }
    assert [name for name, values in others.items() if has_unequal_depths(values)] == []


def test_a_short_constant_column_is_not_called_zero():
    data = survey()[OTHERS].assign(peg=np.where(np.arange(400) < 20, 3.5, np.nan))
    with pytest.raises(ValueError, match="'peg' are constant"):
        loreg.infer_network(data)


def test_few_parts_are_warned_of_among_many_variables():
    data = np.exp(np.random.default_rng(0).normal(size=(400, 45)))
    with pytest.warns(loreg.LoregWarning, match="Among only 5 variables"):
        loreg.infer_network(data, log_ratio=range(5))


@pytest.mark.filterwarnings("ignore::loreg.LoregWarning")
def test_the_means_of_subjects_keep_the_variables_and_the_removed_mean():
    given = {"log_ratio": TAXA, "subjects": np.arange(1600) // 4, "most_variable": 35}
    network = loreg.infer_network(survey(1600), **given)
    assert network.between.variables.equals(network.variables)
    assert len(found(network.between) - TRUE_EDGES) <= 4 < 35 <= len(found(network.between))
    assert network.between._checked.removed.tolist() == [[1] * 35 + [0] * 4]
