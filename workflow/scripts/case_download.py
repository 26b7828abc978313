from loreg.datasets.mda133 import download
from loreg.study.jobs import job_log

with job_log(snakemake):
    for path in snakemake.output:
        download(path)
