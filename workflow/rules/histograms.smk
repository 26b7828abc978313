# Z-score histograms, from fits of only the columns that they need.

HISTOGRAMS = config["histograms"] if config["simulation"] and all(NORMALITY_GRID.values()) else None
HISTOGRAM_OUTPUTS = []

if HISTOGRAMS:
    DIMENSIONS = sorted({p for n, p in config["sizes"]})
    HISTOGRAM_SIZES = sorted(
        {*map(tuple, config["sizes"]), *((n, p) for n in HISTOGRAMS["extra_n"] for p in DIMENSIONS)}
    )
    HISTOGRAM_CELLS = plan.grid_cells(
        config, HISTOGRAMS["replicates"], sizes=HISTOGRAM_SIZES, **NORMALITY_GRID
    )
    SCORES = f"{RESULTS}/z_scores/{CELL}/{BATCH}.parquet"
    SCORE_FILES = batch_files("z_scores", HISTOGRAM_CELLS, HISTOGRAMS["batch_size"])
    COMPANIONS["score_entries"] = histogram_companions
    HISTOGRAM_FORMS = [
        path
        for p in DIMENSIONS
        for path in figure_forms(f"histograms/{{distribution}}_{{graph}}_p{p}")
    ]
    MAIN_HISTOGRAM = figure_forms("histograms/main")
    if "band" in config["graphs"] and "gaussian" in config["distributions"]:
        HISTOGRAM_OUTPUTS += MAIN_HISTOGRAM
    HISTOGRAM_OUTPUTS += [
        str.format(path, distribution=distribution, graph=graph)  # without its mark for the report
        for distribution in NORMALITY_GRID["distributions"]
        for graph in config["graphs"]
        for path in HISTOGRAM_FORMS
    ]

    rule score_entries:
        input:
            graph=published_graph,
        output:
            scores=SCORES,
        log:
            f"{LOGS}/z_scores/{CELL}/{BATCH}.log",
        threads: 1
        resources:
            mem_mb=growing(batch_megabytes),
            runtime=growing(batch_minutes(0.5)),
        params:
            parameters=job_parameters(plan.fit_parameters),
        run:
            run_batch_job("score_entries", wildcards, params, input, output, log)

    rule bin_scores:
        input:
            script=f"{SCRIPTS}/bin_scores.py",
            scores=SCORE_FILES,
        output:
            table=f"{RESULTS}/tables/histograms.parquet",
            problems=f"{RESULTS}/tables/histogram_problems.parquet",
        log:
            f"{LOGS}/bin_scores.log",
        resources:
            mem_mb=growing(1500),
            runtime=growing(20),
        params:
            expected=expected_parameters(plan.fit_parameters, HISTOGRAM_CELLS),
            replicates=HISTOGRAMS["replicates"],
            version=__version__,
        run:
            run_script("bin_scores.py", input, output, params, wildcards, log)

    BATCHES += rules.bin_scores.input.scores

    rule draw_histograms:
        input:
            table=rules.bin_scores.output.table,
        output:
            figures=HISTOGRAM_FORMS,
        log:
            f"{LOGS}/histograms/{{distribution}}_{{graph}}.log",
        wildcard_constraints:
            distribution="|".join(config["distributions"]),
        localrule: True
        params:
            dimensions=DIMENSIONS,
        run:
            run_script("draw_histograms.py", input, output, params, wildcards, log)

    rule draw_main_histogram:
        input:
            table=rules.bin_scores.output.table,
        output:
            figure=MAIN_HISTOGRAM,
        log:
            f"{LOGS}/histograms/main.log",
        localrule: True
        run:
            run_script("draw_main_histogram.py", input, output, params, wildcards, log)
