from loreg.report.tables import simulation_grids, write_forms
from loreg.study.jobs import job_log
from loreg.study.results import read_results

with job_log(snakemake):
    table = read_results(snakemake.input.table)
    write_forms(table, simulation_grids(snakemake.wildcards.table, table), **snakemake.output)
