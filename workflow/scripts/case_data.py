from loreg.study.case_study.data import read_breast_cancer, read_mda133, read_own
from loreg.study.jobs import job_log

with job_log(snakemake):
    readers = {
        "mda133": lambda: read_mda133(snakemake.params.folder),
        "breast_cancer": read_breast_cancer,
        "own": lambda: read_own(*snakemake.input, **snakemake.params.reading),
    }
    readers[snakemake.params.source]().save(snakemake.output.data)
