# The comparison with the published tables, summary plots, and the report.

CASE_TABLES = ["classification", "networks"] if CASE_STUDY_OUTPUTS else []
PLOTS = {
    name: multiext(f"{RESULTS}/figures/{name}", *FIGURE_FORMATS) for name in ("frobenius", "mcc")
}
REPORT_OUTPUTS = [f"{RESULTS}/report.html"]


rule plot_metrics:
    input:
        frobenius=rules.aggregate.output.norm_loss,
        mcc=rules.aggregate.output.support_recovery,
    output:
        **PLOTS,
    log:
        f"{LOGS}/plot_metrics.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/plot_metrics.py"


rule compare:
    input:
        published=f"{RESOURCES}/published_tables.csv",
        tables=tidy_tables(TABLES + CASE_TABLES[:1]),
    output:
        **table_forms("comparison"),
        table=f"{RESULTS}/tables/comparison.parquet",
        figure=multiext(f"{RESULTS}/figures/comparison", *FIGURE_FORMATS),
    log:
        f"{LOGS}/compare.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare.py"


rule write_report:
    input:
        tables=tidy_tables([*TABLES, *CASE_TABLES, "comparison"]),
        latex=[table_forms(name)["tex"] for name in [*TABLES, *CASE_TABLES, "comparison"]],
        figures=pngs(*PLOTS.values(), rules.compare.output.figure, CASE_STUDY_OUTPUTS),
        histograms=pngs(HISTOGRAM_OUTPUTS),
        problems=tidy_tables(["problems"]),
        histogram_problems=tidy_tables(["histogram_problems"] if HISTOGRAMS else []),
        case_study_runs=CASE_STUDY_RUNS,
    output:
        page=REPORT_OUTPUTS[0],
        latex=f"{RESULTS}/tables/all.tex",
    log:
        f"{LOGS}/write_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        config=config,
        checkout=os.path.relpath(CHECKOUT),
    script:
        "../scripts/write_report.py"
