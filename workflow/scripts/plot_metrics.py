from loreg.report.figures import save_figure, style
from loreg.report.plots import metric_figure
from loreg.study.jobs import job_log
from loreg.study.results import read_results

with job_log(snakemake), style():
    for metric, table in snakemake.input.items():
        save_figure(metric_figure(read_results(table), metric), snakemake.output[metric])
