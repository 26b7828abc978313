"""mothur's and MaxQuant's files, and text with NUL bytes, against pandas' reading."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from file_writers import mothur
from pandas.testing import assert_frame_equal

from loreg import LoregWarning, read_table
from loreg.io.tables import read_dataset

pytestmark = pytest.mark.filterwarnings("error::loreg.LoregWarning")
CASES = ROOT / "tests" / "data" / "cases"
SHARED = pd.read_csv(CASES / "mothur.shared", sep="\t")
OTUS = SHARED.set_index("Group").filter(like="Otu0")
DECOYS = pd.read_csv(CASES / "proteinGroups_decoy.txt", sep="\t", index_col=0)
REPORTERS = pd.read_csv(CASES / "proteinGroups_reporter.txt", sep="\t", index_col=0)


def assert_same(table, expected):
    assert_frame_equal(table, expected.astype(float), check_names=False)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table").write_bytes(text.encode())
        return tmp_path / "table"

    return save


@pytest.mark.parametrize("options", [{}, {"exclude": ["label", "numOtus"]}, {"field": "0.03"}])
def test_mothur(options):
    assert_same(read_table(CASES / "mothur.shared", **options), OTUS)
    assert_same(read_dataset(CASES / "mothur.shared", **options).values, OTUS)


SHARES = OTUS.div(OTUS.sum(axis=1), axis=0).round(6)
NUMBERED = OTUS.set_axis([str(at) for at in range(300, 400)])
FORMS = {
    "relabund": (mothur(SHARES), SHARES),
    "ASVs": (mothur(OTUS, "ASV").replace("numOtus", "numASVs"), OTUS),
    "tabs at the ends": (mothur(OTUS, "unique").replace("\n", "\t\n"), OTUS),
    "numbered samples": (mothur(NUMBERED, "1"), NUMBERED),
    "R's write.csv": (SHARED.to_csv(quoting=2), OTUS),
    "R's write.table": (SHARED.to_csv(sep=" ", index_label=False), OTUS),
    "renamed": (mothur(OTUS).replace("numOtus", "num_otus"), OTUS),
    "rearranged": (SHARED.iloc[:, ::-1].to_csv(index=False), OTUS.iloc[:, ::-1]),
    "a column removed": (SHARED.drop(columns="Otu020").to_csv(index=False), OTUS.iloc[:, :-1]),
    "other samples under another label": (mothur(OTUS[:9]) + mothur(OTUS[9:], "x", False), OTUS),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_mothur(saved, form):
    text, expected = FORMS[form]
    assert_same(read_table(saved(text)), expected)


def test_a_number_of_otus_among_other_measures_stays_a_variable(saved):
    measures = SHARED.iloc[:, :5].set_axis(["label", "group", "num_otus", "chao", "ace"], axis=1)
    assert "num_otus" in read_dataset(saved(measures.to_csv(index=False))).values


@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize("count", [12, 20, 25])
def test_one_of_mothurs_labels_is_read(saved, has_header, count):
    values = np.random.default_rng(0).poisson(40, (100, count))
    stem = "Other" if has_header else "Otu"
    other = pd.DataFrame(values, OTUS.index, [f"{stem}{at + 1:02}" for at in range(count)])
    path = saved(mothur(OTUS) + mothur(other, "0.05", has_header) + mothur(OTUS, "0.10", False))
    assert_same(first := read_table(path), OTUS)
    assert "label '0.03', and not '0.05', '0.10'" in first.attrs["notes"]
    assert_same(read_table(path, field="0.05"), other)
    with pytest.raises(ValueError, match=r"3 label\(s\), and no '0.2'"):
        read_table(path, field="0.2")


def runs_of(proteins, prefix):
    table = proteins.filter(regex=f"^{prefix}(run)?\\d", axis=1).filter(like="PROT", axis=0)
    table = table[~table.index.str.contains("__")].T
    return table.set_axis(table.index.str.removeprefix(prefix))


@pytest.mark.parametrize(
    "proteins",
    [
        DECOYS,
        DECOYS.drop(columns="Decoy"),
        DECOYS.rename(index=lambda name: name.replace("REV", "X")),
    ],
    ids=["as written", "by name alone", "by mark alone"],
)
def test_maxquants_decoys_are_left_out(saved, proteins):
    table = read_table(saved(proteins.to_csv(sep="\t")))
    assert table.shape == (40, 12)
    assert_same(table, runs_of(DECOYS, "LFQ intensity "))
    assert any(note.startswith("left out 3 ") for note in table.attrs["notes"])


def test_maxquants_columns_in_another_order(saved):
    expected, proteins = runs_of(DECOYS, "LFQ intensity "), DECOYS.reset_index()
    assert_same(read_table(saved(proteins.to_csv())), expected)
    assert_same(read_table(saved(proteins.iloc[:, ::-1].to_csv(index=False))), expected[::-1])
    assert_same(read_table(saved(DECOYS.to_csv(index=False))), expected)


def test_points_that_set_off_thousands_are_not_taken_for_three_decimals(saved):
    channels = REPORTERS.filter(regex=r"^Majority|intensity \d|^Intensity")
    grouped = channels.map(lambda cell: cell if isinstance(cell, str) else f"{cell:,}")
    path = saved(grouped.to_csv(sep="\t").replace(",", "."))
    with pytest.raises(ValueError, match="decimal or set off thousands"):
        read_table(path)
    assert_same(read_table(path, decimal=","), runs_of(REPORTERS, "Reporter intensity "))


def test_reporter_channels_are_read_without_their_counts(saved):
    expected = runs_of(REPORTERS, "Reporter intensity ")
    assert len(expected) == 18
    assert_same(read_table(CASES / "proteinGroups_reporter.txt"), expected)
    others = {f"Reporter intensity not corrected {at}": 5 for at in range(3)}
    others |= {"Intensity A": 7, "Intensity B": 8}
    assert_same(read_table(saved(REPORTERS.assign(**others).to_csv(sep="\t"))), expected)


def test_corrected_reporters_come_first_and_fields_keep_their_numbers(saved):
    plain = REPORTERS.filter(regex=r"intensity \d")
    corrected = 2 * plain.rename(columns=lambda name: name.replace("sity", "sity corrected"))
    path = saved(REPORTERS.join(corrected).assign(**{"Intensity A": 7}).to_csv(sep="\t"))
    assert_same(read_table(path), 2 * read_table(path, field="Reporter intensity"))
    assert list(read_table(path, field="2").index) == ["A"]


LONG = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 3)).round(4), columns=list("abc"))
LONG.index = LONG.index.map("s{}".format)


@pytest.mark.parametrize("line", [1, 3, 290])
@pytest.mark.parametrize("length", [1, 70])
def test_a_nul_byte_is_named_with_its_line_wherever_it_is(saved, line, length):
    lines = LONG.to_csv(index_label="id").splitlines(keepends=True)
    text, start = "".join(lines), len("".join(lines[: line - 1]))
    for at in range(start, start + len(lines[line - 1])):
        with pytest.raises(ValueError, match=f"Line {line} has a NUL"):
            read_table(saved(text[:at] + "\0" * length + text[at + length :]))


@pytest.mark.parametrize("padding", ["\0", "\0\r\n", "\0" * 5000], ids=len)
@pytest.mark.parametrize("rows", [9, 300])
def test_nul_bytes_below_the_last_row_are_left_out(saved, rows, padding):
    text = LONG[:rows].to_csv()
    with pytest.warns(LoregWarning, match=f"From line {rows + 2} on"):
        assert_same(read_table(saved(text + padding)), LONG[:rows])
    with pytest.raises(ValueError, match=f"Line {rows + 1} has a NUL"):  # digits may be lost
        read_table(saved(text[:-3] + padding))


def test_a_nul_byte_after_a_word_makes_no_other_word(saved):
    text = LONG.assign(tissue="liver").to_csv().replace("liver", "liver\0", 5)
    data = read_dataset(saved(text))
    assert_same(data.values, LONG)
    assert set(data.sample_annotations["tissue"]) == {"liver"}
