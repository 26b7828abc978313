from pathlib import Path

import pandas as pd

from loreg.files import write_text
from loreg.report.page import latex_document, report_page
from loreg.study.jobs import job_log
from loreg.study.provenance import provenance
from loreg.study.results import read_named, read_results
from loreg.study.summaries import problems

with job_log(snakemake):
    files, params = snakemake.input, snakemake.params
    tables = read_named(files.tables)
    stages = {"Simulation": files.problems, "Histograms": files.histogram_problems}
    found = {stage: read_results(paths[0]) for stage, paths in stages.items() if paths}
    if files.case_study_runs:
        runs = pd.concat(map(read_results, files.case_study_runs), ignore_index=True)
        found["Case study"] = problems(runs, ["method"], "split")
    origin = provenance(params.checkout, tables["runtime"].attrs["parameters"]["processors"])
    images = [
        {Path(path).stem: Path(path).read_bytes() for path in paths}
        for paths in (files.figures, files.histograms)
    ]
    write_text(snakemake.output.page, report_page(tables, *images, found, params.config, origin))
    write_text(snakemake.output.latex, latex_document([Path(path).name for path in files.latex]))
