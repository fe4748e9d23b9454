"""The paths on which a result's stresses were read: at the toe, along the weld, in depth, round the notch."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes

from femfatigue.chain.result import Result
from femfatigue.errors import InputError
from femfatigue.fe import tensors
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.paths import NUDGE, path_points, path_stress
from femfatigue.postproc.methods.direction import governing_stress
from femfatigue.postproc.methods.notch import around_notch
from femfatigue.readings import Reading, peaks

from .axes import axes_or_new, finished, plain

__all__ = ["plot_along_weld", "plot_around_notch", "plot_through_thickness", "plot_toe"]

_STRESS = "Stress range, MPa"
_SHORT_LABEL = 24  # letters
_MOST_LINES = 6
_THROUGH = "hot_spot.through_thickness"


def plot_toe(result: Result, *, ax: Axes | None = None) -> Axes:
    """The surface stress in front of the toe, with each rule's read-out points and its line to the toe."""
    rules = _extrapolations(result)
    if not rules:
        raise InputError("this result has no extrapolated hot-spot stress, so there is no path to plot")
    first, ax = rules[0], axes_or_new(ax)
    nominal = next((weld for weld in result.welds if weld.name == first.weld), result).stress.nominal
    reach = max(_distances(reading).max() for reading in rules)
    solution, line = _station(result, first)
    # The plate is only known to reach as far as this mesh was read.
    end = max(_distances(r).max() for r in rules if (r.level, r.line) == (first.level, first.line))
    ahead = NUDGE + end * np.linspace(0, 1, 90) ** 1.5
    surface = governing_stress(path_stress(solution, line, path_points(line, ahead), averaged=True))[0]
    surface = surface * _sign(first)
    ax.plot(ahead, surface, "k", lw=1.2, label=plain(f"Surface, {first.level} mesh"))
    shown = [surface[ahead > 0.1 * end]]
    for count, reading in enumerate(rules):
        distances, stresses = _distances(reading), _sign(reading) * np.array(list(reading.parts.values()))
        way, colour = np.linspace(0, distances.max(), 30), f"C{count}"
        ax.plot(
            way, np.polyval(np.polyfit(distances, stresses, len(distances) - 1), way), colour + "--", lw=1
        )
        mesh = "" if reading.level == first.level else f" ({reading.level} mesh)"
        label = plain(f"{reading.name}{mesh}: {reading.value:.1f}")
        ax.plot(distances, stresses, colour + "os^"[count % 3], ms=5, mfc="white", label=label)
        ax.plot(0, reading.value, colour + "os^"[count % 3], ms=5, clip_on=False, zorder=5)
        shown += [stresses, np.array([reading.value])]
    if nominal:
        ax.axhline(nominal, color="0.5", ls=":", lw=1, label=f"nominal: {nominal:.1f}")
        shown.append(np.array([nominal]))
    low, high = np.percentile(np.concatenate(shown), [0, 100])
    room = max(high - low, 0.05 * high)
    ax.set(xlim=(0, 1.05 * reach), ylim=(low - 0.15 * room, high + 1.1 * room))
    return finished(ax, "Distance from the toe, mm", _STRESS, legend="upper right")


