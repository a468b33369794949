"""The solver: its loop, its result, its tasks and its checkpoints."""

import contextlib
import copy
import ctypes
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

from ._answers import Answers
from ._arguments import Array, FilePath, Real, Reals, Shape, array, file_path, start_of, whole
from ._errors import ArgumentError, Error, FileError, MissingCheckpointError, OrderError
from ._handle import Handle
from ._library import Status, c
from ._matrices import Matrices
from ._options import Options, Value
from ._problem import Problem
from ._results import Results

Answer: TypeAlias = (
    tuple[Real, Reals | None] | tuple[Real, Reals | None, float] | tuple[Real, Reals | None, float, float]
)
Oracle: TypeAlias = Callable[[Array], Answer]
Self = TypeVar("Self", bound="Solver")

# Looking a status up here is several times quicker than calling the enum.
STATUSES = {status.value: status for status in Status}
SUCCESSES = {Status.CONVERGED, Status.NOISE_LIMITED, Status.TARGET_REACHED}
NO_TICKET = -1


@dataclass(frozen=True, eq=False)
class Result:
    """Where a run stands."""

    x: Array
    """The best point found, in the start's shape."""
    fun: float
    """The objective there, or NaN if no point could be evaluated."""
    success: bool
    """Whether the status is CONVERGED, NOISE_LIMITED or TARGET_REACHED."""
    status: Status
    proved: bool
    """Whether the status is proved, and not estimated."""
    message: str
    """Why the run ended, and any warning about the oracle."""
    nfev: int
    """How many points were evaluated."""
    lower_bound: float
    """A proved bound on the optimal value, or -inf."""
    upper_bound: float
    """Likewise, or inf."""
    solver: "Solver" = field(repr=False)
    """For further results, such as the multipliers, or to go on."""


@dataclass(frozen=True, eq=False)
class Task:
    """One function to evaluate at one point. It can be pickled, and so sent to another process."""

    function: int
    x: Array
    ticket: int
    """What to supply the answer under."""
    accuracy: float
    """The absolute error that the solver can afford in this answer."""
    cutoff: float
    """The level beyond which the point will be rejected anyway."""


