from loreg.study.jobs import job_log

with job_log(snakemake):
    # Imported here, where they load faster: there are hundreds of these jobs.
    from loreg.study.results import write_results
    from loreg.study.settings import Batch
    from loreg.study.z_scores import z_score_batch

    batch = Batch.of_job(snakemake.wildcards, snakemake.params.parameters, snakemake.input)
    scores = z_score_batch(batch.setting, batch.method, batch.replicates, **batch.options)
    write_results(scores, snakemake.output.scores, batch.parameters)
