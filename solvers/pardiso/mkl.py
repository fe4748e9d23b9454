"""Calling the sparse Cholesky factorisation of Intel's oneMKL, PARDISO.

pypardiso is not used, because it takes no block matrices, which are several times quicker to build and order.
"""

from __future__ import annotations

import ctypes
import re
from collections.abc import Callable
from functools import cache
from importlib import metadata

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats

from .stiffness import Stiffness

CURE = "pip install mkl (the extra 'pardiso'; for x86-64 Linux and Windows)"
SINGULAR = "the stiffness matrix is singular: a part of the model is a mechanism"
_NO_MEMORY = -2
_POSITIVE_DEFINITE, _RELEASE = 2, -1
_LP64, _INTEL_THREADS = 0, 0
_PHASES = {"ordering": 11, "factorisation": 22, "substitution": 33}


def version() -> str | None:
    """The version of the installed ``mkl``, if there is one."""
    try:
        return metadata.version("mkl")
    except metadata.PackageNotFoundError:
        return None


@cache
def library() -> ctypes.CDLL:
    files = (metadata.files("mkl") or []) if version() else []
    for file in files:
        if re.fullmatch(r"(lib)?mkl_rt[.\d]*\.(so[.\d]*|dll)", file.name):
            try:
                mkl = ctypes.CDLL(str(file.locate()))
            except OSError as error:
                raise AnalysisError(
                    f"MKL does not load ({error}); pip install --force-reinstall mkl"
                ) from error
            # These outrank MKL_INTERFACE_LAYER and MKL_THREADING_LAYER, unless MKL is in use already.
            mkl.MKL_Set_Interface_Layer(_LP64)
            mkl.MKL_Set_Threading_Layer(_INTEL_THREADS)
            return mkl
    raise AnalysisError(f"the solver 'pardiso' needs Intel's MKL: {CURE}, or choose the solver 'calculix'")


def solve(matrix: Stiffness, loads: Floats, threads: int, finished: Callable[[str], None]) -> Floats:
    """The displacements for each row of ``loads``. ``finished`` is called after each phase, and may raise."""
    mkl, size = library(), len(matrix.nodes)
    starts, columns = matrix.starts.astype(np.int64), matrix.columns.astype(np.int64)
    loads = np.ascontiguousarray(loads, dtype=float)
    handle, settings, result = np.zeros(64, np.intp), np.zeros(64, np.int64), np.zeros_like(loads)
    settings[0] = 1  # no defaults
    settings[1] = 2  # METIS' nested dissection, on one thread, so that every run has the same order
    settings[33] = threads  # the same sums on every run
    settings[34] = 1  # indices start at 0, and blocks are stored by rows
    settings[36] = 3  # the size of a block

    def call(phase: int) -> int:
        error = np.zeros(1, np.int64)
        one, kind, stage, rows, count, quiet = np.array(
            [[1], [_POSITIVE_DEFINITE], [phase], [size], [len(loads)], [0]], np.int64
        )
        unused = np.zeros(3 * size, np.int64)
        arguments = (handle, one, one, kind, stage, rows, matrix.blocks, starts, columns, unused)
        mkl.pardiso_64(
            *(array.ctypes for array in (*arguments, count, settings, quiet, loads, result, error))
        )
        return int(error[0])

    before = mkl.MKL_Set_Num_Threads_Local(threads)
    try:
        for name, phase in _PHASES.items():
            if (code := call(phase)) == _NO_MEMORY:
                raise AnalysisError("PARDISO has run out of memory; mesh coarser")
            if code and name == "factorisation":  # a bad pivot mostly gives −4, but −13 too
                raise AnalysisError(SINGULAR)
            if code:
                raise AnalysisError(f"PARDISO failed in the {name} with its error {code}")
            finished(name)
    finally:
        call(_RELEASE)
        mkl.MKL_Thread_Free_Buffers()
        mkl.MKL_Set_Num_Threads_Local(before)
    return result
