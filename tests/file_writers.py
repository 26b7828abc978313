"""Writing a frame, with samples in rows, in each format and dialect that is read."""

import bz2
import gzip
import json
import lzma
import struct
import zipfile
from functools import partial

import numpy as np
import pandas as pd
from scipy import io, sparse


def random_frame(seed, counts=False, missing=True):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(6, 16), rng.integers(3, 9)
    if counts:
        values = rng.poisson(rng.uniform(0.5, 3000, p), (n, p)).astype(float)
    else:
        values = (rng.normal(size=(n, p)) * 10.0 ** rng.integers(0, 5, p)).round(rng.choice([2, 6]))
    if missing:
        values[rng.integers(n), rng.integers(p)] = np.nan
    stems = rng.choice(["gene", "Item_", "é", "x"], p)
    names = [f"{stem}{at}" for at, stem in enumerate(stems)]
    return pd.DataFrame(values, [f"GSM{7 * at + 3}" for at in range(n)], names)


def by_variable(frame, corner, before=None, after=None, **options):
    table = frame.T
    table = pd.concat([pd.DataFrame(before, table.index), table], axis=1).assign(**after or {})
    return table.to_csv(sep="\t", index_label=corner, float_format="%.15g", **options)


def gct12(frame):
    body = by_variable(frame, "NAME", {"Description": "na"})
    return f"#1.2\n{frame.shape[1]}\t{len(frame)}\n{body}"


def gct13(frame):
    n, p = frame.shape
    about = {"symbol": [f"S{at}" for at in range(p)], "mass": np.arange(p) + 0.5}
    header, body = by_variable(frame, "id", about, na_rep="-666").split("\n", 1)
    tissue = "\t".join(["tissue", "na", "na", *np.resize(["liver", "lung"], n)])
    dose = "\t".join(["dose", "-666", "-666", "-666", *map(str, range(1, n))])
    return f"#1.3\n{p}\t{n}\t2\t2\n{header}\n{tissue}\n{dose}\n{body}"


def series_matrix(frame):
    def line(key, cells):
        return "\t".join([key, *(f'"{cell}"' for cell in np.resize(cells, len(frame)))]) + "\n"

    return (
        '!Series_title\t"Mice, 5\\" tall; 1,2,3"\n'
        + '!Series_summary\t"1,2,3,4"\n' * 70
        + "\n"
        + line("!Sample_geo_accession", frame.index)
        + line("!Sample_characteristics_ch1", ["sex: F", "age: 31"])
        + line("!Sample_characteristics_ch1", ["age: 52", "sex: M"])
        + "!series_matrix_table_begin\n"
        + by_variable(frame, "ID_REF", na_rep="null")
        + "!series_matrix_table_end\n"
    )


def soft(frame, full=False):
    subsets = "".join(
        f"^SUBSET = GDS1_{at}\n!subset_description = {level}\n"
        f"!subset_sample_id = {','.join(frame.index[at::2])}\n!subset_type = disease state\n"
        for at, level in enumerate(["control", "tumour"])
    )
    after = {"Gene title": "a kinase", "Gene ID": 7157, "GI": 1234567} if full else None
    table = by_variable(frame, "ID_REF", {"IDENTIFIER": "TP53"}, after, na_rep="null")
    return (
        f'^DATABASE = Geo\n^DATASET = GDS1\n!dataset_title = "Open quote\n{subsets}'
        f"^DATASET = GDS1\n#ID_REF = probe\n!dataset_table_begin\n{table}!dataset_table_end\n"
    )


def feature_counts(frame):
    exons = {"Chr": "1", "Start": "11869", "End": "12227", "Strand": "+"}
    about = {title: ";".join([cell] * 30) for title, cell in exons.items()} | {"Length": 1735}
    command = '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a" "genes.gtf"\n'
    return command + by_variable(frame, "Geneid", about)


def otu_table(frame, after=None):
    return "# Constructed from biom file\n" + by_variable(frame, "#OTU ID", after=after)


