"""The working of a crack's stress intensity, at its start and its end."""

from __future__ import annotations

from collections.abc import Iterator

from femfatigue.cracks import newman_raju
from femfatigue.cracks.parts import CrackSize, IntensityFactors
from femfatigue.cracks.result import CrackResult
from femfatigue.output.blocks import Number, Table

from .arithmetic import Row, n, steps


def intensity_table(result: CrackResult) -> Table:
    """ΔK of the first and the last crack, from its factors."""
    rows, stress = list[Row](), n(result.basis.spectrum.max_range)
    for at, one in enumerate(result.basis.factors):
        size, key = getattr(result, one.crack), f"basis.factors.{at}"
        where = f"{one.crack.capitalize()} crack, a = {n(size.depth)} mm"
        y, mk = n(one.geometry_factor, f"{key}.geometry_factor"), n(one.weld_factor, f"{key}.weld_factor")
        if size.aspect_ratio:
            rows += _ellipse(result, size, one.point, where, y)
        else:
            rows += [[where], ["Geometry factor Y", "", y, result.basis.intensity]]
        rows += (welded := list(_weld(result, one, mk)))
        working = f"{y}{f' · {mk}' * len(welded)} · {stress} · (3.1416 · {n(size.depth)} / 1000)^(1/2)"
        field = f"{one.point}_mpa_sqrt_m"
        value = n(getattr(size, field), f"{one.crack}.{field}")
        rows.append(["ΔK, MPa√m", working, value, "Y · Mk · Δσ · √(π a)"])
    return steps(rows, "Stress intensity under the largest range")


def _ellipse(result: CrackResult, size: CrackSize, point: str, where: str, y: Number) -> Iterator[Row]:
    """Newman and Raju's Y; what both points share stands before the deepest."""
    crack, r = result.case.crack, size.aspect_ratio
    assert crack.thickness and crack.half_width and size.half_length and r
    corner, u = crack.shape == "corner", size.depth / crack.thickness
    across = min(size.half_length / crack.half_width / (1 + corner), 1)
    terms = (newman_raju.corner_terms if corner else newman_raju.surface_terms)(u, r, across)
    (m1, m2, m3), q = map(float, terms.m), n(float(newman_raju.shape_factor(r)))
    series, width = n(m1 + m2 * u**2 + m3 * u**4), n(float(terms.width))
    if point == "deepest":
        yield [f"{where}: a/t = {n(u)}, a/c = {n(r)}, c/{'2w' if corner else 'w'} = {n(across)}"]
        working = f"{n(m1)} {_signed(m2)} · {n(u)}^2 {_signed(m3)} · {n(u)}^4"
        yield ["Depth factor", working, series, "M1 + M2 (a/t)² + M3 (a/t)⁴ for this a/c, by Newman and Raju"]
        if corner:
            x = n(across * u**0.5)
            working = f"1 − 0.2 · {x} + 9.4 · {x}^2 − 19.4 · {x}^3 + 27.1 · {x}^4"
            yield ["Width factor", working, width, "in powers of c/2w · √(a/t)"]
        else:
            working = f"1 / cos(1.5708 · {n(across)} · {n(u)}^(1/2))^(1/2)"
            yield ["Width factor", working, width, "√sec(π/2 · c/w · √(a/t))"]
        yield ["Shape factor Q", f"1 + 1.464 · {n(min(r, 1 / r))}^1.65", q, "of the ellipse"]
    yield [f"Its {point} point"]
    factors = [series, width, n(float(getattr(terms.g, point))), n(float(getattr(terms.angle, point)))]
    working, source = " · ".join(map(str, factors)) + f" / {q}^(1/2)", "depth · width · g · fφ / √Q"
    if (share := result.case.load.bending) and not corner:
        h = float(getattr(newman_raju.bending_ratio(u, r), point))
        working += f" · ({n(1 - share)} {_signed(h)} · {n(share)})"
        source += " · (membrane share + H · bending share)"
    yield ["Geometry factor Y", working, y, source]


def _weld(result: CrackResult, factors: IntensityFactors, mk: Number) -> Iterator[Row]:
    """Mk, if there is a weld, with what its fit is read at."""
    crack, closure = result.case.crack, ", with closure" * bool(result.initiation)
    if result.basis.profile:
        yield ["Mk", "", mk, f"K of the stress profile over that of the plain plate{closure}"]
    elif "weld factor" in result.basis.intensity and crack.attachment_length and crack.thickness:
        span = n(crack.attachment_length / crack.thickness)
        at = f"at this crack, with L/t = {span} and a flank of {n(crack.flank_angle)}°"
        yield ["Mk", at, mk, f"the weld factor's fit, at least 1{closure}"]
    elif factors.weld_factor != 1:
        yield ["Mk", "", mk, f"the weld factor{closure}"]


def _signed(value: float) -> str:
    return f"{'−' if value < 0 else '+'} {n(abs(value))}"
