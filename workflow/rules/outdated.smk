# What has to be made again. The results decide that, by the config and code that they record.

from functools import cache, partial

from loreg.exceptions import listing
from loreg.study import outdated, record
from loreg.study.provenance import environment, source_digest
from loreg.study.runner.workers import run_rule

SOURCE = f"{RESULTS}/source"
# Where the user's files were found, which ends with the R scripts that come with loreg.
SEARCHED = [*OWN_FOLDERS, str(CHECKOUT / "workflow")]
RECORDED = {name: file.read_bytes() for name, file in record.own_files(CUSTOM, SEARCHED).items()}
RECORDED[record.CONFIG] = record.config_text(AS_WRITTEN, SEARCHED).encode()
STAMP = record.stamp(RECORDED, source_digest(CHECKOUT))


@cache
def record_contents():
    files = RECORDED | {record.VERSIONS: environment(CHECKOUT).encode()}
    return {f"{SOURCE}/{name}": content for name, content in files.items()}


@cache
def force_outdated():
    """Returns those files."""
    try:
        faults = dict(outdated.outdated_fits(FITS))
    except ValueError as error:
        raise WorkflowError(str(error)) from None
    faults |= dict(outdated.outdated_outputs(Path(RESULTS), record_contents(), STAMP, FITS))
    workflow.dag.forcefiles.update(faults)
    for fault in dict.fromkeys(filter(None, faults.values())):
        first, *others = (path for path in faults if faults[path] == fault)
        more = f", as will {len(others)} more" if others else ""
        logger.warning(f"{first} {fault}, and will be made again{more}.")
    return faults


def check_results(wildcards):
    """No input: it marks the damaged and outdated files for Snakemake to make again.

    An input function is the one place where a workflow runs between the DAG's start and its plan.
    """
    if workflow.is_main_process:
        force_outdated()
    return []


def data_for(fit, data):
    """A fit's data file. Its parameters say whether the data changed, so the date does not count.

    A forced fit is the exception, as Snakemake would skip it while ancient data are made again.
    """
    is_due = workflow.is_main_process and fit in force_outdated()
    return data if is_due else ancient(data)


def refuse_outdated(inputs):
    """Snakemake keeps a forced file in silence if it has no usable rule for it."""
    for path, fault in outdated.outdated_fits(
        {path: FITS[path] for path in inputs if path in FITS}
    ):
        raise WorkflowError(f"{path} {fault}. Delete it, and run again.")


def closing_words():
    left_over = [str(file) for file in outdated.left_over(Path(RESULTS), STAMP)]
    if left_over:
        yield f"From an earlier config or code, and not from this run: {listing(left_over, most=4)}."
    if os.path.exists(REPORT) and REPORT not in left_over:
        yield f"The report: {os.path.abspath(REPORT)}"


# Each rule hands this the function that does its work. That gets the rule's named inputs, outputs
# and params as keyword arguments, in a process that has the libraries loaded already.
call = partial(
    run_rule, check_inputs=refuse_outdated, setup=partial(custom.register, CUSTOM), stamp=STAMP
)
