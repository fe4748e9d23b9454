"""Where the stress is read at a round tube on a round tube: DNV-RP-C203's distances, from memory."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fe.elements import Floats


def tube_read_out(
    brace_radius: float,
    brace_thickness: float,
    chord_radius: float | None = None,
    chord_thickness: float | None = None,
    cos2: ArrayLike = 1.0,
) -> Floats:
    """``(..., 2)``: the near and the far distance from the toe; on the brace, if no chord is given.

    ``cos2`` is the squared cosine between the path and the chord's axis: 1 at a crown and 0 at a saddle.

    >>> tube_read_out(120, 10, 240, 20, [1, 0]).round(1).tolist()
    [[6.9, 19.6], [6.9, 20.9]]
    """
    brace, share = np.sqrt(brace_radius * brace_thickness), np.asarray(cos2, dtype=float)
    far = np.full(share.shape, 0.65 * brace)
    if chord_radius and chord_thickness:
        crown, saddle = (
            0.4 * np.sqrt(brace * np.sqrt(chord_radius * chord_thickness)),
            np.pi * chord_radius / 36,
        )
        far = np.maximum(saddle + (crown - saddle) * share, 0.3 * brace)
    return np.stack([np.full(share.shape, 0.2 * brace), far], axis=-1)
