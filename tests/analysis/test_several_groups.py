"""Comparisons of three groups or more, and of correlation matrices."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from known_networks import STRICT, TWO_READINGS, assert_same_edges, named, said, step
from scipy import stats

import loreg
from loreg.study.settings import Setting

pytestmark = STRICT
SIZES = {"north": 600, "east": 400, "south": 300}
# Each variable follows the one before by 0.7, but for these.
SLOPES = {"north": {}, "east": {3: 0.0}, "south": {3: -0.7, 8: 0.0}}


def site(name, seed):
    data = np.random.default_rng(seed).normal(size=(SIZES[name], 12))
    for column in range(1, 12):
        data[:, column] += SLOPES[name].get(column, 0.7) * data[:, column - 1]
    return named(data)


TABLES = {name: site(name, seed) for seed, name in enumerate(SIZES)}
MATRICES = {name: table.corr() for name, table in TABLES.items()}
DATA = pd.concat(TABLES.values(), ignore_index=True)
SITES = pd.Categorical(np.repeat(list(SIZES), list(SIZES.values())), list(SIZES))


@pytest.fixture(scope="module")
def comparison():
    return loreg.compare_networks(DATA, SITES)


def of_matrices(**changes):
    return loreg.compare_networks(correlation=MATRICES | changes, n_samples=SIZES)


def test_the_pairs_and_the_groups_that_differ_are_named(comparison):
    edges = comparison.edges(0.001).set_index(["source", "target"])
    assert edges.loc[("v2", "v3"), "differing"] == "north > east, south; east > south"
    assert edges.loc[("v7", "v8"), "differing"] == "north, east > south"
    assert ("v0", "v1") not in edges.index
    estimates = edges.filter(like="partial_correlation")
    np.testing.assert_allclose(edges["range"], estimates.max(axis=1) - estimates.min(axis=1))
    np.testing.assert_allclose(edges["p_value"], stats.chi2.sf(edges["chi_square"], 2))
    assert comparison.matrix(0.001).loc["v3", "v2"] == edges.loc[("v2", "v3"), "range"]
    assert comparison.p_value < 1e-20
    assert "Cochran, W. G. (1954)" in comparison.methods()
    assert said(comparison, "All groups: No skewness")
    assert repr(pickle.loads(pickle.dumps(comparison))) == repr(comparison)


def test_the_statistic_is_near_the_textbook_q_given_all_other_variables(comparison):
    precisions = [np.linalg.inv(matrix) for matrix in MATRICES.values()]
    fishers = np.arctanh([-own[7, 8] / np.sqrt(own[7, 7] * own[8, 8]) for own in precisions])
    weights = np.array(list(SIZES.values())) - 13
    expected = weights @ (fishers - np.average(fishers, weights=weights)) ** 2
    for result in (comparison, of_matrices()):
        found = result.edges().set_index(["source", "target"]).loc[("v7", "v8")]
        assert found["chi_square"] == pytest.approx(expected, rel=0.15)
        exact = result.sensitivity().set_index(["source", "target"])["exact_test"]
        rank = exact.rank().loc[("v7", "v8")]
        assert exact.loc[("v7", "v8")] == pytest.approx(stats.chi2.sf(expected, 2) * 66 / rank)


def test_contrasts_set_every_two_groups_side_by_side(comparison):
    contrasts, edges = comparison.contrasts(0.001), comparison.edges(0.001)
    assert contrasts["source"].tolist() == edges["source"].repeat(3).tolist()
    own = contrasts[contrasts["source"] == "v7"].set_index(["group_1", "group_2"])
    assert own["differs"].to_dict() == {
        ("north", "east"): False,
        ("north", "south"): True,
        ("east", "south"): True,
    }
    assert ((own["ci_lower"] < 0) & (own["ci_upper"] > 0)).tolist() == [True, False, False]
    two = loreg.compare_networks({name: TABLES[name] for name in ("north", "south")})
    alone = two.edges().set_index("source").loc["v7", ["difference", "z"]]
    np.testing.assert_allclose(own.loc[("north", "south"), alone.index], alone.astype(float), 0.02)
    assert two.contrasts()["differs"].all()


def test_tables_without_rows_keep_their_columns(comparison):
    for table in (comparison.edges, comparison.contrasts):
        assert table(1e-300).empty
        assert list(table(1e-300)) == list(table())


def test_the_order_of_the_groups_changes_no_test(comparison):
    other = loreg.compare_networks(DATA, SITES.reorder_categories(["south", "north", "east"]))
    columns = ["source", "target", "range", "chi_square", "q_value"]
    assert_same_edges(other.edges()[columns], comparison.edges()[columns])
    assert other.p_value == pytest.approx(comparison.p_value)


def test_a_dict_of_tables_holds_a_group_each(comparison):
    tables = TABLES | {"east": TABLES["east"].iloc[:, ::-1]}
    pd.testing.assert_frame_equal(loreg.compare_networks(tables).edges(), comparison.edges())


def test_matrices_agree_with_their_rows_and_are_matched_by_name(comparison):
    found = of_matrices()
    pd.testing.assert_frame_equal(found.edges(0.001), comparison.edges(0.001), atol=0.02, rtol=0.1)
    shuffled = TABLES["east"].sample(frac=1, axis=1, random_state=0).cov()
    again = of_matrices(east=shuffled)
    pd.testing.assert_frame_equal(again.edges(), found.edges())
    assert np.log(again.p_value) == pytest.approx(np.log(found.p_value), rel=0.05)
    alone = loreg.infer_network(correlation=MATRICES["east"], n_samples=400)
    assert_same_edges(again.networks["east"].edges(), alone.edges())
    arrays = [matrix.to_numpy() for matrix in MATRICES.values()]
    listed = loreg.compare_networks(correlation=arrays, n_samples=list(SIZES.values()))
    assert listed.p_value == found.p_value


@pytest.mark.parametrize("has_rows", [True, False])
def test_a_variable_that_a_group_lacks_is_named_with_it(has_rows):
    tables = TABLES | {"north": TABLES["north"].drop(columns="v0")}
    tables["south"] = tables["south"].drop(columns="v11")
    fewer = {name: table.drop(columns=["v0", "v11"]) for name, table in TABLES.items()}

    def compare(tables):
        if has_rows:
            return loreg.compare_networks(tables)
        matrices = {name: table.corr() for name, table in tables.items()}
        return loreg.compare_networks(correlation=matrices, n_samples=SIZES)

    with pytest.warns(loreg.LoregWarning, match="'v0' in group 'north'; 'v11' in group 'south'"):
        found = compare(tables)
    pd.testing.assert_frame_equal(found.edges(), compare(fewer).edges())


def indefinite():
    matrix = MATRICES["east"].copy()
    matrix.loc["v0", "v2"] = matrix.loc["v2", "v0"] = -0.9
    return matrix


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"correlation": MATRICES | {"east": indefinite()}}, "Group 'east': .* not positive"),
        ({"correlation": MATRICES | {"east": TABLES["east"].assign(v4=1).corr()}}, "'east'.*'v4'"),
        ({"correlation": MATRICES | {"east": np.eye(12)}}, "'east' have no names"),
        ({"correlation": MATRICES | {"east": named(np.eye(3)).add_suffix("b")}}, "in common"),
        ({"correlation": MATRICES["east"]}, "a matrix for each group"),
        ({"correlation": {"east": MATRICES["east"]}}, "two groups or more"),
        ({"n_samples": None}, "one for each of 'north', 'east', 'south'"),
        ({"n_samples": 1300}, "one for each of"),
        ({"n_samples": SIZES | {"west": 9}}, "and no others"),
        ({"n_samples": {"north": 600, "south": 300}}, "Group 'east': .*number of samples"),
        ({"subjects": "person"}, "cannot be combined with subjects"),
        ({"data": DATA}, "either the data"),
    ],
)
def test_bad_matrices(changes, message):
    with pytest.raises(ValueError, match=message):
        loreg.compare_networks(**{"correlation": MATRICES, "n_samples": SIZES} | changes)


def test_a_covariate_is_removed_in_every_group(comparison):
    age = np.random.default_rng(5).normal(size=len(DATA))
    shifted = DATA + np.outer(age * (SITES == "east"), np.arange(12) % 2)
    found = loreg.compare_networks(shifted, SITES, covariates=age).edges(0.001)
    assert found["differing"].tolist()[:2] == comparison.edges(0.001)["differing"].tolist()[:2]


def test_a_group_that_is_too_small_for_the_neighbours_is_named():
    tables = TABLES | {"west": TABLES["north"][:6] + 1}
    with pytest.warns(loreg.LoregWarning) as caught:
        edges = loreg.compare_networks(tables).edges(0.001)
    assert any("'west' has too few samples to test" in str(each.message) for each in caught)
    assert edges.loc[0, "differing"] == "north > east, south; east > south"


@TWO_READINGS
def test_pairing_in_three_waves_gains_power():
    draw = Setting("three_waves", "mixed", 600, 12, seed=2).draw(0)
    paired = loreg.compare_networks(draw.rows, **draw.labels)
    unpaired = loreg.compare_networks(draw.rows, draw.labels["groups"])
    assert step(paired, "compared_subjects")["counts"] == [200, 200, 200]
    assert step(paired, "compared_subjects")["paired"] == 200
    assert paired.edges()["chi_square"].max() > 1.3 * unpaired.edges()["chi_square"].max()


@TWO_READINGS
def test_subjects_who_differ_are_no_difference_between_groups():
    draw = Setting("three_varied_8_alike", "mixed", 7200, 12, seed=2).draw(0)
    assert loreg.compare_networks(draw.rows, **draw.labels).p_value > 0.05
    assert loreg.compare_networks(draw.rows, draw.labels["groups"]).p_value < 0.01


@pytest.mark.parametrize("waves", [2, 3])
def test_pairing_unrelated_waves_of_few_people_gains_no_precision(waves):
    """Sums over people once missed the degrees of freedom that the neighbours cost."""
    data, groups = TABLES["north"][: 50 * waves], np.arange(50 * waves) // 50
    paired, unpaired = (
        loreg.compare_networks(data, groups, subjects=people).contrasts(1.0)
        for people in (np.arange(50 * waves) % 50, None)
    )
    both = paired.merge(unpaired, on=["source", "target", "group_1", "group_2"])
    assert len(both) > 20
    assert 0.93 < (both["z_x"] ** 2).sum() / (both["z_y"] ** 2).sum() < 1.04


def warnings_of(*data, **options):
    with pytest.warns(loreg.LoregWarning) as caught:
        comparison = loreg.compare_networks(*data, **options)
    return comparison, " ".join(str(each.message) for each in caught)


def test_a_taxon_that_a_group_lacks_is_left_out_before_the_log_ratios():
    counts = {name: np.exp(table / 2 + 6).round() for name, table in TABLES.items()}
    absent = counts | {"east": counts["east"].assign(v5=0, v6=0)}
    found, text = warnings_of(absent, log_ratio=True)
    assert "'v5', 'v6' in group 'east'" in text
    assert "Among only 10 variables, a hidden factor or a removed mean" in text
    fewer = {name: table.drop(columns=["v5", "v6"]) for name, table in counts.items()}
    pd.testing.assert_frame_equal(found.edges(), warnings_of(fewer, log_ratio=True)[0].edges())


def test_the_most_variable_are_chosen_among_those_that_all_groups_have():
    tables = TABLES | {"east": TABLES["east"].assign(wide=np.tan(np.arange(400)) * 1e3)}
    assert len(warnings_of(tables, most_variable=12)[0].variables) == 12


def test_factors_among_few_variables_are_warned_of():
    assert "Equal networks can then seem to differ" in warnings_of(TABLES, hidden_factors=1)[1]


def test_a_group_does_not_vanish_in_silence():
    age = np.where(SITES == "east", np.nan, np.sin(np.arange(len(DATA))))
    assert "No sample of group(s) 'east'" in warnings_of(DATA, SITES, covariates=age)[1]
    with pytest.raises(ValueError, match="group 'east' is empty"):
        loreg.compare_networks(TABLES | {"east": TABLES["east"][:0]})


def test_labels_with_the_marks_of_a_claim_are_quoted():
    edges = loreg.compare_networks(
        dict(zip(["a, b", "> 65", 3], TABLES.values(), strict=True))
    ).edges()
    assert edges.loc[0, "differing"] == "'a, b' > '> 65', 3; '> 65' > 3"


def test_many_small_changes_in_one_small_group_are_not_diluted_by_the_others():
    draws = (Setting("groups_5_smallest", "mixed", 1200, 30, seed=1).draw(at) for at in range(5))
    with warnings.catch_warnings(action="ignore", category=loreg.LoregWarning):
        found = [loreg.compare_networks(draw.rows, draw.labels["groups"]) for draw in draws]
    assert sum(each.p_value < 0.05 for each in found) > 3
