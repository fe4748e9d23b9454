"""Makes the README's picture, docs/images/hero.png, and docs/images/<case>.png for each detail in cases/.

python docs/make_pictures.py [NAME ...]
"""

from __future__ import annotations

import io
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from PIL import Image, ImageDraw
from scipy.spatial import KDTree

import femfatigue as ff
from femfatigue.postproc.view import pictures
from femfatigue.postproc.view.camera import to_screen
from femfatigue.postproc.view.colours import BANDS, INK
from femfatigue.postproc.view.offscreen import offscreen, photograph
from femfatigue.postproc.view.overlay import Texts
from femfatigue.postproc.view.scene import Scene, SceneFrame
from femfatigue.postproc.view.settings import choose
from femfatigue.postproc.view.subjects import scene_of

Pixel = tuple[float, float]

IMAGES = Path(__file__).parent / "images"
CASES = Path(__file__).parents[1] / "cases"

SIZE = 1640, 800
# Each panel of the README's picture: its box, its heading, the labels that it keeps, its view's options,
# and how far its camera moves to the right and up, in halves of its height.
PANELS = (
    ((0, 0, 700, 340), "1  The girder", "", {"level": "global", "zoom": 1.17}, (0, 0)),
    ((0, 340, 700, 800), "2  The hot-spot submodel", "", {"level": "nested", "zoom": 1.14}, (0, 0)),
    (
        (724, 0, *SIZE),
        "3  The weld's notches",
        "peak",
        {"level": "notch", "focus": "notch.toe", "zoom": 0.55},
        (0.38, 0.24),
    ),
)

ZOOMS = {"cope-hole": 0.4, "lap-joint": 0.5, "lifting-lug": 0.7, "rectangular-joint": 0.4, "tube-joint": 0.55}
"""Where a case's weld alone would not show what the joint is."""


def hero() -> Image.Image:
    """From the girder through its submodel to the notch, all on the notch's scale of colours."""
    result = ff.run(CASES / "girder-stiffener.toml")
    scene, toe = scene_of(result), np.array([result.reading("notch.toe").point])
    sheet, places, limits = Image.new("RGB", SIZE, "white"), [], None
    for (left, top, right, bottom), heading, kept, options, (sideways, upward) in reversed(PANELS):
        with offscreen(on_scale(scene, limits), (right - left, bottom - top)) as viewer:
            viewer.plotter.hide_axes()
            viewer.overlay.letters = 21
            viewer.draw(choose(scene, labels=options["level"] != "global", **options))
            scale, marks = viewer.overlay.scale, [mark for mark in viewer.overlay.marks if mark.style == kept]
            assert scale
            viewer.overlay.show(Texts(heading), None if limits else scale, marks)
            limits, pose = (scale.low, scale.high), viewer.pose()
            shift = pose.scale * (sideways * np.cross(pose.up, pose.eye) + upward * pose.up)
            sheet.paste(photograph(viewer, replace(pose, centre=pose.centre + shift)), (left, top))
            x, y = to_screen(viewer.plotter.renderer, toe)[0]
            places.append((left + x, bottom - y))
    return ringed(sheet, [(places[2], (places[2][0], 387)), (places[1], (724, places[1][1]))])


def on_scale(scene: Scene, limits: tuple[float, float] | None) -> Scene:
    parts = {}
    for name, part in scene.parts.items():
        frame = SceneFrame({"principal": replace(part.frames[0].fields["principal"], limits=limits)})
        parts[name] = replace(part, frames=(frame,))
    return replace(scene, parts=parts)


def ringed(sheet: Image.Image, lines: list[tuple[Pixel, Pixel]]) -> Image.Image:
    """With a ring around the start of each line; they lead from the weld in one panel to the next panel."""
    layer = Image.new("RGBA", (4 * sheet.width, 4 * sheet.height))
    pen = ImageDraw.Draw(layer)
    for centre, end in 4 * np.array(lines):
        for colour, width in (("white", 20), (INK, 10)):
            pen.line([*centre + 72 * np.sign(end - centre), *end], colour, width)
            pen.ellipse([*centre - 72 - width / 2, *centre + 72 + width / 2], outline=colour, width=width)
    layer = layer.resize(sheet.size, Image.Resampling.LANCZOS)
    sheet.paste(layer, mask=layer)
    return sheet


def gallery(case: Path) -> Image.Image:
    """The weld, beside the notch that governs."""
    result = ff.run(case)
    life = result.life.notch
    focus = life.stress_name if life and life.stress_name.startswith("notch.") else "notch.toe"
    weld = {"level": "notch", "focus": "weld", "zoom": ZOOMS.get(case.stem, 1.0)}
    views = {"weld": weld, "notch": {"focus": focus, "zoom": 1.3}}
    sheet = Image.new("RGB", (1440, 480))
    for index, picture in enumerate(pictures(result, views, size=(720, 480)).values()):
        sheet.paste(Image.open(io.BytesIO(picture.png)), (720 * index, 0))
    return sheet


def save(image: Image.Image, name: str) -> None:
    """In 256 colours: the bar's and the commonest as they are, and others to cover the rest."""
    path, pixels = IMAGES / f"{name}.png", np.asarray(image).astype(int)
    codes, where, counts = np.unique(pixels @ [65536, 256, 1], return_inverse=True, return_counts=True)
    colours = codes[:, None] >> [16, 8, 0] & 255
    others = np.reshape(image.quantize(116, Image.Quantize.MAXCOVERAGE).getpalette() or [], (-1, 3))
    bar = colormaps["viridis"](np.linspace(0, 1, BANDS), bytes=True)
    palette = np.vstack([bar[:, :3], colours[np.argsort(-counts)[: 140 - BANDS]], others[:116]])
    small = Image.fromarray(
        KDTree(palette).query(colours)[1][where].astype(np.uint8).reshape(pixels.shape[:2])
    )
    small.putpalette(palette.ravel().tolist())
    small.save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


def main(names: list[str]) -> None:
    if not names or "hero" in names:
        save(hero(), "hero")
    for case in sorted([*CASES.glob("*.toml"), *CASES.glob("weldments/*.toml")]):
        if (not names or case.stem in names) and "detail" in tomllib.loads(case.read_text(encoding="utf-8")):
            save(gallery(case), case.stem)


if __name__ == "__main__":
    main(sys.argv[1:])