class Solver(Options, Problem, Answers, Matrices, Results):
    """One minimisation, with the loop in your hands:

        solver = Solver(x0, convex=True)
        for x in solver.requests():
            solver.supply(*oracle(x))
        print(solver.result())

    A method does what bundle.h says of the C function of its name. A refused call raises an `Error`, and
    leaves the solver as it was. Calls from several threads take turns. A solver can be copied and pickled at
    any moment.
    """

    status: Status = Status.OK
    """What the last `step` or `next_task` said."""

    def __init__(self, x0: Reals, **options: Value) -> None:
        """Starts from x0, which must be finite but need not be feasible. Every point has its shape."""
        start = array("x0", x0)
        self._handle = Handle(c.bundle_create, start.size, start.tobytes())
        self._take_shape(start.shape)
        self.set(**options)

    # The loop

    def step(self) -> tuple[Status, Array]:
        """Takes in the answer to the last request, and returns the status and a new array.

        With EVALUATE that is the point to evaluate next. Otherwise the run has ended, and it is the best
        point. A request that is not answered is repeated.
        """
        with self._handle.lock:
            x = self._new_point()
            self.status = STATUSES[self._handle.call(c.bundle_step, start_of(x))]
            return self.status, x

    def requests(self) -> Iterator[Array]:
        """Yields the points to evaluate until the run ends. Answer each before you take the next.

        The first may be a point that an earlier loop left half answered; see `unanswered`.
        """
        status, x = self._resume()
        while status is Status.EVALUATE:
            yield x
            status, x = self.step()

    def unanswered(self) -> list[int]:
        """The functions that still need an answer at the requested point."""
        return [function for function, done in enumerate(self.get_vector("answered")) if not done]

    def minimize(self, oracle: Oracle) -> Result:
        """Runs the loop for one function. oracle(x) returns (f, g), and after those any error bounds.

        After Ctrl-C or an exception from the oracle, another call goes on as if nothing had happened.
        """
        status, x = self._resume()
        while status is Status.EVALUATE:
            self.supply(*checked(oracle(x)))
            status, x = self.step()
        return self.result()

    def _resume(self) -> tuple[Status, Array]:
        """The first step of a loop, which goes on from wherever an exception has ended an earlier one."""
        # A step recalls a refused answer once, and that one has been raised already.
        with contextlib.suppress(Error):
            return self.step()
        with contextlib.suppress(OrderError):
            answered = self.get_vector("answered")
            if answered.any() and not answered.all():
                return Status.EVALUATE, self.get_vector("requested_point")
        return self.step()

    def result(self) -> Result:
        """The best point so far, with its value, its bounds and the status."""
        with self._handle.lock:
            reason = self.get_string("stop_reason") if self.ended else "the run has not ended"
            warning = self.get_string("warning")
            return Result(
                x=self.x,
                fun=self.value,
                success=self.status in SUCCESSES,
                status=self.status,
                proved=self.ended and self.get_int("proved") == 1,
                message=f"{reason}; warning: {warning}" if warning else reason,
                nfev=self.get_int("evaluations"),
                lower_bound=self.get_real("lower_bound"),
                upper_bound=self.get_real("upper_bound"),
                solver=self,
            )

    @property
    def ended(self) -> bool:
        """Whether the last `step` or `next_task` said that the run has ended."""
        return self.status >= Status.CONVERGED

    # Tasks

    def next_task(self) -> Task | None:
        """In place of `step`: finds work for an idle worker. Tasks may be answered in any order.

        None means that the run has `ended`, or else that there is nothing to do until an answer comes.
        """
        function, ticket = ctypes.c_int(), ctypes.c_int(NO_TICKET)
        with self._handle.lock:
            x = self._new_point()
            try:
                places = start_of(x), ctypes.byref(function), ctypes.byref(ticket)
                self.status = STATUSES[self._handle.call(c.bundle_next_task, *places)]
                if self.status is not Status.EVALUATE:
                    return None
                return Task(function.value, x, ticket.value, self.requested_accuracy(), self.cutoff())
            except BaseException:
                # The run would wait for ever for a task that the caller never saw.
                if ticket.value != NO_TICKET:
                    self.return_task(ticket.value)
                raise

    def supply_task(
        self, ticket: int, f: Real, g: Reals | None, f_error: float = 0.0, g_error: float = 0.0
    ) -> None:
        """As `supply`, for a task. `supply_cut` and `attach_primal` may follow."""
        self._supply(c.bundle_supply_task, (whole("ticket", ticket),), f, g, f_error, g_error)

    @contextlib.contextmanager
    def answering(self, ticket: int) -> Iterator[None]:
        """Within this context, `supply_sparse` and every other way to answer concern this task.

        Other threads wait meanwhile, so that an answer and its primal vector stay together.
        """
        with self._handle.lock:
            self._handle.call(c.bundle_select_task, whole("ticket", ticket))
            yield

    def return_task(self, ticket: int) -> None:
        """Hands back a task that will not be answered. It is handed out again if it is still needed."""
        self._handle.call(c.bundle_return_task, whole("ticket", ticket))

    # Checkpoints and copies

    def save(self, path: FilePath) -> None:
        """Writes a checkpoint. The file is replaced atomically: a kill leaves the old one whole."""
        self._handle.call(c.bundle_save, file_path(path))

    @classmethod
    def load(cls: type[Self], path: FilePath, shape: Shape | None = None) -> Self:
        """Reads a checkpoint of this or an earlier release. Only a missing one raises FileNotFoundError.

        A checkpoint does not hold the start's shape, so give that unless it was a plain vector.
        """
        try:
            return cls._loaded(Handle(c.bundle_load, file_path(path)), shape)
        except FileError as error:
            raise MissingCheckpointError(*error.args) from None

    def save_memory(self) -> bytes:
        """The bytes that `save` would write."""
        size = ctypes.c_size_t()
        with self._handle.lock:
            self._handle.call(c.bundle_save_memory, None, 0, ctypes.byref(size))
            buffer = bytearray(size.value)
            self._handle.call(c.bundle_save_memory, start_of(buffer), len(buffer), ctypes.byref(size))
        return bytes(buffer)

    @classmethod
    def load_memory(
        cls: type[Self], checkpoint: bytes | bytearray | memoryview, shape: Shape | None = None
    ) -> Self:
        """As `load`, from a checkpoint's bytes."""
        return cls._loaded(restored(checkpoint), shape)

    def clone(self: Self) -> Self:
        """An independent copy with the same log. Given the same calls, the two go on bit for bit alike."""
        with self._handle.lock:
            twin = self._around(self._cloned_handle())
            vars(twin).update(self._attributes())
        return twin

    def __copy__(self: Self) -> Self:
        return self.clone()

    def __deepcopy__(self: Self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = self.clone()
        vars(twin).update(copy.deepcopy(self._attributes(), memo))
        return twin

    def __getstate__(self) -> tuple[bytes, dict[str, Any]]:
        with self._handle.lock:
            return self.save_memory(), self._attributes()

    def __setstate__(self, state: tuple[bytes, dict[str, Any]]) -> None:
        self._handle = restored(state[0])
        vars(self).update(state[1])

    def __repr__(self) -> str:
        progress = f"{self.get_int('evaluations')} evaluations, value {self.value:g}"
        return f"<{type(self).__name__}: {self.dimension} variables, {progress}, {self.status}>"

    def _attributes(self) -> dict[str, Any]:
        """The status, the shape, and whatever a subclass keeps."""
        return {name: value for name, value in vars(self).items() if name != "_handle"}

    def _cloned_handle(self) -> Handle:
        return Handle(c.bundle_clone, self._handle.pointer, source=self._handle)

    def _take_shape(self, shape: Shape) -> None:
        if math.prod(shape) != self.dimension or min(shape, default=1) < 1:
            raise ArgumentError(f"shape = {shape} does not fit the {self.dimension} variables")
        self._shape = tuple(shape) if len(shape) > 1 else None

    def _recall_ending(self) -> None:
        """Only a step tells the status. A copy takes it, as a change since the end would start work."""
        if reason := self.get_string("stop_reason"):
            twin = Solver._around(self._cloned_handle())
            twin.set(log_level=0, trace_file="none")
            twin._resume()
            if twin.get_string("stop_reason") == reason:
                self.status = twin.status

    @classmethod
    def _loaded(cls: type[Self], handle: Handle, shape: Shape | None) -> Self:
        solver = cls._around(handle)
        if shape is not None:
            solver._take_shape(shape)
        solver._recall_ending()
        return solver

    @classmethod
    def _around(cls: type[Self], handle: Handle) -> Self:
        solver = cls.__new__(cls)
        solver._handle = handle
        return solver


def restored(checkpoint: bytes | bytearray | memoryview) -> Handle:
    contents = checkpoint if isinstance(checkpoint, bytes) else memoryview(checkpoint).tobytes()
    return Handle(c.bundle_load_memory, contents, len(contents))


def checked(answer: Answer) -> Answer:
    """Says what is wrong with the commonest mistake, an oracle that returns the value alone."""
    if not isinstance(answer, tuple | list) or not 2 <= len(answer) <= 4:
        raise ArgumentError(f"the oracle must return (value, subgradient), but returned {answer!r:.60}")
    return answer
