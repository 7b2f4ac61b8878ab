"""Compiling numba kernels, with a cache that is safe to share, and the bit tricks that they all use."""

from __future__ import annotations

import gc
import hashlib
import os
import re
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast
from uuid import uuid4

import numba
import numpy as np
from filelock import FileLock
from llvmlite import binding
from numba.core import event
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic
from numpy.typing import NDArray
from platformdirs import user_cache_path

from ftsp._deadline import excuse
from ftsp._progress import while_compiling

Function = TypeVar("Function", bound=Callable[..., Any])
Words = NDArray[np.uint64]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Inside kernels a word is a numpy.uint64, which type checkers cannot follow through numba's arithmetic.
Word = Any
_PROSE_OR_STRING = re.compile(r"""^ *"{3}.*?"{3}|#[^\n]*|("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')""", re.M | re.S)


def _cache_root() -> Path:
    return Path(os.environ.get("FTSP_CACHE") or user_cache_path("ftsp")).resolve()


def _package_of(file: Path) -> Path:
    """The package at the top of ftsp that holds the file. Its kernels may call each other, so they share a folder."""
    return next((folder for folder in file.parents if folder.parent == Path(__file__).parent), file.parent)


@cache
def _cache_folder(package: Path) -> Path:
    """A folder for one processor model and one version of a package's kernels.

    Numba alone would keep a kernel whose callee changed in another file.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK} {binding.get_host_cpu_name()}".encode())
    for path in [Path(__file__), *sorted(package.rglob("*.py"))]:
        source = path.read_text("utf-8")
        if "ftsp._kernels" in source:
            digest.update(_without_prose(source).encode())
    return _cache_root() / digest.hexdigest()[:16]


def _without_prose(source: str) -> str:
    """Without comments, docstrings and empty lines. Parsing the source would add a fifth of a second to each start."""
    lines = _PROSE_OR_STRING.sub(r"\1", source).splitlines()
    return "\n".join(filter(None, map(str.rstrip, lines)))


class _ByContent(UserProvidedCacheLocator):  # type: ignore[misc]
    """The only place for a kernel, which all copies of one source share. In numba's own, kernels would go stale."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> _ByContent:
        locator = cls(function, file)
        locator.ensure_cache_path()
        return locator

    def get_cache_path(self) -> str:
        return str(_cache_folder(_package_of(Path(self._py_file))))

    def get_source_stamp(self) -> None:
        """The folder's name says it all."""

    def get_disambiguator(self) -> str:
        """Numba's is the number of the line, which a new comment would change."""
        return ""


class _LockedCache(FunctionCache):  # type: ignore[misc]
    """Two unlocked writers could give one file name to different signatures. A full disk only costs the cache."""

    class _impl_class(CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (_ByContent,)

    def save_overload(self, sig: Any, data: Any) -> None:
        started = time.monotonic()
        with suppress(OSError), FileLock(Path(self.cache_path) / "writer.lock", timeout=60):
            super().save_overload(sig, data)
        excuse(time.monotonic() - started)


class _Compiling(event.Listener):  # type: ignore[misc]
    """Keeps the time spent compiling out of every budget. Callees compile within their caller's event."""

    def __init__(self) -> None:
        self._starts: list[float] = []
        self._collected = True

    def on_start(self, _: Any) -> None:
        if not self._starts:
            self._collected = gc.isenabled()
            gc.disable()  # The compiler keeps nearly all that it makes, so looking for garbage only costs time.
            for tell in while_compiling:
                tell()
        self._starts.append(time.monotonic())

    def on_end(self, _: Any) -> None:
        started = self._starts.pop()
        if not self._starts:
            if self._collected:
                gc.collect(1)  # Left for later, the compiler's garbage would take a second of the budget.
                gc.enable()
            excuse(time.monotonic() - started)


event.register("numba:compile", _Compiling())


class _ForLinking(JITCodeLibrary):  # type: ignore[misc]
    """The code of an inner function is optimised and translated only within the kernels that call it.

    Numba would do both at each level of calls, which took half of the time.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        whole = self._get_module_for_linking()
        # Numba writes to these variables, so they must exist.
        names = (variable.name for variable in whole.global_variables if "NumbaEnv" in variable.name)
        self._final_module = binding.parse_assembly("".join(f'@"{name}" = common global ptr null\n' for name in names))
        super()._finalize_final_module()


class _InnerCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache the machine code. It may call others of its own package."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    if numba.config.DISABLE_JIT:
        return function
    try:
        dispatcher._cache = _LockedCache(function)
    except OSError:
        remedy = "Set FTSP_CACHE to a folder that you can write."
        warnings.warn(f"{_cache_root()} cannot be written, so every run compiles the kernels. {remedy}", stacklevel=1)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate: it skips reference counting, for speed."""
    if function.__closure__:
        # Numba tells a factory's functions apart by a counter, which two processes that share the cache can repeat.
        function.__qualname__ += f"_{uuid4().hex}"
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "pipeline_class": _InnerCompiler}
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
