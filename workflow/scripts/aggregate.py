from loreg.study.aggregation import simulation_tables
from loreg.study.jobs import job_log
from loreg.study.results import write_results

with job_log(snakemake):
    tables, processors = simulation_tables(
        snakemake.input.metrics, snakemake.input.sums, snakemake.params.expected
    )
    parameters = {**snakemake.params.study, "processors": processors}
    for name, table in tables.items():
        write_results(table, snakemake.output[name], parameters)
