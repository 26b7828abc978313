"""Programs for earlier releases still run and find their chain. Their exact edges may change."""

import runpy
from contextlib import chdir
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

CHAIN = {frozenset(pair) for pair in pairwise("abcdefghijkl")}


def run_program(release, folder):
    with chdir(folder):
        names = runpy.run_path(str(ROOT / f"tests/data/release_{release}/program.py"))
    return SimpleNamespace(**names, folder=folder)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return run_program("0_2_0", tmp_path_factory.mktemp("program"))


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    return run_program("0_3_0", tmp_path_factory.mktemp("later"))


def pairs_of(edges):
    return set(map(frozenset, zip(edges["source"], edges["target"], strict=True)))


def assert_finds_chain(edges):
    assert len(pairs_of(edges[: len(CHAIN)]) & CHAIN) >= 8


def test_every_fit_ranks_the_chain_first(program):
    assert len(program.edges) == 9
    for edges in program.edges.values():
        assert_finds_chain(edges)


def test_the_other_answers_are_sensible(program):
    assert all(
        np.isfinite(part).all(axis=None) for parts in program.tables.values() for part in parts
    )
    assert program.accuracy > 0.9
    assert (
        program.signals.rejected[-100:].mean() > 0.9 > 10 * program.signals.rejected[:-100].mean()
    )
    assert program.p_value < 0.01
    assert pairs_of(program.differences[:1]) == {frozenset("ab")}
    assert set(program.graph) == set(program.names)
    assert program.axes.collections
    assert set(program.results["method"]) == {"loreg", "glasso"}
    for table in program.read:
        np.testing.assert_allclose(table, program.data)


def test_every_command_writes_its_edges(program):
    assert set(program.folders.values()) == {0}
    edges = {name: pd.read_csv(program.folder / name / "edges.csv") for name in program.folders}
    assert pairs_of(edges.pop("compare")[:1]) == {frozenset("ab")}
    letters = {f"V{at}": name for at, name in enumerate(program.names, 1)}
    for table in edges.values():
        assert_finds_chain(table.replace(letters))


def test_the_arguments_of_0_3_0_give_sensible_answers(later):
    assert len(later.edges) == 3
    for edges in later.edges.values():
        assert_finds_chain(edges)
    assert [pairs_of(found[:1]) for found in later.differences] == [{frozenset("ab")}] * 2
    assert all(
        np.isfinite(part).all(axis=None) for parts in later.tables.values() for part in parts
    )
    assert abs(np.corrcoef(later.tables["factors"][1].iloc[:, -1], later.batch)[0, 1]) > 0.9
    assert later.axes.collections
    assert len(later.iterations) == len(later.names)
    assert len(later.stability) > 0
    assert all("0.1" in text for text in later.texts)
    assert all(later.records)
    assert set(later.results["method"]) == {"loreg", "centred"}
    for table in later.read:
        np.testing.assert_allclose(table, later.data)
    np.testing.assert_array_equal(later.answers, later.coded + 1)


def test_the_flags_of_0_3_0_write_their_edges(later):
    assert set(later.folders.values()) == {0}
    for name in later.folders:
        edges = pd.read_csv(later.folder / name / "edges.csv")
        if name.startswith("compare"):
            assert pairs_of(edges[:1]) == {frozenset("ab")}
        else:
            assert_finds_chain(edges)