def qualtrics_rows(frame):
    about = {"StartDate": "2024-01-05 10:00:00", "Status": 0, "Progress": 100}
    about |= {"Duration (in seconds)": 61, "ResponseId": frame.index, "LocationLatitude": 37.76}
    table = pd.concat([pd.DataFrame(about, frame.index), frame], axis=1)
    table["Q9"] = np.resize(["1,3", "2"], len(table))
    spelt = {"ResponseId": "Response ID", "StartDate": "Start Date"}
    questions = [spelt.get(name, f"How is\n{name}, really?") for name in table]
    ids = [json.dumps({"ImportId": f"QID{at}"}) for at in range(table.shape[1])]
    return pd.concat([pd.DataFrame([questions, ids], columns=table.columns), table])


def text(make, encoding="utf-8", newline="\n"):
    return lambda frame, path: path.write_text(make(frame), encoding, newline=newline)


def packed(compress):
    return lambda frame, path: path.write_bytes(compress(frame.to_csv().encode()))


def zipped(frame, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", frame.to_csv())
        archive.writestr("__MACOSX/._data.csv", "junk")


def european(frame):
    grouped = frame.map("{:_.6f}".format, na_action="ignore")
    grouped = grouped.map(lambda cell: cell.translate(str.maketrans("._", ",.")), "ignore")
    return grouped.to_csv(sep=";")


def workbook(frame, path, engine, **options):
    with path.open("wb") as file:
        frame.to_excel(file, engine=engine, **options)


def xls(frame, path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([["", *frame], *frame.itertuples()]):
        for column, cell in enumerate(cells):
            if pd.notna(cell):
                sheet.write(row, column, cell)
    book.save(str(path))


def spss(frame, path, **options):
    import pyreadstat

    pyreadstat.write_sav(frame.reset_index(names="sample"), path, **options)


def stata(frame, path):
    frame.reset_index(names="sample").to_stata(path, write_index=False, version=118)


def h5ad(frame, path, convert=np.asarray):
    import anndata

    # Some versions of anndata cannot write pandas' own type for text.
    batches = pd.Categorical.from_codes(np.arange(len(frame)) % 2, pd.Index(["a", "b"], object))
    samples = pd.DataFrame({"batch": batches}, frame.index.astype(object))
    variables = pd.DataFrame(index=frame.columns.astype(object))
    anndata.AnnData(convert(frame.to_numpy()), samples, variables).write_h5ad(path)


def ten_x(frame, path, convert=sparse.coo_array):
    with path.open("wb") as file:
        io.mmwrite(file, convert(frame.to_numpy().T))
    features = "".join(f"ENSG{at}\t{name}\tGene Expression\n" for at, name in enumerate(frame))
    path.with_name("features.tsv.gz").write_bytes(gzip.compress(features.encode()))
    path.with_name("barcodes.tsv").write_text("\n".join(frame.index))


def npy(frame, path):
    with path.open("wb") as file:
        np.save(file, frame.to_numpy())


def r_data(frame, path):
    import rdata

    plain = frame.set_axis(frame.index.astype(object)).set_axis(
        frame.columns.astype(object), axis=1
    )
    rdata.write_rda(path, {"answers": plain})


def matlab(frame, path):
    io.savemat(path, {"rate": 2.0, "signals": frame.to_numpy()}, appendmat=False)


def biom_json(frame, path, kind="dense"):
    counts = frame.T.to_numpy()
    entries = [[*map(int, at), counts[tuple(at)]] for at in np.argwhere(counts != 0)]
    content = {
        "data": counts.tolist() if kind == "dense" else entries,
        "matrix_type": kind,
        "shape": counts.shape,
        "rows": [{"id": name, "metadata": {"taxonomy": ["k__A", "p__B"]}} for name in frame],
        "columns": [{"id": name, "metadata": None} for name in frame.index],
    }
    path.write_text(json.dumps(content, indent=None if kind == "dense" else 1))


def biom_hdf5(frame, path):
    import h5py

    counts = sparse.csr_array(frame.T.to_numpy())
    with h5py.File(path, "w") as file:
        file.attrs["shape"] = counts.shape
        file["observation/ids"], file["sample/ids"] = list(frame), list(frame.index)
        file["observation/metadata/taxonomy"] = [["k__A", "p__B", ""]] * frame.shape[1]
        for part in ("data", "indices", "indptr"):
            file[f"observation/matrix/{part}"] = getattr(counts, part)


def spectral_counts(frame):
    before = {"Peptide counts (all)": "16;15", "Intensity": 5000, "Score": 91.5}
    return by_variable(frame.add_prefix("MS/MS count ", axis=0), "Protein IDs", before)


def mothur(frame, label="0.03", header=True):
    about = pd.DataFrame({"label": label, "Group": frame.index, "numOtus": frame.shape[1]})
    table = about.set_axis(frame.index).join(frame)
    return table.to_csv(sep="\t", index=False, header=header, float_format="%.15g")


def xlsb(frame, path):
    """The fewest records of Microsoft's [MS-XLSB] that make a workbook."""

    def record(kind, body=b""):
        start = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return start + bytes([len(body)]) + body

    def wide(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(frame), 0, frame.shape[1]))
    sheet += record(145)
    for row, cells in enumerate([["sample", *frame], *frame.itertuples()]):
        sheet += record(0, struct.pack("<I13x", row))
        for column, cell in enumerate(cells):
            place = struct.pack("<I4x", column)
            if isinstance(cell, str):
                sheet += record(6, place + wide(cell))
            elif pd.notna(cell):
                sheet += record(5, place + struct.pack("<d", cell))
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("data"))
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("xl/workbook.bin", book + record(144) + record(157) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))


