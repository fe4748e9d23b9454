"""The inputs that do not act on a result, by dotted key without the numbers of repeated tables."""

from __future__ import annotations

from typing import Any

from femfatigue.bridge.results import BridgeResult
from femfatigue.bridge.unused_keys import unused_keys
from femfatigue.chain.result import Result
from femfatigue.cracks.crack import FOREIGN_KEYS, WELD_KEYS
from femfatigue.cracks.result import CrackResult
from femfatigue.fatigue.codes.options import CodeOptions
from femfatigue.seams import SeamResult
from femfatigue.traffic.case import FOR_ANY_MEMBER

_NEVER = ("timeout_s", "check_units")
_NEUTRAL = (
    "factor",
    "load_factor",
    "misalignment_factor",
    "design_fatigue_factor",
    "refinement",
    "submodel_scale",
)
_OF_SPECTRA = ("rule", "damage_limit", "endless_below_knee", "mean_stress")


def is_switched_off(name: str, default: Any) -> bool:
    """Whether a default is none, nought or a factor of 1, or belongs to a key that changes no figure."""
    return (
        name in _NEVER or (default in (0, "none") and name != "seed") or (default == 1 and name in _NEUTRAL)
    )


def _of(table: str, *names: str) -> set[str]:
    return {f"{table}.{name}" for name in names}


def unused_by_code(options: CodeOptions) -> set[str]:
    """The choices that a code does not offer."""
    code = options.design_code
    offered = {"environment": code.environments[1:], "material": code.materials[1:]}
    return _of("fatigue", *(key for key, others in offered.items() if not others))


def unused_by_run(result: Result) -> set[str]:
    """What its load and its lives leave aside."""
    load, options = result.case.load, result.case.fatigue
    places = [one for weld in result.welds for _, life in weld.life if life for one in (life, *life.others)]
    stresses = {place.stress_name for place in places}
    used = {
        **dict.fromkeys(_OF_SPECTRA, load.varies or load.in_states),
        "hot_spot_rule": f"hot_spot.{options.hot_spot_rule}" in stresses,
        "notch_stress": any(name.startswith("notch") for name in stresses),
        "iiw_reading": any("> t =" in place.reason or "≤ t =" in place.reason for place in places),
    }
    return unused_by_code(options) | _of("fatigue", *(key for key, acts in used.items() if not acts))


def unused_by_seams(result: SeamResult) -> set[str]:
    """How seams are found, if there is no model; and the usual classes of steel where others hold."""
    case = result.case
    unused = unused_by_code(case.fatigue) | _of(
        "shells", *(() if case.model else type(case.shells).model_fields)
    )
    for table in ("toe", "point"):
        for at, one in enumerate(getattr(case, table), 1):
            for stress in ("along", "shear"):
                others = {f"category_{stress}", f"curve_{stress}"} & one.model_fields_set
                if (
                    others or case.fatigue.material != "steel"
                ) and f"fat_{stress}" not in one.model_fields_set:
                    unused.add(f"{table}.{at}.fat_{stress}")
    return unused


def unused_by_bridge(result: BridgeResult) -> set[str]:
    """What its traffic has no use for, and the keys of a model if it has none."""
    case, models = result.case, [*filter(None, [result.model]), *result.models.values()]
    unused = {*unused_keys(case, result.members), *unused_by_code(case.fatigue)}
    if case.bridge.dynamic_factor == "none":
        unused |= {"bridge.track_quality"}
    if not any(member.spans_m for member in case.member):
        unused |= {"member.effect"}
    if models:
        return unused | set.intersection(*map(unused_by_run, models))
    return (
        unused | {"bridge.concept"} | _of("fatigue", *type(case.fatigue).model_fields.keys() - FOR_ANY_MEMBER)
    )


def unused_by_crack(result: CrackResult) -> set[str]:
    """The keys of other shapes, and of the ways to the stress intensity that were not taken."""
    crack, profiled, handbook = result.case.crack, result.basis.profile, result.handbook
    unused = set(FOREIGN_KEYS[crack.shape]) | ({"half_width"} if crack.shape == "root" else set())
    if "weld factor" not in result.basis.intensity:
        unused |= (
            {"weld_factor"}
            if handbook
            else set(WELD_KEYS) - {"weld_factor"}
            if crack.weld_factor == "none"
            else set(WELD_KEYS)
        )
    residual = result.fracture and result.fracture.residual_stress != "none"
    used = {
        "weight_function": profiled or residual,
        "sides": crack.hole_diameter,
        # The start crack has its own row in the verdict.
        "aspect_ratio": result.start.aspect_ratio == crack.aspect_ratio,
        "weld_factor": not result.case.initiation or "weld_factor" in crack.model_fields_set,
    }
    unused |= {key for key, acts in used.items() if not acts}
    found = _of("crack", *unused) | (set() if residual else {"fracture.residual_rule"})
    if (steel := result.case.fracture) and steel.t27j_celsius is None:
        found.add("fracture.toughness_fractile")
    if (scatter := result.case.scatter) and not scatter.inspection_years:
        found.add("scatter.detection_slope")
    return found | (set() if result.basis.cycles_per_year else {"scatter.horizon_years"})
