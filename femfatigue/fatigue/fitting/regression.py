"""A straight line through points with normal scatter, of which some may be only lower bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from femfatigue.errors import InputError

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class RegressionLine:
    """``y = level + gradient · (x − centre)``. Its variance at x is
    ``scatter² · (1 / weight + (x − centre)² / spread)``; a censored point weighs less than one."""

    level: float
    gradient: float
    centre: float
    scatter: float
    weight: float
    spread: float


def regress(x: _Array, y: _Array, censored: NDArray[np.bool_], gradient: float | None) -> RegressionLine:
    """Least squares, or maximum likelihood if any point is censored; two degrees of freedom are spent."""
    shift, exact = float(x[~censored].mean()), int(np.sum(~censored))
    design = np.vander(x - shift, 2 if gradient is None else 1, increasing=True)
    target = y - (gradient or 0.0) * (x - shift)
    coefficients = np.linalg.lstsq(design[~censored], target[~censored])[0].astype(np.float64)
    sigma = float(np.sqrt(np.mean((target - design @ coefficients)[~censored] ** 2)))
    weights = np.ones_like(x)
    if censored.any():
        if sigma < 1e-9:
            raise InputError(
                "the failures lie exactly on a line, so likelihood has no scatter to weigh run-outs by"
            )
        coefficients, sigma = _most_likely(design, target, censored, coefficients, sigma)
        z = (target - design @ coefficients)[censored] / sigma
        weights[censored] = _hazard(z) * (_hazard(z) - z)
    centre = float(np.average(x, weights=weights))
    gradient = float(coefficients[1]) if gradient is None else gradient
    return RegressionLine(
        level=float(coefficients[0]) + gradient * (centre - shift),
        gradient=gradient,
        centre=centre,
        scatter=sigma * float(np.sqrt(exact / (exact - 2))),
        weight=float(weights.sum()),
        spread=float(np.sum(weights * (x - centre) ** 2)),
    )


def _hazard(z: _Array) -> _Array:
    return np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))


def _most_likely(
    design: _Array, target: _Array, censored: NDArray[np.bool_], start: _Array, sigma: float
) -> tuple[_Array, float]:
    # In Olsen's (1978) parameters, coefficients / σ and 1 / σ, the likelihood has one maximum only.
    residuals = target - design @ start
    scale = max(sigma, float(residuals[censored].max()) / 3)
    rows = np.column_stack([-design, residuals / scale])
    exact = np.sum(~censored)

    def cost(point: _Array) -> tuple[float, _Array]:
        z = rows @ point
        value = np.where(censored, -special.log_ndtr(-z), z**2 / 2).sum() - exact * np.log(point[-1])
        slope = rows.T @ np.where(censored, _hazard(z), z)
        slope[-1] -= exact / point[-1]
        return float(value), slope

    bounds = [(None, None)] * len(start) + [(1e-9, None)]
    first = np.append(np.zeros_like(start), 1.0)
    found = optimize.minimize(cost, first, jac=True, bounds=bounds, options={"ftol": 1e-15, "gtol": 1e-10})
    if not np.abs(found.jac).max() < 1e-4 * len(target):
        raise InputError("the likelihood of these tests has no clear maximum; leave the run-outs out")
    return start + found.x[:-1] * scale / found.x[-1], scale / float(found.x[-1])
