# The checked config, and the names and functions that the rules share.

import math
import os
import shlex
import sys
from itertools import product
from pathlib import Path

from snakemake.exceptions import WorkflowError

from loreg.study.batches import plan_batches
from loreg.study.config import checked_config
from loreg.study.methods import METHODS
from loreg.study.settings import Batch
from loreg.study.workers import run_in_worker

# Snakemake puts its interpreter's path into shell commands unquoted. Through PATH it needs no quotes.
if shlex.quote(sys.executable) != sys.executable:
    folder, sys.executable = os.path.split(sys.executable)
    os.environ.update(PATH=os.pathsep.join([folder, *os.get_exec_path()]))

CHECKOUT = Path(workflow.basedir)
try:
    config.update(checked_config(config, CHECKOUT / "workflow" / "schemas"))
except ValueError as error:
    raise WorkflowError(str(error)) from None

RESULTS = f"results/{config['name']}"
LOGS = f"{RESULTS}/logs"
# Relative, so that moving the checkout does not change any job's inputs.
RESOURCES = os.path.relpath(CHECKOUT / "resources")
# Says what the rules need. They run in the environment that Snakemake was started from.
ENVIRONMENT = str(CHECKOUT / "environment.yml")

FIGURE_FORMATS = (".pdf", ".png")
CELL = "distribution={distribution}/graph={graph}/n={n}/p={p}/method={method}"
BATCH = "replicates={first}-{last}"
NORMALITY_METHODS = [name for name in config["methods"] if METHODS[name].normality_variants]


wildcard_constraints:
    distribution=r"\w+",
    graph=r"\w+",
    method=r"\w+",
    n=r"\d+",
    p=r"\d+",
    first=r"\d+",
    last=r"\d+",


def batch_files(folder, sizes, methods, counts, suffix=".parquet"):
    """One file for each batch of each setting and method, keeping the batches already run."""
    files = []
    for distribution, graph, (n, p), method in product(
        config["distributions"], config["graphs"], sizes, methods
    ):
        cell = CELL.format(distribution=distribution, graph=graph, n=n, p=p, method=method)
        place = f"{RESULTS}/{folder}/{cell}"
        files += [
            f"{place}/{BATCH.format(first=first, last=last)}{suffix}"
            for first, last in plan_batches(counts["replicates"], counts["batch_size"], place)
        ]
    return files


def published_graph(wildcards):
    """The paper's own draw of this graph, where it has one."""
    path = f"{RESOURCES}/edges_{wildcards.graph}_p{wildcards.p}.csv"
    return [path] if os.path.exists(path) else []


def fit_parameters(method):
    """Only what this method's fits depend on, so that nothing else reruns them."""
    return {"seed": config["seed"], "arguments": METHODS[method].arguments(config["tuning"])}


def replicate_parameters(method):
    levels = ("fdr", "confidence") if METHODS[method].has_tests else ()
    return fit_parameters(method) | {level: config[level] for level in levels}


def run_batch_job(name, wildcards, params, input, output, log):
    batch = Batch.of_job(wildcards, params.parameters, list(map(str, input)))
    run_in_worker(f"loreg.study.batch_jobs:{name}", batch, *map(str, output), log=str(log))


def table_forms(name):
    return {form: f"{RESULTS}/tables/{name}.{form}" for form in ("csv", "md", "tex")}


def tidy_tables(names):
    return [f"{RESULTS}/tables/{name}.parquet" for name in names]


def pngs(*groups):
    return [path for group in groups for path in group if path.endswith(".png")]


def growing(amount):
    """A resource that doubles with each retry. ``amount`` may be a function of the wildcards."""

    def resource(wildcards, attempt):
        first = amount(wildcards) if callable(amount) else amount
        return math.ceil(first * 2 ** (attempt - 1))

    return resource


def megabytes(n, p):
    return 700 + (1000 * p * p + 100 * n * p) / 1e6


def batch_megabytes(wildcards):
    return megabytes(int(wildcards.n), int(wildcards.p))


def batch_minutes(seconds_at_400):
    """A generous time limit, from the seconds that one replicate may take at p = 400."""

    def minutes(wildcards):
        replicates = int(wildcards.last) - int(wildcards.first) + 1
        growth = (int(wildcards.p) / 400) ** 3 * max(1, int(wildcards.n) / 400)
        return 10 + replicates * seconds_at_400 * growth / 60

    return minutes


def case_sources(wildcards):
    if CASE.matrix:
        return [os.path.expanduser(path) for path in (CASE.matrix, CASE.labels)]
    if CASE.source != "mda133":
        return []
    # A named folder's missing files are left to the job, whose error says what to do.
    return [path for path in MDA133_FILES if not (CASE.folder and path in MDA133_MISSING)]


def case_fit(wildcards):
    tested = METHODS[wildcards.method].has_tests
    arguments = CASE.arguments(wildcards.method, config["tuning"])
    return {"arguments": arguments} | ({"fdr": config["fdr"]} if tested else {})
