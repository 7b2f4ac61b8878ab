"""Compiling numba kernels, with a cache that is safe to share, and the bit tricks that they all use."""

from __future__ import annotations

import hashlib
import inspect
import os
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from llvmlite import binding
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import intrinsic
from numpy.typing import NDArray
from platformdirs import user_cache_path

from ftsp._deadline import excuse

Function = TypeVar("Function", bound=Callable[..., Any])
Words = NDArray[np.uint64]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Inside kernels a word is a numpy.uint64, which type checkers cannot follow through numba's arithmetic.
Word = Any


@cache
def _cache_folder(package: Path) -> Path:
    """A folder for one processor model and one version of a package's kernels.

    Numba alone would keep a kernel whose callee changed in another file.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK} {binding.get_host_cpu_name()}".encode())
    for path in [Path(__file__), *sorted(package.rglob("*.py"))]:
        source = path.read_bytes()
        if b"ftsp._kernels" in source:
            digest.update(source)
    return Path(os.environ.get("FTSP_CACHE") or user_cache_path("ftsp")).resolve() / digest.hexdigest()[:16]


class _LockedCache(FunctionCache):  # type: ignore[misc]
    """Two unlocked writers could give one file name to different signatures. A full disk only costs the cache."""

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError), FileLock(Path(self.cache_path) / "writer.lock", timeout=60):
            super().save_overload(sig, data)


def _cache_for(function: Callable[..., Any]) -> _LockedCache | None:
    """None if our folder cannot be written. Numba would turn to folders of its own, where kernels go stale."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with suppress(RuntimeError):  # numba found no folder at all
            found = _LockedCache(function)
            if Path(found.cache_path).is_relative_to(folder):
                return found
    finally:
        numba.config.CACHE_DIR = users_folder
    remedy = "Set FTSP_CACHE to a folder that you can write."
    warnings.warn(f"{folder.parent} cannot be written, so every run compiles the kernels anew. {remedy}", stacklevel=1)
    return None


class _Compiling(event.Listener):  # type: ignore[misc]
    """Keeps the time spent compiling out of every budget. Callees compile within their caller's event."""

    def __init__(self) -> None:
        self._starts: list[float] = []

    def on_start(self, _: Any) -> None:
        self._starts.append(time.monotonic())

    def on_end(self, _: Any) -> None:
        started = self._starts.pop()
        if not self._starts:
            excuse(time.monotonic() - started)


event.register("numba:compile", _Compiling())


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache the machine code. It may call others of its own package."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    if numba.config.DISABLE_JIT:
        return function
    if found := _cache_for(function):
        dispatcher._cache = found
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate: it skips reference counting, for speed."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile it once more for each constant that a caller passes.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, dispatcher)


def _bit_count(name: str) -> Callable[[Word], int]:
    def typer(context: Any, word: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            defined_at_zero = [] if name == "ctpop" else [context.get_constant(numba.boolean, False)]
            return getattr(builder, name)(arguments[0], *defined_at_zero)

        return numba.int64(numba.uint64), emit

    return cast(Callable[[Word], int], intrinsic(typer))


popcount = _bit_count("ctpop")
trailing_zeros = _bit_count("cttz")
