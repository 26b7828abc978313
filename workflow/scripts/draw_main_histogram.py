from loreg.report.figures import save_figure, style
from loreg.report.histograms import histogram_figure, main_text_panels
from loreg.study.jobs import job_log
from loreg.study.results import read_results

with job_log(snakemake), style():
    table = main_text_panels(read_results(snakemake.input.table))
    save_figure(histogram_figure(table), snakemake.output)
