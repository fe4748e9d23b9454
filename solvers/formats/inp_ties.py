"""What a deck joins by ties, contact, equations and rigid bodies."""

from __future__ import annotations

from collections.abc import Iterator

from femfatigue.fe.imported.model import Tie

from .cards import Card
from .inp_mesh import real
from .inp_targets import Targets


def read_ties(cards: list[Card], targets: Targets) -> Iterator[Tie]:
    nodes, cells = targets.nodes, targets.cells
    for card in cards:
        options, place = card.options, str(card.place)
        references = [options[key] for key in ("REFNODE", "ROTNODE") if key in options]
        if card.keyword in ("TIE", "CONTACTPAIR"):
            is_tie = card.keyword == "TIE"
            adjusts = options.get("ADJUST", "YES" if is_tie else "NO").upper() != "NO"
            gap = real(options.get("POSITIONTOLERANCE", ""), card.place)
            for _, words in card.rows():
                slave, master = (targets.surface_nodes(word.strip('"')) for word in [*words, ""][:2])
                name = options.get("NAME") or " on ".join(words[:2])
                by_nodes = targets.lists_nodes(words[0].strip('"'))
                yield Tie(
                    "TIE" if is_tie else "CONTACT PAIR", name, slave, master, place, adjusts, gap, by_nodes
                )
        elif card.keyword == "EQUATION" and not options.keys() & {"REMOVE", "REMOVEALL"}:
            first, others = _equation_nodes(card)
            yield Tie("EQUATION", "", nodes.distinct(first), nodes.distinct(others), place)
        elif card.keyword == "RIGIDBODY":
            name = options.get("NSET") or options.get("PINNSET") or ""
            body = options.get("ELSET", "")
            members = nodes.distinct([name]) if name else targets.cell_nodes(cells.distinct([body]))
            yield Tie("RIGID BODY", name or body, members, nodes.distinct(references), place)
        elif card.keyword == "COUPLING":
            name, surface = options.get("CONSTRAINTNAME", ""), options.get("SURFACE", "")
            yield Tie("COUPLING", name, targets.surface_nodes(surface), nodes.distinct(references), place)
        elif card.keyword == "DISTRIBUTINGCOUPLING":
            name, members = options.get("ELSET", ""), nodes.distinct(words[0] for _, words in card.rows())
            yield Tie(
                "DISTRIBUTING COUPLING", name, members, targets.cell_nodes(cells.distinct([name])), place
            )
        elif card.keyword == "MPC" and (words := [word for _, row in card.rows() for word in row]):
            yield Tie("MPC", words[0], nodes.distinct(words[1:2]), nodes.distinct(words[2:]), place)


def _equation_nodes(card: Card) -> tuple[list[str], list[str]]:
    """A line of one entry starts an equation; its terms follow as node, direction and coefficient."""
    first: list[str] = []
    others: list[str] = []
    starts = False
    for _, words in card.rows():
        if len(words) > 1:
            first += words[:starts]
            others += words[3 * starts :: 3]
        starts = len(words) == 1
    return first, others
