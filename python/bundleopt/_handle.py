"""Owns a C solver: its lifetime, its lock, its refusals and its log."""

import collections
import ctypes
import threading
import weakref
from collections.abc import Callable
from typing import TypeAlias

from ._errors import BY_CODE
from ._library import c

CFunction: TypeAlias = Callable[..., int]

# The library passes a second argument, which a C function is free to ignore.
LineReceiver = ctypes.CFUNCTYPE(None, ctypes.c_char_p)


def refusal(code: int, solver: ctypes.c_void_p | None) -> Exception:
    return BY_CODE[code](c.bundle_last_error(solver).decode(errors="replace"))


class Handle:
    def __init__(self, make: CFunction, *arguments: object, source: "Handle | None" = None) -> None:
        """`make` is a C function whose last argument receives the solver. It may copy a `source`."""
        self.pointer = ctypes.c_void_p()
        code = make(*arguments, ctypes.byref(self.pointer))
        if code < 0:
            raise refusal(code, source.pointer if source else None)
        # At exit a daemon thread may still be in a step, so the memory is left to the system.
        weakref.finalize(self, c.bundle_destroy, self.pointer).atexit = False

        self.lock = threading.RLock()
        """Held from checking an array's length to the call that relies on it."""
        self.known_dimension: int | None = None
        self.log_callback: Callable[[str], object] | None = source.log_callback if source else None

        # No Python code may run inside the library: ctypes would swallow its exceptions, and Ctrl-C with
        # them. So a built-in method collects the lines, and they are passed on once the call has returned.
        self.lines: collections.deque[bytes] = collections.deque()
        self.receiver = LineReceiver(self.lines.append)
        self.call(c.bundle_set_log_callback, self.receiver, None)

    def call(self, function: CFunction, *arguments: object) -> int:
        with self.lock:
            code = function(self.pointer, *arguments)
            if code < 0:
                raise refusal(code, self.pointer)
            if self.lines:
                self.pass_on_log()
            return code

    def pass_on_log(self) -> None:
        # Taken out first, since the callback may call the solver.
        lines = [self.lines.popleft().decode(errors="replace") for _ in range(len(self.lines))]
        if self.log_callback is not None:
            for line in lines:
                self.log_callback(line)
        elif not self.string(b"log_file"):
            # A notebook shows sys.stdout, and not the output of the process.
            print(*lines, sep="\n", flush=True)

    def integer(self, name: bytes) -> int:
        value = ctypes.c_int()
        self.call(c.bundle_get_int, name, ctypes.byref(value))
        return value.value

    def string(self, name: bytes) -> str:
        value = ctypes.c_char_p()
        with self.lock:
            self.call(c.bundle_get_string, name, ctypes.byref(value))
            return (value.value or b"").decode(errors="replace")

    def dimension(self) -> int:
        with self.lock:
            if self.known_dimension is None:
                self.known_dimension = self.integer(b"dimension")
            return self.known_dimension

    def resize(self, function: CFunction, *arguments: object) -> None:
        """For a call that changes the dimension. Ctrl-C at any moment leaves no stale one behind."""
        with self.lock:
            self.known_dimension = None
            self.call(function, *arguments)
