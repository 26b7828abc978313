from loreg.report.figures import save_figure, style
from loreg.report.histograms import histogram_figure
from loreg.study.jobs import job_log
from loreg.study.results import read_results

with job_log(snakemake), style():
    table = read_results(snakemake.input.table)
    wildcards = snakemake.wildcards
    table = table[(table.distribution == wildcards.distribution) & (table.graph == wildcards.graph)]
    for p in snakemake.params.dimensions:
        paths = [path for path in snakemake.output if path.endswith((f"p{p}.pdf", f"p{p}.png"))]
        save_figure(histogram_figure(table[table.p == p]), paths)
