"""Refused calls, as exceptions."""

from typing import ClassVar


class Error(Exception):
    """A refused call. The solver is as it was, and the message says what was wrong and what to do."""

    code: ClassVar[int]
    """The negative status of the C interface."""


class ArgumentError(Error, ValueError):
    """An index, size or number is out of range."""

    code = -1


class OrderError(Error, RuntimeError):
    """The call is not possible at this point of the loop."""

    code = -2


class OptionError(Error, ValueError):
    """An unknown name, a value that the option does not take, or an option that a run has fixed."""

    code = -3


class UnsupportedError(Error, ValueError):
    """The method's theory excludes this problem, setting or oracle."""

    code = -4


class OutOfMemoryError(Error, MemoryError):
    """The system refused memory. The call can be repeated."""

    code = -5


class FileError(Error, OSError):
    """A file could not be read or written."""

    code = -6


class MissingCheckpointError(FileError, FileNotFoundError):
    """There is no file to load."""


class CheckpointError(Error):
    """The checkpoint is there, but is unreadable, damaged, cut short, or from a newer release."""

    code = -7


class InternalError(Error, RuntimeError):
    """A bug in the library. The results so far can be read, but the run cannot go on."""

    code = -8


BY_CODE = {kind.code: kind for kind in Error.__subclasses__()}
