"""Kugler's published crack-growth lives, closed forms, and the effect of the step size."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from femfatigue.cracks import CrackCase, Law, closed_form_life, grow_crack
from femfatigue.cracks.geometry import CrackedWeld, SurfaceCrack
from femfatigue.cracks.growth import STEP, RateTable, grow
from femfatigue.loading.spectrum import Spectrum

KUGLER = Path(__file__).parents[1] / "cases" / "crack" / "kugler.toml"
SLOW = {"load.spectrum": ["track-1.csv", "track-2.csv", "both-tracks.csv"]}
FINAL_DEPTHS = (4.8, 6.0, 7.2, 8.4, 9.6)
LIVES = (
    ("60 km/h, 1 mm, H97", SLOW, (144, 149, 153, 155, 157)),
    ("120 km/h, 1 mm, H97", {}, (28.7, 30.5, 31.8, 32.6, 33.2)),
    ("60 km/h, 1.28 mm, H97", SLOW | {"crack.depth": 1.28}, (96, 101, 104, 106, 108)),
    ("120 km/h, 1 mm, H50", {"crack.law": "H50"}, (111, 115, 119, 121, 122)),
    ("120 km/h, 1 mm, L97", {"crack.law": "L97"}, (3583, 3601, 3607, 3610, 3611)),
    ("120 km/h, 0.75 mm, H97", {"crack.depth": 0.75}, (40, None, None, None, 48)),
)
SHAPES = {35: (10.5, 3183), 45: (3.3, 417), 50: (2.1, 228), 60: (1.1, 87), 70: (0.7, 42.4), 75: (0.6, 31.5)}


def beside(years: float | None, printed: float | None) -> str:
    """Our life, with the printed one and the difference."""
    return f"{years:.4g} ({printed:g}, {100 * (years / printed - 1):+.1f} %)" if years and printed else ""


def published() -> None:
    """Print our lives in years beside Kugler's."""
    print("Final depth:", *FINAL_DEPTHS)
    for name, changes, lives in LIVES:
        ours = (grow_crack(KUGLER, changes | {"crack.final_depth": a}).years for a in FINAL_DEPTHS)
        print(name, *map(beside, ours, lives), sep=" | ")
    print("\nTop range | constant | measured spectrum")
    for top, printed in SHAPES.items():
        constant = {"load": {"nominal_stress": top, "block_cycles": 83_679, "block_days": 28}}
        ours = (grow_crack(KUGLER, load).years for load in (constant, SLOW | {"load.factor": top / 51}))
        print(top, *map(beside, ours, printed), sep=" | ")


def closed_forms() -> None:
    """Print the largest error of Paris integrals with constant Y."""
    errors = []
    for m in (2, 2.25, 3, 4, 5):
        for depth, final_depth in ((0.1, 100), (1, 1.05), (2, 20)):
            law, sizes = Law(C=1e-5 / 316**m, m=m), {"depth": depth, "final_depth": final_depth}
            strip = {"shape": "edge", "thickness": 10, "half_width": 5000, "geometry_factor": 1.12}
            ours = grow_crack(CrackCase(crack=strip | sizes | {"law": law}, load={"nominal_stress": 80}))
            errors.append(abs(ours.cycles / closed_form_life(law, stress_range=80, **sizes) - 1))
    print(f"\nParis integrals: largest error of {len(errors)}: {100 * max(errors):.2g} %")


def steps() -> None:
    """Print how Kugler's life changes with the step, and with it the spacing of every table."""
    result, toe = grow_crack(KUGLER), SurfaceCrack(12, 60, weld=CrackedWeld("bowness-lee", 18, 45, 5))
    sizes = {"depth": 1, "aspect_ratio": 0.15, "final_depth": 9.6, "final_half_length": 30}
    for factor in (0.25, 0.5, 2, 5):
        rates = RateTable.of(Law.named("H97"), result.basis.spectrum, factor * STEP)
        life = grow(toe, rates, **sizes, fixed_shape=False, step=factor * STEP).life
        print(f"Step × {factor:g}: {100 * (life / result.cycles - 1):+.3f} %")


def random_steps() -> None:
    """Print what a third of the step changes for seeded cracks at and above the threshold."""
    rng, changes = np.random.default_rng(0), []
    for number in range(60):
        toe = SurfaceCrack(12, 60, rng.choice([0, 0.5, 1]), CrackedWeld("bowness-lee", 18, 45, 5))
        levels = slice(1 if number % 2 else 4)
        ranges = rng.uniform(28, 70) * np.array([1, 0.8, 0.6, 0.4])
        spectrum = Spectrum(ranges[levels], np.array([1, 10, 100, 1000])[levels])
        start = {"depth": rng.uniform(0.1, 2), "aspect_ratio": rng.uniform(0.1, 1)}
        end = {"final_depth": 9.6, "final_half_length": 30, "fixed_shape": False}
        usual, fine = (
            grow(toe, RateTable.of(Law.named("H97"), spectrum, step), **start, **end, step=step).life
            for step in (STEP, STEP / 3)
        )
        if min(usual, fine) < np.inf:
            changes.append(100 * abs(usual / fine - 1))
    print(f"{len(changes)} finite lives: median {np.median(changes):.1g} %, largest {max(changes):.1g} %")


if __name__ == "__main__":
    published()
    closed_forms()
    steps()
    random_steps()
