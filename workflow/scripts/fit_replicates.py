from loreg.study.jobs import job_log

with job_log(snakemake):
    # Imported here, where they load faster: there are hundreds of these jobs.
    from loreg.study.replicates import run_batch
    from loreg.study.results import write_results
    from loreg.study.settings import Batch

    batch = Batch.of_job(snakemake.wildcards, snakemake.params.parameters, snakemake.input)
    metrics, sums = run_batch(batch.setting, batch.method, batch.replicates, **batch.options)
    write_results(sums, snakemake.output.sums, batch.parameters)
    write_results(metrics, snakemake.output.metrics, batch.parameters)
