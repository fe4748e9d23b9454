"""The catalogue of EN 1993-1-9:2005: tables 8.2 to 8.5 and B.1 as far as they were found, and rivets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.catalogue import Row, Sizes, Tables, by_joint, by_thickness
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.factors.factor import Factor
from femfatigue.fatigue.provenance import MEMORY, Value, read_in

KRYOVA = read_in("the tables of the program Kryova")
_GERMAN = f"{read_in('a program after the German edition')}; its number in the table {MEMORY}"
_NO_RIVETS, _RIVETS = "its curves, though it lists no rivets", "read in Bassetti and Nussbaumer"
_SHORTEST_COVER = 300

VALUES = {
    "along_automatic": Value(125, "table 8.2, details 1 and 2", _GERMAN),
    "along_automatic_stops": Value(112, "table 8.2, detail 3", _GERMAN),
    "along_manual": Value(100, "table 8.2, detail 5", _GERMAN),
    "along_intermittent": Value(80, "table 8.2, detail 8", _GERMAN),
    "along_cope_hole": Value(71, "table 8.2, detail 9", _GERMAN),
    "along_butt_flush": Value(125, "table 8.2, detail 10", _GERMAN),
    "along_butt": Value(112, "table 8.2, detail 10", _GERMAN),
    "along_butt_stops": Value(90, "table 8.2, detail 10", _GERMAN),
    "butt_flush_cope_holes": Value(90, "table 8.3, detail 8", KRYOVA),
    "butt_section_untested": Value(63, "table 8.3, detail 12", KRYOVA),
    "butt_backed": Value(71, "table 8.3, details 14 and 15", KRYOVA),
    "butt_backed_poor_fit": Value(50, "table 8.3, detail 16", KRYOVA),
    "butt_step": Value(71, "table 8.3, detail 17", KRYOVA),
    "butt_crossing": Value(40, "table 8.3, detail 18", KRYOVA),
    "longitudinal_tapered": Value(71, "table 8.4, detail 2", KRYOVA),
    "longitudinal_rounded": Value(80, "table 8.4, detail 3", KRYOVA),
    "edge_large_radius": Value(90, "table 8.4, detail 4", KRYOVA),
    "edge_radius": Value(71, "table 8.4, detail 4", KRYOVA),
    "edge_small_radius": Value(50, "table 8.4, detail 4", KRYOVA),
    "under_studs": Value(80, "table 8.4, detail 9", KRYOVA),
    "lap": Value(45, "table 8.5, detail 5", KRYOVA),
    "cover_reinforced": Value(56, "table 8.5, detail 7", KRYOVA),
    "throat_shear": Value(80, "table 8.5, details 3, 8 and 9", KRYOVA),
    "stud": Value(90, "table 8.5, detail 10", KRYOVA),
    "stud_slope": Value(8, "table 8.5, detail 10", KRYOVA),
    "socket_butt": Value(71, "table 8.5, detail 11", KRYOVA),
    "socket_fillet": Value(40, "table 8.5, detail 12", KRYOVA),
    "riveted": Value(71, _NO_RIVETS, _RIVETS),
    "riveted_sound": Value(80, _NO_RIVETS, _RIVETS),
    "rivet_shear": Value(100, _NO_RIVETS, f"{_RIVETS}, as a fatigue limit"),
}

_THICK = by_thickness("butt")
_GRID = by_joint("cruciform")
_ENDS = "run-off pieces removed and the edges ground along the stress; welded from both sides"
_FLUSH = f"ground flush along the stress; {_ENDS}; tested by NDT"
_LOW_CAP = f"a smooth cap no higher than 10 % of its width; {_ENDS}; tested by NDT"
_CAP = f"a smooth cap no higher than 20 % of its width; {_ENDS}; tested by NDT"
_TAPER = "a taper of at most 1 in 4"
_BACKED = "the strip's fillets end at least 10 mm from the plate's edge; tacks lie inside the butt weld"
_RADIUS = "the radius is cut before welding, and ground along the stress until no toe is left"
_UNDERCUT = "any undercut at the weld's ends is ground out"
_ALIGNED = "the loaded plates are offset by at most 15 % of the thickness of the plate between them"
_LAP = "the welds end more than 10 mm from the plate's edge"
_LOCAL = "misalignment must be in the stress; cracks from the root are not covered"
_FLANK = f"a flank of at most 60°; {_LOCAL}"


def _butt(number: int, name: str, words: str, key: str, conditions: str = "") -> Row:
    return Row(f"8.3/{number}", name, words, key, conditions, ("thickness",), _THICK)


def _hot_spot(number: int, name: str, words: str, key: str, conditions: str) -> Row:
    return Row(f"B.1/{number}", f"hot-spot-{name}", f"hot spot: {words}", key, conditions, concept="hot_spot")


def _transverse(number: int, name: str, words: str, conditions: str) -> Row:
    def choose(code: Tables, sizes: Sizes) -> Category:
        if sizes["length"] > 80:
            raise InputError("table 8.4 ends at a length of 80 mm; for a longer one there is 8.5/1")
        return code.banded("transverse", words, "L", sizes["length"])

    return Row(f"8.4/{number}", name, words, choose, conditions, ("length",))


def _beyond(name: str, least: float, key: str, words: str) -> Callable[[Tables, Sizes], Category]:
    def choose(code: Tables, sizes: Sizes) -> Category:
        if sizes[name] <= least:
            raise InputError(f"it holds for a {name} over {least:g} mm; otherwise there is 8.4/1")
        return code.category(key, f"{words}, {name} = {sizes[name]:g} > {least:g}")

    return choose


def _as_cruciform(words: str) -> Callable[[Tables, Sizes], Category]:
    def choose(code: Tables, sizes: Sizes) -> Category:
        found = _GRID(code, sizes)
        return replace(found, reason=f"{words}, as a {found.reason}")

    return choose


def _rounded_gusset(code: Tables, sizes: Sizes) -> Category:
    radius, ratio = sizes["radius"], sizes["radius"] / sizes["width"]
    key = "large_radius" if radius > 150 or ratio > 1 / 3 else "radius" if ratio >= 1 / 6 else "small_radius"
    return code.category(f"edge_{key}", f"gusset on an edge, r = {radius:g}, r / width = {ratio:.3g}")


def _step(code: Tables, sizes: Sizes, category: Category) -> Factor:
    thin, thick, offset = sizes["thickness"], sizes["other_thickness"], sizes["offset"]
    if thick < thin:
        raise InputError("8.3/17: thickness is that of the thinner plate; swap it with other_thickness")
    size = _THICK(code, sizes, category)
    bending = 1 + 6 * offset / thin * thin**1.5 / (thin**1.5 + thick**1.5)
    formula = (
        f"{size.value:.4g} / (1 + 6 · {offset:g} / {thin:g} · {thin:g}^1.5 / ({thin:g}^1.5 + {thick:g}^1.5))"
    )
    changes: dict[str, Any] = {"value": size.value / bending, "formula": formula, "source": category.source}
    return size.model_copy(update=changes | {"provenance": KRYOVA})


def _stud(code: Tables, sizes: Sizes) -> Category:
    text = (
        "The stud is checked in shear alone. In a flange under tension, check 8.4/9 too, and by EN 1994-2 "
        "that the two utilisations add up to at most 1.3 (from memory). `femfatigue bridge` checks that."
    )
    return code.category("stud", "headed stud", warnings=(CodedWarning("stud-interaction", text),))


def _plain(number: str, name: str, words: str, key: str, conditions: str = "", *, shear: bool = False) -> Row:
    return Row(number, name, words, key, conditions, in_shear=shear)


# fmt: off
ROWS = (
    _plain("8.1/1", "plate", "rolled plate, base metal", "base_metal", "no sharp edges or rolling flaws"),
    _plain("8.2/1", "longitudinal-weld-automatic", "continuous longitudinal web-to-flange weld, automatic",
           "along_automatic", "no stops or starts"),
    _plain("8.2/3", "longitudinal-weld-automatic-stops",
           "continuous longitudinal web-to-flange weld, automatic, with stops and starts",
           "along_automatic_stops"),
    _plain("8.2/5", "longitudinal-weld-manual", "continuous longitudinal web-to-flange weld, manual",
           "along_manual"),
    _plain("8.2/8", "longitudinal-weld-intermittent", "intermittent longitudinal fillets",
           "along_intermittent", "gaps of at most 2.5 times the welds' length"),
    _plain("8.2/9", "cope-hole", "longitudinal weld at a cope hole", "along_cope_hole",
           "the hole is at most 60 mm high; a higher one counts as 8.4/1"),
    _plain("8.2/10", "longitudinal-butt", "longitudinal butt weld, with stops and starts",
           "along_butt_stops"),
    _plain("8.2/10", "longitudinal-butt-no-stops", "longitudinal butt weld, as welded", "along_butt",
           "no stops or starts"),
    _plain("8.2/10", "longitudinal-butt-flush", "longitudinal butt weld, ground flush", "along_butt_flush",
           "both faces ground flush along the stress"),
    _butt(1, "butt-flush", "butt weld in plates, ground flush", "butt_flush", _FLUSH),
    _butt(2, "girder-splice-flush", "butt weld in a flange or web before assembly, ground flush",
          "butt_flush", _FLUSH),
    _butt(3, "section-splice-flush", "butt weld of rolled sections without cope holes, ground flush",
          "butt_flush", _FLUSH),
    _butt(4, "butt-tapered-flush", "tapered butt weld, ground flush", "butt_flush", f"{_TAPER}; {_FLUSH}"),
    _butt(5, "butt-shop", "butt weld in plates, with a low cap", "butt_shop", f"flat position; {_LOW_CAP}"),
    _butt(6, "section-splice", "butt weld of rolled sections without cope holes", "butt_shop", _LOW_CAP),
    _butt(7, "butt-tapered", "tapered butt weld, with a low cap", "butt_shop",
          f"{_TAPER}; flat position; {_LOW_CAP}"),
    _butt(8, "section-splice-cope-holes-flush", "butt weld of rolled sections with cope holes, ground flush",
          "butt_flush_cope_holes", f"sections of just the same size; {_FLUSH}"),
    _butt(9, "girder-splice", "butt weld of plate girders without a cope hole", "butt_site", _CAP),
    _butt(10, "section-splice-cope-holes", "butt weld of rolled sections with cope holes", "butt_site",
          _LOW_CAP),
    _butt(11, "butt-site", "butt weld in plates, sections or plate girders", "butt_site", _CAP),
    _plain("8.3/12", "section-splice-untested", "butt weld of rolled sections without cope holes, not tested",
           "butt_section_untested", _ENDS),
    _plain("8.3/13", "butt-one-sided", "butt weld from one side, without backing", "butt_one_sided"),
    _butt(13, "butt-one-sided-tested", "butt weld from one side, tested", "butt_one_sided_tested",
          "full penetration is shown by NDT"),
    _butt(14, "butt-backed", "butt weld on a backing strip", "butt_backed", _BACKED),
    _butt(15, "butt-backed-tapered", "tapered butt weld on a backing strip", "butt_backed",
          f"{_TAPER}; {_BACKED}"),
    _butt(16, "butt-backed-poor-fit",
          "butt weld on a backing strip that may fit badly, or whose fillets end near the edge",
          "butt_backed_poor_fit", _TAPER),
    Row("8.3/17", "butt-step", "butt weld between unequal plates, without a taper", "butt_step",
        "the stress is that in the thinner plate", ("thickness", "other_thickness", "offset"), _step),
    _plain("8.3/18", "butt-crossing-flanges", "butt weld where flanges cross", "butt_crossing",
           "check the flange that runs through as 8.4/4 or 8.4/5"),
    Row("8.3/19", "butt-crossing-flanges-rounded", "butt weld where flanges cross, with a radius",
        _rounded_gusset, f"{_RADIUS}; check the flange that runs through as 8.4/4", ("radius", "width")),
    Row("8.4/1", "longitudinal-attachment", "longitudinal attachment or stiffener",
        by_joint("longitudinal-stiffener"), "it is thinner than it is high; otherwise see 8.5/5 or 8.5/6",
        ("length",)),
    Row("8.4/2", "longitudinal-attachment-tapered", "longitudinal attachment with tapered ends",
        _beyond("length", 100, "longitudinal_tapered", "tapered longitudinal attachment"),
        "the ends rise at less than 45°", ("length",)),
    Row("8.4/3", "longitudinal-attachment-rounded", "longitudinal gusset with a radius",
        _beyond("radius", 150, "longitudinal_rounded", "longitudinal gusset"),
        f"{_RADIUS}; full penetration at the end, for longer than the radius", ("radius",)),
    Row("8.4/4", "edge-gusset-rounded", "gusset on the edge of a plate or flange, with a radius",
        _rounded_gusset, _RADIUS, ("radius", "width")),
    _plain("8.4/5", "edge-gusset", "gusset on the edge of a plate or flange, without a radius", "edge"),
    _transverse(6, "transverse-attachment", "transverse attachment on a plate", _UNDERCUT),
    _transverse(7, "transverse-stiffener", "transverse (vertical) stiffener of a beam or plate girder",
                f"{_UNDERCUT}; take the principal stress if it ends in the web"),
    _transverse(8, "diaphragm", "diaphragm of a box girder, or ring stiffener", ""),
    _plain("8.4/9", "plate-under-studs", "plate or flange with welded shear studs", "under_studs"),
    Row("8.5/1", "cruciform", "cruciform or T joint, at the toe", _GRID,
        f"inspected, and within the tolerances of EN 1090; {_ALIGNED}; modified nominal stress; unless it is "
        "fully penetrated, check the root too, as 8.5/3", ("thickness", "length")),
    Row("8.5/2", "flexible-panel", "toe at the edge of a loaded attachment on a flexible panel",
        _as_cruciform("attachment on a flexible panel"), _ALIGNED, ("thickness", "length")),
    _plain("8.5/3", "cruciform-root", "root of a load-carrying fillet or partial weld", "cruciform_root",
           f"the stress is that in the throat; {_ALIGNED}"),
    _plain("8.5/3", "cruciform-root-shear", "root of a load-carrying fillet or partial weld, in shear",
           "throat_shear", f"the stress is that in the throat; {_ALIGNED}", shear=True),
    Row("8.5/4", "lap-main-plate", "fillet-welded lap joint, in the main plate", _as_cruciform("lap joint"),
        f"the stress is that on a width that spreads at 1 in 2; {_LAP}; check the welds as 8.5/9",
        ("thickness", "length")),
    _plain("8.5/5", "lap-plate", "fillet-welded lap joint, in the lapping plates", "lap",
           f"{_LAP}; check the welds as 8.5/9"),
    Row("8.5/6", "cover-plate", "end of a cover plate", by_joint("cover-plate"),
        f"at least {_SHORTEST_COVER} mm long; one that is wider than the flange has an end weld, ground free "
        "of undercut", ("thickness", "other_thickness")),
    _plain("8.5/7", "cover-plate-reinforced", "end of a cover plate with a reinforced end weld",
           "cover_reinforced", "reinforced for 5 times the cover's thickness; the end weld is ground flush, "
           "and a cover over 20 mm is tapered at under 1 in 4"),
    _plain("8.5/8", "fillet-shear-flow", "continuous fillets in shear, as from web to flange", "throat_shear",
           "the stress is that in the throat", shear=True),
    _plain("8.5/9", "lap-weld-shear", "fillets of a lap joint, in shear", "throat_shear",
           f"the stress is that in the throat, over the welds' whole length; {_LAP}", shear=True),
    Row("8.5/10", "stud", "headed shear stud in concrete, slope 8 without a fatigue limit", _stud,
        "the stress is that in the shank; in a flange under tension, check 8.4/9 and their interaction by "
        "EN 1994-2", in_shear=True),
    _plain("8.5/11", "tube-socket-butt", "tube socket with a butt weld of 80 % penetration", "socket_butt",
           "the toe is ground; the stress is that in the tube"),
    _plain("8.5/12", "tube-socket-fillet", "tube socket with fillets", "socket_fillet",
           "the stress is that in the tube"),
    _hot_spot(1, "butt-flush", "butt weld, ground flush", "hot_spot_flush", f"{_FLUSH}; {_LOCAL}"),
    _hot_spot(2, "butt", "butt weld", "hot_spot", f"{_ENDS}; {_LOCAL}"),
    _hot_spot(3, "cruciform-fused", "cruciform joint, full penetration", "hot_spot", _FLANK),
    _hot_spot(4, "fillet", "non-load-carrying fillet", "hot_spot", _FLANK),
    _hot_spot(5, "stiffener-end", "end of a bracket or longitudinal stiffener", "hot_spot", _FLANK),
    _hot_spot(6, "cover-plate", "end of a cover plate", "hot_spot", _FLANK),
    _hot_spot(7, "cruciform", "cruciform joint with load-carrying fillets", "hot_spot_load_carrying", _FLANK),
    _plain("", "riveted-member", "riveted member", "riveted", "the stress is that on the net section"),
    _plain("", "riveted-member-sound", "riveted member in good condition", "riveted_sound",
           "an upper bound: sound, with high clamping force or holes reamed in place; stress on the net "
           "section"),
    _plain("", "rivet", "rivet in shear", "rivet_shear",
           "the source gives only a fatigue limit for the range under Φ · LM71; it is taken here as a "
           "category on the curve for shear, which is on the safe side below that limit", shear=True),
)
# fmt: on
"""A number that has several rows names the first, which is the lowest."""
