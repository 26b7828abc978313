# The simulation study and case study of Nodewise Loreg. See README.md and config/README.md.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")


# The defaults: a file given with --configfile needs only the keys that differ.
configfile: Path(workflow.basedir, "config", "config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/histograms.smk"
include: "workflow/rules/case_study.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        SIMULATION_OUTPUTS,
        HISTOGRAM_OUTPUTS,
        CASE_STUDY_OUTPUTS,
        REPORT_OUTPUTS,


# Everything that does not need the case study's data.
rule simulation:
    input:
        SIMULATION_OUTPUTS,
        HISTOGRAM_OUTPUTS,