WRITERS = {
    "csv": text(pd.DataFrame.to_csv),
    "tsv in UTF-16": text(partial(pd.DataFrame.to_csv, sep="\t", na_rep="NA"), "utf-16", "\r\n"),
    "bars": text(partial(pd.DataFrame.to_csv, sep="|"), "utf-8-sig", "\r"),
    "R's spaces": text(partial(pd.DataFrame.to_csv, sep=" ", na_rep="NA", index_label=False)),
    "decimal commas": text(partial(pd.DataFrame.to_csv, sep=";", decimal=",")),
    "European thousands": text(european),
    "gzip": packed(gzip.compress),
    "bzip2": packed(bz2.compress),
    "xz": packed(lzma.compress),
    "zip": zipped,
    "parquet": lambda frame, path: frame.to_parquet(path),
    "npy": npy,
    "xlsx": partial(workbook, engine="openpyxl"),
    "ods": partial(workbook, engine="odf"),
    "xls": xls,
    "xlsb": xlsb,
    "R": r_data,
    "MATLAB": matlab,
    "BIOM 1": biom_json,
    "sparse BIOM 1": partial(biom_json, kind="sparse"),
    "BIOM 2": biom_hdf5,
    "MaxQuant": text(spectral_counts),
    "mothur": text(mothur),
    "SPSS": spss,
    "compressed SPSS": partial(spss, compress=True),
    "Stata": stata,
    "Qualtrics": text(lambda frame: qualtrics_rows(frame).to_csv(index=False)),
    "Qualtrics in UTF-16": text(
        lambda frame: qualtrics_rows(frame).to_csv(index=False, sep="\t"), "utf-16"
    ),
    "Qualtrics for Excel": lambda frame, path: workbook(
        qualtrics_rows(frame).drop(index=1), path, "openpyxl", index=False
    ),
    "GCT 1.2": text(gct12, newline="\r\n"),
    "GCT 1.3": text(gct13),
    "GEO series": text(series_matrix),
    "GEO SOFT": text(soft),
    "full GEO SOFT": text(partial(soft, full=True)),
    "featureCounts": text(feature_counts),
    "OTU table": text(otu_table),
    "OTU table with taxonomy": text(partial(otu_table, after={"taxonomy": "k__A; p__B; c__"})),
    "10x": ten_x,
    "dense Matrix Market": partial(ten_x, convert=np.asarray),
    "h5ad": h5ad,
    "sparse h5ad": partial(h5ad, convert=sparse.csr_matrix),
}


def written(form, frame, folder):
    """Every file has the name that 10x's has, since only the content may decide."""
    path = folder / "matrix.mtx"
    WRITERS[form](frame, path)
    return path


def damaged_copies(content, seed, count):
    """Cut short, with bytes changed, with a stretch of zeros, and with a stretch removed."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        at, length = rng.integers(len(content)), rng.integers(1, 40)
        yield content[:at]
        yield content[:at] + rng.bytes(2) + content[at + 2 :]
        yield content[:at] + bytes(length) + content[at + length :]
        yield content[:at] + content[at + length :]
