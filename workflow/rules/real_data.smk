# Any method on real data whose network is partly known from outside.

REAL_DATA_OUTPUTS = []

if REAL:
    REAL_FOLDER = os.path.expanduser(REAL["folder"] or f"{DOWNLOADS}/real_data")
    REAL_PLACE = f"{RESULTS}/real_data/data={{data}}"
    REAL_RUN = "method={method}{revision}"
    REAL_DEFINITIONS = {name: custom.data_parameters(CUSTOM, name) for name in REAL["sets"]}
    REAL_BASELINES = {
        f"{REAL_PLACE.format(data=name)}/baselines.parquet": REAL_DEFINITIONS[name]
        for name in REAL["sets"]
    }
    REAL_RUNS = {
        f"{REAL_PLACE}/{REAL_RUN}/runs.parquet".format(
            data=name, method=method, revision=revision_folder(method)
        ): real_parameters(name, method)
        for name in REAL["sets"]
        for method in REAL["methods"]
    }
    FITS |= REAL_BASELINES | REAL_RUNS
    # Only missing files are outputs, as Snakemake deletes a job's outputs before it runs.
    REAL_MISSING = {
        file.name
        for name in REAL["sets"]
        for file in REAL_SETS[name].files
        if not os.path.exists(f"{REAL_FOLDER}/{file.name}")
    }

    if REAL_MISSING and not REAL["folder"]:

        rule download_real_data:
            output:
                path=f"{REAL_FOLDER}/{{name}}",
            log:
                f"{LOGS}/real_data/download/{{name}}.log",
            wildcard_constraints:
                name="|".join(map(re.escape, sorted(REAL_MISSING))),
            localrule: True
            run:
                call("loreg.datasets.real.catalogue:download", input, output, params, log)

    rule read_real_data:
        input:
            check_results,
            real_sources,
        output:
            data=f"{REAL_PLACE}/data.npz",
            baselines=f"{REAL_PLACE}/baselines.parquet",
        log:
            f"{LOGS}/real_data/data={{data}}/data.log",
        resources:
            mem_mb=growing(4000),
            runtime=growing(15),
        params:
            name="{data}",
            folder=lambda wildcards: REAL_FOLDER,
            own_files=lambda wildcards: CUSTOM["data"].get(wildcards.data, {}).get("files", {}),
            parameters=lambda wildcards: REAL_DEFINITIONS[wildcards.data],
        run:
            call("loreg.study.real_data.steps:read_data", input, output, params, log)

    rule score_real_data:
        input:
            data=real_data_for,
        output:
            runs=f"{REAL_PLACE}/{REAL_RUN}/runs.parquet",
        log:
            f"{LOGS}/real_data/data={{data}}/{REAL_RUN}.log",
        threads: 1
        resources:
            mem_mb=method_megabytes(2000),
            runtime=method_minutes(lambda job: real_replicates(job.data), 600),
        params:
            name="{data}",
            method="{method}",
            parameters=lambda wildcards: real_parameters(wildcards.data, wildcards.method),
        run:
            call("loreg.study.real_data.steps:score_method", input, output, params, log)

    rule aggregate_real_data:
        input:
            rules.record_study.output,
            runs=list(REAL_RUNS),
            baselines=list(REAL_BASELINES),
        output:
            table=tidy_table("real_data"),
            problems=tidy_table("real_data_problems"),
        log:
            f"{LOGS}/real_data/aggregate.log",
        localrule: True
        params:
            study=keys("seed", "fdr"),
        run:
            call("loreg.study.real_data.steps:aggregate", input, output, params, log)

    REAL_DATA_OUTPUTS = [*table_forms("real_data").values(), *REAL_RUNS]

    # The real data without the rest.
    rule real_data:
        input:
            REAL_DATA_OUTPUTS,
