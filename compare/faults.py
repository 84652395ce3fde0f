"""Faults of chtverify's own, as opposed to bad input or a solver that fails."""

import traceback

from problems.errors import InputError, SolverError


class InternalError(RuntimeError):
    """A fault of our own. `trace` is its traceback as text, which can pass between processes."""

    def __init__(self, cause: str, trace: str = "") -> None:
        super().__init__(cause)
        self.trace = trace

    @classmethod
    def of(cls, fault: BaseException) -> InternalError:
        if isinstance(fault, InternalError):
            return fault
        return cls(f"{type(fault).__name__}: {fault}", "".join(traceback.format_exception(fault)))


def is_internal(fault: BaseException) -> bool:
    """Whether it is neither a refusal, nor a method that reports its failure, nor a lack of memory."""
    return not isinstance(fault, InputError | SolverError | MemoryError)
