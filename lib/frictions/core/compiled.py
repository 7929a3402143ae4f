"""The few loops that need compiling, and when they are compiled.

Compiling takes seconds in a new install, and even loading Numba takes longer than a small market
does in plain Python. So a kernel that says what it costs runs as plain Python, until it has done
enough work to repay the wait. Either way the same source runs. ``FRICTIONS_COMPILE=1`` in the
environment compiles every kernel at its first call; the book is built that way.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import update_wrapper
from math import inf
from typing import Any, Literal

import numpy as np

from frictions.core import compiler

Function = Callable[..., Any]

_ALLOWANCE = 400_000  # microseconds of plain Python, for each kernel
_USUAL_FORM = "compiled" if os.environ.get("FRICTIONS_COMPILE") == "1" else "either"
_form = ContextVar("form", default=_USUAL_FORM)


def kernel(
    function: Function | None = None,
    *,
    microseconds: Callable[..., float] | None = None,
    **options: Any,
) -> Any:
    """Compile a function with Numba, as ``@kernel`` or ``@kernel(error_model="numpy")``.

    `microseconds` maps the function's arguments to roughly the time that plain Python takes. It
    stands in for a clock, so that the same calls run in the same way on every machine. Without it,
    the kernel is compiled at its first call. Other `options` are Numba's.
    """
    if function is None:
        return lambda function: Kernel(function, microseconds, options)
    return Kernel(function, microseconds, options)


@contextmanager
def running(form: Literal["plain", "compiled", "either"]) -> Iterator[None]:
    """Run every kernel in one form. The two can differ in their last digits."""
    token = _form.set(form)
    try:
        yield
    finally:
        _form.reset(token)


class Kernel(compiler.Source):
    """A function that Python and other kernels can call."""

    def __init__(
        self, function: Function, microseconds: Callable[..., float] | None, options: dict[str, Any]
    ) -> None:
        update_wrapper(self, function)
        self.py_func, self.options = function, options
        self._microseconds, self._spent = microseconds, 0.0

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if (form := _form.get()) == "plain":
            return self.py_func(*arguments, **keywords)
        if form == "either" and self._microseconds and not keywords and self._spent < _ALLOWANCE:
            self._spent += inf if compiler.is_at_hand(self) else self._microseconds(*arguments)
            if self._spent < _ALLOWANCE:
                return self._interpret(arguments)
        return self.compiled(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__  # a worker imports it, as it would any function

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        """Try plain Python. It treats inf and NaN in its own way; so then undo it, and compile."""
        arrays = [x for x in arguments if isinstance(x, np.ndarray) and x.flags.writeable]
        saved = [array.copy() for array in arrays]
        try:
            with running("plain"), np.errstate(all="ignore", divide="raise"):
                return _as_python(self.py_func(*arguments))
        except (ArithmeticError, ValueError):
            for array, before in zip(arrays, saved, strict=True):
                array[...] = before
        return self.compiled(*arguments)


def _as_python(result: Any) -> Any:
    """Compiled code returns Python's numbers, not NumPy's."""
    if isinstance(result, tuple):
        return getattr(result, "_make", tuple)(map(_as_python, result))
    return result.item() if isinstance(result, np.generic) else result
