import pandas as pd

from loreg.report.case_study import classification_grid
from loreg.report.tables import write_forms
from loreg.study.case_study.classification import classification_table
from loreg.study.jobs import job_log
from loreg.study.results import read_results, write_results

with job_log(snakemake):
    runs = [read_results(path) for path in snakemake.input.runs]
    description, forms = snakemake.params.description, dict(snakemake.output.items())
    path = forms.pop("table")
    write_results(
        classification_table(pd.concat(runs), description["name"]),
        path,
        description | {"positive_class": runs[0].attrs["parameters"]["positive_class"]},
    )
    table = read_results(path)
    write_forms(table, [classification_grid(table)], **forms)
