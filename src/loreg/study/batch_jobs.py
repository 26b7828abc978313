"""The two kinds of job that fit a batch and write its result files."""

from loreg.files import PathLike
from loreg.study.replicates import run_batch
from loreg.study.results import write_results
from loreg.study.settings import Batch
from loreg.study.z_scores import z_score_batch


def fit_replicates(batch: Batch, metrics_path: PathLike, sums_path: PathLike) -> None:
    metrics, sums = run_batch(batch.setting, batch.method, batch.replicates, **batch.options)
    write_results(sums, sums_path, batch.parameters)
    write_results(metrics, metrics_path, batch.parameters)


def score_entries(batch: Batch, path: PathLike) -> None:
    scores = z_score_batch(batch.setting, batch.method, batch.replicates, **batch.options)
    write_results(scores, path, batch.parameters)