def plot_along_weld(result: Result, stresses: Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """Stresses along each weld line, by key; by default at the notches, and the life's hot-spot stress.

    Of many lines, the default is the highest six of the weld that governs.
    """
    readings = _along(result, stresses)
    if not readings:
        raise InputError("this result has one section only, so its stress does not vary along the weld")
    ax, one_weld = axes_or_new(ax), len({reading.weld for reading in readings}) == 1
    for reading in readings:
        name = reading.name.replace("toe", "notch").replace("root", "notch")
        line = reading.line.removeprefix(f"{reading.weld}, ") if one_weld else reading.line
        label = plain(f"{line}, {name}: {reading.value:.1f}")
        style = "-o" if reading.concept == "notch" else "--o"
        values = _sign(reading) * np.array(reading.values)
        ax.plot(reading.positions, values, style, ms=4, lw=1.3, markevery=[reading.station], label=label)
    return finished(_legend_above(ax), "Position along the weld, mm", _STRESS)


def plot_through_thickness(result: Result, *, ax: Axes | None = None) -> Axes:
    """The stress across the weld, through the plate under the toe, with its membrane and bending parts."""
    reading = _peaks(result).get(_THROUGH) or result.reading(_THROUGH)
    (solution, line), sign = _station(result, reading), _sign(reading)
    depths = line.thickness * np.linspace(1e-3, 1, 100) ** 2
    stress = sign * path_stress(solution, line, path_points(line, NUDGE, depths), averaged=True)[0, :, 0]
    membrane, bending = sign * reading.parts["membrane"], sign * reading.parts["bending"]
    faces, linear = [0, line.thickness], [membrane + bending, membrane - bending]
    ax = axes_or_new(ax)
    ax.plot(stress, depths, "k", lw=1.2, label="Stress across the weld")
    ax.plot([membrane] * 2, faces, "C0--", lw=1.2, label=f"Membrane: {membrane:.1f}")
    ax.fill_betweenx(faces, membrane, linear, color="C1", alpha=0.25, lw=0, label=f"Bending: {bending:.1f}")
    ax.plot(linear, faces, "C1-o", lw=1.2, ms=5, markevery=[0], clip_on=False, label=f"Sum: {linear[0]:.1f}")
    low, high = min(stress.min(), *linear), max(linear)
    room = max(high - low, 0.25 * abs(high))
    ax.set(xlim=(low - 0.2 * room, high + 1.3 * room), ylim=(line.thickness, 0))
    return finished(ax, _STRESS, "Depth under the toe, mm", legend="lower right")


def plot_around_notch(result: Result, *, ax: Axes | None = None) -> Axes:
    """The principal and the von Mises stress round the worst section of the toe and of the root."""
    readings = _notches(result)
    if not readings:
        raise InputError("this result has no notch stress, so there is no notch to plot")
    ax = axes_or_new(ax)
    for count, reading in enumerate(readings):
        solution, line = _station(result, reading)
        assert line.notch_points is not None
        points, stress = line.notch_points[0], around_notch(solution, line)[0]
        way = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        way -= way[np.linalg.norm(points - reading.point, axis=1).argmin()]
        label = plain(f"{reading.line}, principal: {reading.value:.1f}")
        ax.plot(way, _sign(reading) * tensors.principal(stress), f"C{count}", lw=1.3, label=label)
        ax.plot(
            way, tensors.von_mises(stress), f"C{count}:", lw=1.2, label=plain(f"{reading.line}, von Mises")
        )
        ax.plot(0, reading.value, f"C{count}o", ms=4)
    return finished(_legend_above(ax), "Distance from the peak along the notch, mm", _STRESS)


def _legend_above(ax: Axes) -> Axes:
    """Makes room for the legend over the curves, in two columns if its labels are short."""
    labels = ax.get_legend_handles_labels()[1]
    columns = 2 if max(map(len, labels)) <= _SHORT_LABEL else 1
    low, high = min(0, ax.get_ylim()[0]), ax.get_ylim()[1]
    ax.set_ylim(low, high + 0.11 * (high - low) * -(-len(labels) // columns))
    ax.legend(loc="upper center", fontsize="x-small", ncols=columns, columnspacing=1).set_in_layout(False)
    return ax


def plots_for(result: Result) -> list[Callable[..., Axes]]:
    """The plots that a result with fields has data for."""
    wanted: dict[Callable[..., Axes], object] = {
        plot_toe: _extrapolations(result),
        plot_through_thickness: _THROUGH in _peaks(result),
        plot_around_notch: _notches(result),
        plot_along_weld: _along(result, None),
    }
    return [plot for plot, data in wanted.items() if data]


def _peaks(result: Result) -> dict[str, Reading]:
    """Those of the weld that governs, where it has any; another weld may have higher stresses."""
    weld = result.governing and result.governing[0]
    return peaks(one for one in result.readings if one.weld == weld) or peaks(result.readings)


def _used(result: Result) -> str:
    return result.life.hot_spot.stress_name if result.life.hot_spot else ""


def _extrapolations(result: Result) -> list[Reading]:
    """The rules that read a stress at each of several points; first the life's, then those of fine meshes."""
    found = [
        reading
        for reading in _peaks(result).values()
        if len(reading.parts) == len(reading.read_points) > 1 and all(p[:2] == "σ(" for p in reading.parts)
    ]
    return sorted(found, key=lambda reading: (reading.key != _used(result), reading.name == "linear_coarse"))


def _notches(result: Result) -> list[Reading]:
    found = _peaks(result)
    return [found[key] for key in ("notch.toe", "notch.root") if key in found]


def _along(result: Result, keys: Sequence[str] | None) -> list[Reading]:
    chosen, weld = keys is not None, result.governing and result.governing[0]
    if keys is None:
        keys = ["notch.toe", "notch.root", *[r.key for r in _extrapolations(result)[:1]]]
        keys[2:] = [_used(result)] if _used(result).startswith("hot_spot.") else keys[2:]
    else:
        keys = [result.reading(key).key for key in ([keys] if isinstance(keys, str) else keys)]
    found = [r for key in keys for r in result.readings if r.key == key and len(r.positions) > 2]
    # Lines that symmetry makes equal are drawn once.
    found = list({(r.key, round(r.value, 2)): r for r in reversed(found)}.values())[::-1]
    if chosen or len(found) <= _MOST_LINES:
        return found
    found = [r for r in found if r.weld == weld] or found
    highest = [
        max((r for r in found if r.key == key), key=lambda r: r.value) for key in {r.key for r in found}
    ]
    ranked = sorted(found, key=lambda r: (all(r is not top for top in highest), -r.value))
    return ranked[:_MOST_LINES]


def _distances(reading: Reading) -> Floats:
    return np.linalg.norm(np.subtract(reading.read_points, reading.point), axis=1)


def _sign(reading: Reading) -> float:
    """A range has no sign, so each curve is turned to make its peak positive."""
    return -1.0 if reading.values[reading.station] < 0 else 1.0


def _station(result: Result, reading: Reading) -> tuple[Solution, WeldLine]:
    if reading.level not in result.levels:
        raise InputError("this result holds no fields; run its case again, as run(result.case)")
    solution = result.levels[reading.level]
    line = next(line for line in solution.mesh.weld_lines if line.name == reading.line)
    return solution, line.at(reading.station)
