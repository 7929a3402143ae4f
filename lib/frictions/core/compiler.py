"""Handing a function to Numba, with a cache on disk where one can be kept.

Numba's own cache looks only at a function's file, and so keeps stale code after a change to a
helper or a constant from another file. It also refuses to start with no folder to write to. Here
the cache follows those changes, and without a folder the function is compiled afresh.
"""

import hashlib
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any


class Source:
    """A Python function, and Numba's options for it."""

    py_func: Callable[..., Any]
    options: dict[str, Any]

    @cached_property
    def compiled(self) -> Any:
        """Numba's form of the function, which compiles or loads it at its first call."""
        function, njit = self.py_func, _start()
        name = function.__qualname__
        function.__qualname__ = _name_on_disk(self)  # Numba names the cache's files after this
        try:
            return njit(cache=True, **self.options)(function)
        except RuntimeError:
            return njit(**self.options)(function)
        finally:
            function.__qualname__ = name

    @property
    def _numba_type_(self) -> Any:
        """Compiled code that calls this function, ours or a user's, sees its compiled form."""
        return self.compiled._numba_type_


def is_at_hand(source: Source) -> bool:
    """Whether the compiled form costs next to nothing: Numba is running, and has it already."""
    started = bool(_start.cache_info().currsize)
    return started and bool(source.compiled.signatures or _is_on_disk(source))


@cache
def _is_on_disk(source: Source) -> bool:
    folder = source.compiled.stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*.{_name_on_disk(source)}-*.nbi"))


@cache
def _start() -> Any:
    from numba import njit

    return njit


@cache
def _name_on_disk(source: Source) -> str:
    return f"{source.py_func.__qualname__}_{_digest(source.py_func.__globals__, set())[:12]}"


def _digest(names: dict[str, Any], seen: set[str]) -> str:
    """Of a module's source and constants, and of those of the modules whose kernels it can call."""
    seen.add(names["__name__"])
    file = Path(names.get("__file__") or "")
    digest = hashlib.sha256(file.read_bytes() if file.is_file() else b"")
    for name, value in list(names.items()):
        if (other := _home_of_kernels(value)) and other["__name__"] not in seen:
            digest.update(_digest(other, seen).encode())
        elif _is_constant(value) and not name.startswith("__"):
            digest.update(repr(value).encode())
        elif isinstance(value, type) and issubclass(value, tuple):
            digest.update(repr(getattr(value, "_fields", ())).encode())
    return digest.hexdigest()


def _home_of_kernels(value: object) -> dict[str, Any] | None:
    if isinstance(value, Source):
        return value.py_func.__globals__
    if isinstance(value, ModuleType) and any(
        issubclass(type(member), Source) for member in list(vars(value).values())
    ):
        return vars(value)
    return None


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | str)
