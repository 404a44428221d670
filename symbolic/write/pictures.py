"""Figures fit for a paper: told apart in greyscale, and with no global Matplotlib state."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import Any

from symbolic.write.files import by_suffix, write_file

PICTURE_SUFFIXES = {".png": "png", ".svg": "svg", ".pdf": "pdf"}
_COLOURS = ("#0072B2", "#D55E00", "#009E73")
_FILLS = ("#56B4E9", "#FBD9A5", "#00714F", "#CC79A7", "#666666")
_DASHES = ("-", "--", "-.")


@dataclass(frozen=True)
class Curve:
    """One line of a plot. `mark` is the point of its optimum, if that is in view."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    mark: tuple[float, float] | None
    is_discrete: bool = False


def save_figure(figure: Any, path: Path) -> None:
    figure.savefig(data := io.BytesIO(), format=by_suffix(path, PICTURE_SUFFIXES), dpi=200)
    write_file(path, data.getvalue())


def draw_curves(
    curves: Sequence[Curve], level: tuple[float, str | None] | None,
    x_label: str, y_label: str, is_a_cost: bool = False,
) -> Any:  # fmt: skip
    """Draw the curves, and a dotted line if `level` gives its height and label."""
    figure, axes = _figure(x_label, y_label)
    for curve, colour, dashes in zip(curves, _COLOURS, _DASHES, strict=False):
        dots = "." if curve.is_discrete else ""
        axes.plot(curve.x, curve.y, dots + dashes, color=colour, label=curve.label)
        if curve.mark:
            axes.plot(*curve.mark, "o", color=colour, clip_on=False, zorder=3)
    if level:
        axes.axhline(level[0], color="0.35", linestyle=":", linewidth=1.2, label=level[1])
    axes.set_xlim(0, max(curves[0].x))
    if is_a_cost:
        # A cost rate may soar near zero, which would flatten the rest.
        ends = (y for curve in curves for y in (*curve.y[len(curve.y) // 10 :], *(level or ())[:1]))
        low = min(y for curve in curves for y in curve.y if isfinite(y))
        spread = max(filter(isfinite, ends)) - low or abs(low)
        axes.set_ylim(min(low, *(level or (low,))[:1]) - 0.1 * spread, low + 1.3 * spread)
    elif level is None and curves[0].y[0] == 0:
        # So would a rise from nothing.
        later = curves[0].y[len(curves[0].y) // 20 :]
        axes.set_ylim(min(later), max(later) + 0.1 * (max(later) - min(later)))
    axes.grid(color="0.92")
    figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize=9)
    return figure


def draw_surface(
    points: Sequence[tuple[float, float, float]], best: Sequence[float],
    labels: Sequence[str], value_label: str, is_a_cost: bool,
) -> Any:  # fmt: skip
    """Draw filled contours through the (x, y, value) points, with a star at `best`."""
    from matplotlib.ticker import MaxNLocator

    figure, axes = _figure(*labels)
    x, y, z = zip(*(point for point in points if isfinite(point[2])), strict=True)
    # The worst corner would use up most of the colours.
    ranked = sorted(z, reverse=is_a_cost)
    levels = MaxNLocator(16, steps=[1, 2, 5, 10]).tick_values(
        *sorted([ranked[len(z) // 40], ranked[-1]])
    )
    shades, beyond = ("viridis_r", "max") if is_a_cost else ("viridis", "min")
    filled = axes.tricontourf(x, y, z, levels=levels, cmap=shades, extend=beyond)
    axes.tricontour(x, y, z, levels=levels, colors="white", linewidths=0.3)
    figure.colorbar(filled, label=value_label)
    is_beyond = max(best) >= max(y)
    star = {
        "color": "#D55E00",
        "markeredgecolor": "white",
        "markersize": 14,
        "clip_on": False,
        "zorder": 3,
    }
    axes.plot(*best, "*", label="optimum, beyond the edge" if is_beyond else "optimum", **star)
    axes.legend(loc="lower right", frameon=False)
    return figure


def draw_map(
    cells: Mapping[tuple[float, float], str | None],
    policies: Sequence[str],
    labels: Sequence[str],
    is_continuous: bool,
) -> Any:
    """Colour each (x, y) cell by its best policy. A cell that is None has no optimum."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    figure, axes = _figure(*labels)
    xs, ys = (sorted({*values}) for values in zip(*cells, strict=True))
    names = [*dict.fromkeys([*policies, *filter(None, cells.values())]), None]
    colours = [*_FILLS[: len(names) - 1], "0.88"]
    grid = [[names.index(cells[x, y]) for x in xs] for y in ys]
    shades = {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(names) - 0.5}
    axes.pcolormesh(xs, ys, grid, shading="nearest", rasterized=True, **shades)
    if is_continuous and len(xs) > 1 < len(ys):
        for index in {cell for row in grid for cell in row} if len({*cells.values()}) > 1 else ():
            inside = [[float(cell == index) for cell in row] for row in grid]
            axes.contour(xs, ys, _smoothed(inside), levels=[0.5], colors="0.2", linewidths=1.4)
        axes.set(xlim=(xs[0], xs[-1]), ylim=(ys[0], ys[-1]))
    shown = [
        (name, colour)
        for name, colour in zip(names, colours, strict=True)
        if name in cells.values()
    ]
    patches = [Patch(color=colour, label=name or "no optimum") for name, colour in shown]
    figure.legend(handles=patches, loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    return figure


def _smoothed(grid: list[list[float]]) -> Any:
    """Each cell's mean with its neighbours, so that a contour does not follow their corners."""
    import numpy as np

    windows = np.lib.stride_tricks.sliding_window_view(np.pad(grid, 1, mode="edge"), (3, 3))
    return windows.mean(axis=(2, 3))


def _figure(x_label: str, y_label: str) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes
