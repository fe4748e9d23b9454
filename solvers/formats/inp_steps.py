"""Which steps of a deck are not the linear response to a load of their own, and why."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from femfatigue.errors import CodedWarning
from femfatigue.fe.elements import Floats

from .cards import Card
from .inp_keywords import DYNAMIC, INELASTIC, MODES, NON_LINEAR, PROCEDURES, not_harmless
from .inp_loads import KINDS, ActingLoads
from .inp_mesh import cut_number
from .inp_targets import Targets

_MOST = 5  # warnings of keywords, or of numbers, in a step
_WITH_COMMA = re.compile(r"[-+]?\d+,0*([1-9]\d*([eEdD][-+]?\d+)?|0[eEdD][-+]?0*[1-9]\d*)")
_OUTPUT = {"NODEFILE", "NODEOUTPUT", "ELFILE", "ELEMENTOUTPUT", "CONTACTFILE", "CONTACTOUTPUT"}
_TENSORS = {"S": "STRESS", "ZZS": "ZZSTR", "E": "TOSTRAIN", "ME": "MESTRAIN"}
_VECTORS = {"U": "DISP", "RF": "FORC"}
_ONLY_IN_THEIR_STEP = {"STEP", "STATIC", "CLOAD", "DLOAD", "DSLOAD", "TEMPERATURE"}


@dataclass
class Steps:
    """What a deck's steps do, by their number from 1."""

    warnings: dict[int, list[CodedWarning]] = field(default_factory=dict)
    local_fields: dict[int, frozenset[str]] = field(default_factory=dict)
    temperatures: dict[int, Floats] = field(default_factory=dict)
    of_the_model: list[CodedWarning] = field(default_factory=list)


def read_steps(cards: list[Card], targets: Targets) -> Steps:
    ends = [index + 1 for index, card in enumerate(cards) if card.keyword == "ENDSTEP"]
    first = next((index for index, card in enumerate(cards) if card.keyword == "STEP"), len(cards))
    model = cards[:first] + cards[max([first, *ends]) :]
    steps = [cards[start:end] for start, end in zip([first, *ends], ends, strict=False)]
    found, inactive = Steps(of_the_model=_cut_numbers(model, cards)), _inactive(cards, targets)
    lasting = [w for card in model if id(card) not in inactive and (w := _keyword_warning(card))]
    with np.errstate(all="ignore"):  # a value that is not finite counts as a load
        loads = ActingLoads(cards, targets)
        local, hinges = _local_fields(steps, cards), _lost_rotations(model, steps)
        for number, (own, warnings) in enumerate(zip(steps, _procedures(steps), strict=True), 1):
            passing: list[CodedWarning] = []
            for card in own:
                if card.keyword in PROCEDURES - {"STATIC"} or id(card) in inactive:
                    continue
                if warning := _keyword_warning(card):
                    (passing if card.keyword in _ONLY_IN_THEIR_STEP else lasting).append(warning)
            loads.advance(cards[:first] + own if number == 1 else own)
            warnings += [*lasting[:_MOST], *passing[:_MOST], *_kept(loads, own), *next(hinges)]
            warnings += _cut_numbers(own, cards)
            # Mode shapes are refused as unit loads, so nothing else need be said of them.
            found.warnings[number] = [] if any(card.keyword in MODES for card in own) else warnings
            found.local_fields[number] = next(local)
            if (temperature := loads.temperature()) is not None:
                found.temperatures[number] = temperature
    return found


def _keyword_warning(card: Card) -> CodedWarning | None:
    if (words := not_harmless(card)) is None:
        return None
    if card.keyword in NON_LINEAR:
        return _non_linear(f"{words} in {card.place}")
    text = (
        f"{words} in {card.place} is not known to leave the step the linear response to its own load. "
        "Check its spelling, or solve the unit loads without it."
    )
    return CodedWarning("keyword-not-harmless", text, doubt=math.inf)


def _non_linear(cause: str) -> CodedWarning:
    text = f"It is non-linear ({cause}), so scaling and adding it may be wrong."
    return CodedWarning("step-non-linear", text, doubt=math.inf)


def _inactive(cards: list[Card], targets: Targets) -> set[int]:
    """The ids of cards that are linear here: tied contact, mean rotations, and laws of unused materials."""
    used = {(section.material or "").upper() for section in targets.model.sections}
    found, tied, owner = set(), set(), ""
    for card in cards:
        if card.keyword in ("MATERIAL", "SURFACEINTERACTION"):
            owner = card.options.get("NAME", "").upper()
        elif card.options.get("PRESSURE-OVERCLOSURE", "").upper() == "TIED":
            tied.add(owner)
        elif card.keyword in INELASTIC and not used & {owner, ""}:
            found.add(id(card))
    for card in cards:
        is_tied = card.keyword == "CONTACTPAIR" and card.options.get("INTERACTION", "").upper() in tied
        labels = {w[0].upper() for _, w in card.rows() if not w[0].isdigit()} if card.keyword == "MPC" else ()
        if is_tied or labels == {"MEANROT"}:
            found.add(id(card))
    return found


def _procedures(steps: list[list[Card]]) -> Iterator[list[CodedWarning]]:
    """For each step, the warnings about how it is solved."""
    large, preloaded = False, False
    for cards in steps:
        options = next((card.options for card in cards if card.keyword == "STEP"), {})
        large = options["NLGEOM"].upper() != "NO" if "NLGEOM" in options else large
        found = [_non_linear("NLGEOM")] * large
        procedure = next((card for card in reversed(cards) if card.keyword in PROCEDURES), None)
        if procedure is None or procedure.keyword != "STATIC":
            what = "has no *STATIC" if procedure is None else f"is {not_harmless(procedure)}"
            what = "is dynamic" if procedure and procedure.keyword in DYNAMIC else what
            text = f"It {what}, and only its last frame is read. Solve each unit load as *STATIC."
            found.append(CodedWarning("step-not-static", text, doubt=math.inf))
        elif "PERTURBATION" in options and preloaded:
            text = (
                "It is a PERTURBATION, so the loads of the step before change its stiffness and stresses. "
                "Remove that parameter, and solve again."
            )
            found.append(CodedWarning("step-preloaded", text, doubt=math.inf))
        preloaded |= procedure is None or procedure.keyword not in MODES
        yield found


def _kept(loads: ActingLoads, cards: list[Card]) -> Iterator[CodedWarning]:
    acting = {kind: loads.steps_acting(kind) for kind in dict.fromkeys(KINDS.values())}
    is_fixed = any(card.keyword == "BOUNDARY" and "FIXED" in card.options for card in cards)
    for kind, steps in acting.items():
        if earlier := steps - {loads.step}:
            remedy = f"remove it with OP=NEW on the step's first *{kind}"
            text = f"It still bears a *{kind} of step {min(earlier)}, which is scaled with its own load"
            if kind == "TEMPERATURE":  # OP=NEW would leave its amplitude
                remedy = "give those nodes their initial temperature again"
            elif kind == "BOUNDARY" and is_fixed:
                text = f"It keeps displacements of step {max(earlier)} by *BOUNDARY, FIXED"
                remedy = "give the supports their own values"
            yield CodedWarning("load-kept", f"{text}; {remedy}, and solve again.", doubt=math.inf)
    if loads.is_past_its_peak():
        text = (
            "The amplitude of its load peaks within it, but only its end is read. Solve the unit load "
            "without AMPLITUDE, and give its variation as factors."
        )
        yield CodedWarning("load-past-peak", text, doubt=math.inf)
    if loads.has_lost_temperatures():
        text = (
            "It may have thermal stresses: after the first step, CalculiX 2.23 forgets the initial "
            "temperature of shells that have no *TEMPERATURE. Add *TEMPERATURE, OP=NEW to the first step, "
            "and solve again."
        )
        yield CodedWarning("temperature-lost", text, doubt=math.inf)
    if loads.is_cooled_to_zero() and any(steps for kind, steps in acting.items() if kind != "TEMPERATURE"):
        text = (
            "Beside its other loads it bears a *TEMPERATURE of 0, which is not the initial temperature and "
            "so strains the model; give the initial one, or OP=NEW, and solve again."
        )
        yield CodedWarning("temperature-not-initial", text, doubt=math.inf)


def _lost_rotations(model: list[Card], steps: list[list[Card]]) -> Iterator[list[CodedWarning]]:
    """Once OP=NEW has freed the rotations of a shell's node, ccx 2.23 does not fix them again."""
    has_shells = any(card.keyword == "SHELLSECTION" for card in model)
    fixed, freed, lost = False, 0, 0
    for number, cards in enumerate(steps, 1):
        supports = [card for card in (model + cards if number == 1 else cards) if card.keyword == "BOUNDARY"]
        if fixed and supports and supports[0].options.get("OP", "").upper() == "NEW":
            freed = freed or number
        if has_shells and any(set(w[1:3]) & {"4", "5", "6"} for card in supports for _, w in card.rows()):
            fixed, lost = True, freed
        text = (
            "It may have hinges in place of its clamps, since CalculiX loses the fixed rotations of shells "
            f"at the *BOUNDARY, OP=NEW of step {lost}; give the supports only once, or solve each load by "
            "itself."
        )
        yield [CodedWarning("clamps-lost", text, doubt=math.inf)] if lost else []


def _local_fields(steps: list[list[Card]], deck: list[Card]) -> Iterator[frozenset[str]]:
    """A field has the axes of the last card that asked for it, whichever keyword that has."""
    fields = dict(_VECTORS) if any(card.keyword == "TRANSFORM" for card in deck) else {}
    sections = (card for card in deck if card.keyword.endswith("SECTION"))
    if any(c.keyword in ("SHELLSECTION", "MEMBRANESECTION") or "ORIENTATION" in c.options for c in sections):
        fields |= _TENSORS
    local: set[str] = set()
    for cards in steps:
        for card in cards:
            if card.keyword in _OUTPUT and card.options.get("FREQUENCY") != "0":
                asked = {fields[w.upper()] for _, words in card.rows() for w in words if w.upper() in fields}
                local = local | asked if card.options.get("GLOBAL", "").upper() == "NO" else local - asked
        yield frozenset(local)


def _cut_numbers(cards: list[Card], deck: list[Card]) -> list[CodedWarning]:
    found = []
    for card in cards:
        if cut := cut_number(card):
            doubt = math.inf if _bears_on_stress(card, deck) else 0.0
            found.append(CodedWarning("number-cut", cut[1], doubt=doubt, place=str(cut[0])))
        found += islice(_decimal_commas(card), 1)
    return sorted(found, key=lambda warning: -warning.doubt)[:_MOST]


def _decimal_commas(card: Card) -> Iterator[CodedWarning]:
    """Loads with digits after a comma, which ccx passes over."""
    if at := {"CLOAD": 2, "DLOAD": 2, "DSLOAD": 2, "BOUNDARY": 3}.get(card.keyword):
        for place, words in card.rows():
            if len(words) == at + 2 and _WITH_COMMA.fullmatch(value := ",".join(words[at:])):
                text = f"ccx reads {value[:40]!r} as {words[at][:40]}; write a decimal point, and solve again"
                yield CodedWarning("number-cut", text, doubt=math.inf, place=str(place))


def _bears_on_stress(card: Card, deck: list[Card]) -> bool:
    if card.keyword == "DENSITY":
        labels = (words[1] for c in deck if c.keyword == "DLOAD" for _, words in c.rows() if len(words) > 1)
        return any(not label.upper().startswith(("P", "ED")) for label in labels)
    if card.keyword == "EXPANSION":
        return any("TEMPERATURE" in other.keyword or other.keyword == "HEATTRANSFER" for other in deck)
    return card.keyword not in ("CONDUCTIVITY", "SPECIFICHEAT")
