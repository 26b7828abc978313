from loreg.study.case_study.classification import run_splits
from loreg.study.case_study.data import TwoClassData
from loreg.study.case_study.splits import held_out
from loreg.study.jobs import job_log
from loreg.study.results import write_results

with job_log(snakemake):
    data, params = TwoClassData.load(snakemake.input.data), snakemake.params
    tests = held_out(data, **params.splits, file=next(iter(snakemake.input.listed), None))
    runs = run_splits(data, tests, snakemake.wildcards.method, **params.fit, **params.screening)
    parameters = params.fit | params.splits | params.screening
    write_results(runs, snakemake.output.runs, parameters | {"positive_class": data.positive_class})
