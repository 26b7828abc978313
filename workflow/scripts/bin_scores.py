from loreg.study.aggregation import FIT, read_batches
from loreg.study.histograms import histogram_table
from loreg.study.jobs import job_log
from loreg.study.results import write_results
from loreg.study.summaries import problems

with job_log(snakemake):
    scores = read_batches(snakemake.input.scores, snakemake.params.expected)
    parameters = {"replicates": snakemake.params.replicates, "methods": snakemake.params.expected}
    write_results(histogram_table(scores), snakemake.output.table, parameters)
    write_results(problems(scores, FIT), snakemake.output.problems, parameters)
