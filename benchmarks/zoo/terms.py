"""A set-up's formulas on patches of a grid. Each distinct part is computed again only if t or T changes it."""

import ast
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np

from benchmarks.zoo.elements import Array
from benchmarks.zoo.solver import NAMES

VARIABLES = ("x", "y", "z", "t", "T")
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {name: getattr(np, name) for name in NAMES}


class Stage(IntEnum):
    """How often a value changes."""

    ONCE = 0
    EACH_STEP = 1
    EACH_ITERATION = 2


@dataclass(frozen=True)
class Operation:
    function: Callable[..., Any]
    arguments: tuple[int, ...]
    result: int


class Program:
    """A formula as operations on numbered slots, of which the first hold the variables."""

    def __init__(self, formula: str) -> None:
        self.slots: list[Any] = [0.0] * len(VARIABLES)
        self.operations: dict[Stage, list[Operation]] = {stage: [] for stage in Stage}
        self._stages = [Stage.ONCE, Stage.ONCE, Stage.ONCE, Stage.EACH_STEP, Stage.EACH_ITERATION]
        self._known: dict[object, int] = {}
        self.result = self._slot_of(ast.parse(formula, mode="eval").body)
        self.stage = self._stages[self.result]

    def _slot_of(self, node: ast.expr) -> int:
        if isinstance(node, ast.BinOp):
            return self._apply(OPERATORS[type(node.op)], self._slot_of(node.left), self._slot_of(node.right))
        if isinstance(node, ast.Constant):
            if node.value not in self._known:
                self._add(node.value, Stage.ONCE, node.value)
            return self._known[node.value]
        if isinstance(node, ast.Name):
            return VARIABLES.index(node.id)
        if isinstance(node, ast.UnaryOp):
            return self._apply(OPERATORS[type(node.op)], self._slot_of(node.operand))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            return self._apply(FUNCTIONS[node.func.id], *map(self._slot_of, node.args))
        raise ValueError(f"a formula cannot hold {ast.unparse(node)}")

    def _apply(self, function: Callable[..., Any], *arguments: int) -> int:
        key = function, arguments
        if key not in self._known:
            stage = max(self._stages[slot] for slot in arguments)
            self._add(key, stage)
            self.operations[stage].append(Operation(function, arguments, self._known[key]))
        return self._known[key]

    def _add(self, key: object, stage: Stage, value: object = None) -> None:
        self._known[key] = len(self.slots)
        self.slots.append(value)
        self._stages.append(stage)

    def run(self, stage: Stage, slots: list[Any]) -> None:
        for operation in self.operations[stage]:
            slots[operation.result] = operation.function(*[slots[slot] for slot in operation.arguments])


@lru_cache(maxsize=256)
def program_of(formula: str) -> Program:
    return Program(formula)


@dataclass(frozen=True, eq=False)
class Patch:
    """A tensor grid of points, with the volume or the area that each stands for."""

    coordinates: tuple[Array, ...]  # each varies along its own axis only, which keeps separable formulas cheap
    sizes: Array


@dataclass(frozen=True, eq=False)
class _Piece:
    program: Program
    slots: list[Any]
    span: slice
    values: Array  # a view of the term's, in the shape of the patch

    def update(self, stage: Stage) -> None:
        self.program.run(stage, self.slots)
        if stage == self.program.stage:
            self.values[...] = self.slots[self.program.result]


class Term:
    """One formula on each of some patches, as one flat array."""

    def __init__(self, formulas: Sequence[tuple[str, Patch]]) -> None:
        self._values = np.zeros(sum(patch.sizes.size for _, patch in formulas))
        self._time: float | None = None
        pieces = []
        start = 0
        for formula, patch in formulas:
            program = program_of(formula)
            slots = [*patch.coordinates, *program.slots[len(patch.coordinates) :]]
            span = slice(start, start + patch.sizes.size)
            pieces.append(_Piece(program, slots, span, self._values[span].reshape(patch.sizes.shape)))
            pieces[-1].update(Stage.ONCE)
            start = span.stop
        self._varying = [piece for piece in pieces if piece.program.stage > Stage.ONCE]
        self._nonlinear = [piece for piece in pieces if piece.program.stage == Stage.EACH_ITERATION]

    @property
    def is_nonlinear(self) -> bool:
        return bool(self._nonlinear)

    def at(self, t: float, T: Array) -> Array:
        if t != self._time:
            self._time = t
            for piece in self._varying:
                piece.slots[VARIABLES.index("t")] = t
                piece.update(Stage.EACH_STEP)
        for piece in self._nonlinear:
            piece.slots[VARIABLES.index("T")] = T[piece.span].reshape(piece.values.shape)
            piece.update(Stage.EACH_ITERATION)
        return self._values.copy()
