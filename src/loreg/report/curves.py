"""A metric against n, p or a swept value. The frame comes from ``read_results``."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from loreg.report import labels
from loreg.report.error_tables import PROCEDURE
from loreg.report.figures import ERROR_BAR, method_look, remark
from loreg.report.panels import look, panel_grid, procedures_of, share_bars, with_legend
from loreg.study.methods import METHODS
from loreg.study.settings import SETTING_COLUMNS

AXES = {"n": "the number of samples", "p": "the number of variables", "value": "the swept value"}
SHARES = ("fdr", "power", "f1")
MOST_TICKS = 8


def curve_figure(table: pd.DataFrame, metric: str, axis: str) -> Figure:
    """A panel for each setting that has several values on the ``axis``."""
    level = table.attrs["parameters"]["fdr"] if metric == "fdr" else None
    procedures = procedures_of(table[PROCEDURE].drop_duplicates("method"))
    # A method stands for its first variant.
    cells = table[(table["metric"] == metric) & (table["count"] > 0)]
    cells = cells.merge(pd.DataFrame(procedures, columns=PROCEDURE))
    fixed = [column for column in SETTING_COLUMNS if column != axis]
    parts = [part for _, part in cells.groupby(fixed, sort=False) if part[axis].nunique() > 1]
    if axis == "value":
        panels = [(part, entry) for part in parts for entry in _entries(part).dropna().unique()]
        shown, line = cells[_entries(cells).isna()], ":"
    else:
        panels, shown, line = [(part, None) for part in parts], cells, "-"
    if not panels:
        return remark(f"{labels.METRICS[metric]} has no curve over {AXES[axis]} in this run.")

    design = [{**part[fixed].iloc[0], "sweep": entry} for part, entry in panels]
    figure, grid = panel_grid(design, len(procedures), sharey=metric in SHARES)
    for axes, (part, entry) in zip(grid, panels, strict=True):
        axes.set_title(labels.panel_title(**part[fixed].iloc[0]), fontsize=7)
        if entry is None:
            _draw_sizes(axes, part, axis, procedures)
        else:
            _draw_sweep(axes, part, entry, procedures)
        axes.grid(axis="y", linewidth=0.3)
        if level is not None:
            axes.axhline(level, color="black", linewidth=0.6, linestyle="--")
        elif metric in SHARES:
            axes.set_ylim(-0.03, 1.03)
    figure.supylabel(labels.METRICS[metric], fontsize=8)
    title = f"{labels.METRICS[metric]} against {AXES[axis]}, with {ERROR_BAR} Monte Carlo errors"
    return with_legend(figure, title, procedures, line, shown)


def _entries(cells: pd.DataFrame) -> pd.Series:
    """The sweep that each row's method belongs to, if any."""
    return cells["method"].map(lambda name: swept.entry if (swept := METHODS[name].swept) else None)


def _bars(cells: pd.DataFrame) -> np.ndarray:
    is_share = cells["metric"].iloc[0] in SHARES
    return share_bars(cells) if is_share else ERROR_BAR * cells["mc_error"].fillna(0).to_numpy()


def _draw_sizes(axes: Axes, part: pd.DataFrame, axis: str, procedures: list) -> None:
    for procedure, cells in part.sort_values(axis).groupby(PROCEDURE, sort=False):
        style = look(procedure, procedures)
        axes.errorbar(cells[axis], cells["mean"], _bars(cells), ms=3, lw=0.8, **style)
    _mark(axes, sorted(part[axis].unique()), axis)


def _draw_sweep(axes: Axes, part: pd.DataFrame, entry: str, procedures: list) -> None:
    """The methods that have no sweep are level lines."""
    cells = part[_entries(part) == entry]
    sweep = [swept for name in cells["method"] if (swept := METHODS[name].swept)]
    values, name = [swept.value for swept in sweep], f"{sweep[0].label}: {sweep[0].parameter}"
    if all(type(value) in (int, float) for value in values):
        cells, values = cells.iloc[np.argsort(values)], sorted(values)
        _mark(axes, values, name)
    else:
        values = list(map(str, values))
        axes.set_xlabel(name)
    axes.errorbar(values, cells["mean"], _bars(cells), color="0.4", lw=0.8)
    for value, mean, method in zip(values, cells["mean"], cells["method"], strict=True):
        axes.plot([value], [mean], ms=4, **method_look(method))
    for procedure, other in part[_entries(part).isna()].groupby(PROCEDURE, sort=False):
        style = look(procedure, procedures)
        axes.axhline(other["mean"].iloc[0], linestyle=":", lw=1, ms=3, **style)


def _mark(axes: Axes, values: list, name: str) -> None:
    axes.set(xscale="log" if values[0] > 0 else "linear", xlabel=name)
    ticks = values[:: -(-len(values) // MOST_TICKS)]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
