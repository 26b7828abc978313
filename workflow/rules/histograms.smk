# Z-score histograms, from fits of only the columns that they need.

HISTOGRAMS = config["histograms"] if NORMALITY_METHODS else None
HISTOGRAM_OUTPUTS = []

if HISTOGRAMS:
    DIMENSIONS = sorted({p for n, p in config["sizes"]})
    HISTOGRAM_SIZES = sorted(
        {*map(tuple, config["sizes"]), *product(HISTOGRAMS["extra_n"], DIMENSIONS)}
    )
    HISTOGRAM = f"{RESULTS}/figures/histograms/{{distribution}}_{{graph}}_p{{p}}{{form}}"
    MAIN_HISTOGRAM = multiext(f"{RESULTS}/figures/histograms/main", *FIGURE_FORMATS)
    if "band" in config["graphs"] and "gaussian" in config["distributions"]:
        HISTOGRAM_OUTPUTS += MAIN_HISTOGRAM
    HISTOGRAM_OUTPUTS += expand(
        HISTOGRAM,
        distribution=config["distributions"],
        graph=config["graphs"],
        p=DIMENSIONS,
        form=FIGURE_FORMATS,
    )

    rule score_entries:
        input:
            graph=published_graph,
        output:
            scores=f"{RESULTS}/z_scores/{CELL}/{BATCH}.parquet",
        log:
            f"{LOGS}/z_scores/{CELL}/{BATCH}.log",
        threads: 1
        resources:
            mem_mb=growing(batch_megabytes),
            runtime=growing(batch_minutes(0.5)),
        params:
            parameters=lambda wildcards: fit_parameters(wildcards.method),
        run:
            run_batch_job("score_entries", wildcards, params, input, output, log)

    rule bin_scores:
        input:
            scores=batch_files("z_scores", HISTOGRAM_SIZES, NORMALITY_METHODS, HISTOGRAMS),
        output:
            table=f"{RESULTS}/tables/histograms.parquet",
            problems=f"{RESULTS}/tables/histogram_problems.parquet",
        log:
            f"{LOGS}/bin_scores.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=growing(1500),
            runtime=growing(20),
        params:
            expected={method: fit_parameters(method) for method in NORMALITY_METHODS},
            replicates=HISTOGRAMS["replicates"],
        script:
            "../scripts/bin_scores.py"

    rule draw_histograms:
        input:
            table=rules.bin_scores.output.table,
        output:
            expand(HISTOGRAM, p=DIMENSIONS, form=FIGURE_FORMATS, allow_missing=True),
        log:
            f"{LOGS}/histograms/{{distribution}}_{{graph}}.log",
        wildcard_constraints:
            distribution="|".join(config["distributions"]),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            dimensions=DIMENSIONS,
        script:
            "../scripts/draw_histograms.py"

    rule draw_main_histogram:
        input:
            table=rules.bin_scores.output.table,
        output:
            MAIN_HISTOGRAM,
        log:
            f"{LOGS}/histograms/main.log",
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/draw_main_histogram.py"
