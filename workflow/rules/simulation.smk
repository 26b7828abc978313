# Fit each method to each replicate, and make Tables 1 to 4.

TABLES = ["norm_loss", "support_recovery", "normality", "runtime"]
SIMULATION_OUTPUTS = [path for table in TABLES for path in table_forms(table).values()]


rule fit_replicates:
    input:
        graph=published_graph,
    output:
        metrics=f"{RESULTS}/replicates/{CELL}/{BATCH}.parquet",
        sums=f"{RESULTS}/replicates/{CELL}/{BATCH}.sums.parquet",
    log:
        f"{LOGS}/replicates/{CELL}/{BATCH}.log",
    threads: 1
    resources:
        mem_mb=growing(batch_megabytes),
        runtime=growing(batch_minutes(5 if config["tuning"]["early_stopping"] else 120)),
    params:
        parameters=lambda wildcards: replicate_parameters(wildcards.method),
    run:
        run_batch_job("fit_replicates", wildcards, params, input, output, log)


rule aggregate:
    input:
        metrics=batch_files("replicates", config["sizes"], config["methods"], config),
        sums=batch_files("replicates", config["sizes"], NORMALITY_METHODS, config, ".sums.parquet"),
    output:
        **{name: f"{RESULTS}/tables/{name}.parquet" for name in [*TABLES, "problems"]},
    log:
        f"{LOGS}/aggregate.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(max(megabytes(n, p) for n, p in config["sizes"]) + 300),
        runtime=growing(30),
    params:
        expected={method: replicate_parameters(method) for method in config["methods"]},
        study={key: config[key] for key in ("seed", "replicates", "fdr", "confidence", "tuning")},
    script:
        "../scripts/aggregate.py"


rule format_table:
    input:
        table=f"{RESULTS}/tables/{{table}}.parquet",
    output:
        **table_forms("{table}"),
    log:
        f"{LOGS}/tables/{{table}}.log",
    wildcard_constraints:
        table="|".join(TABLES),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/format_table.py"
