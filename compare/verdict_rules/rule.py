"""The one rule for three meshes of a smooth problem. Each test below is a row of the table in docs/verdicts.md.

Fields, walls, histories, velocity, pressure and totals differ only in their `Demand`. A fault must show however the
digits are read, and for a pass none may show.
"""

import math
from enum import Enum, auto

from compare.verdict_rules.findings import Code
from compare.verdict_rules.parts import COARSE, FINE, MEDIUM, Norm, Part, Remainders, Side
from compare.verdict_rules.question import USUAL_ORDER, Demand

# Orders, as shares of the demanded one.
PASS_RATIO = 0.8  # what a pass needs
FAIL_RATIO = 0.65  # below this on both pairs of meshes is a fault
STALL_RATIO = 0.5  # below this on the finer pair is a fault, unless scatter can explain it
REMAINDER_RATIO = 0.75  # a remainder that shrinks more slowly than this is a fault

SCATTER = 2.3  # by which a sound code's error may exceed the trend, on one of two unrelated meshes
REMAINDER_SHARE = 0.15  # of the finest error, from which a remainder is more than an accident of coarse meshes
SAFETY_FACTOR = 3.0  # Roache's, on the error that the change between meshes promises at first order
PEAK_FACTOR = 3.0  # the largest value of a smooth error is up to about this many times its L2 norm
SCATTERED_PEAK_FACTOR = 10.0  # the same for an error that varies from cell to cell
COUNTING_SHARE = 0.5  # of the whole error; a part with less need not reach the order


class Fault(Enum):
    REMAINDER = auto()
    SLOW_IN_L2 = auto()
    SETTLED_ELSEWHERE = auto()
    SLOW_AT_A_PLACE = auto()


def demanded_order(demand: Demand, norm: Norm) -> float:
    """An order above the second is tested apart, after this rule has passed."""
    order = demand.l2_order if norm is Norm.L2 else demand.largest_order
    return min(order, USUAL_ORDER)


def floor_of(demand: Demand, norm: Norm) -> float:
    return demand.floor if norm is Norm.L2 else PEAK_FACTOR * demand.floor


def removed_order(demand: Demand) -> float:
    """That of the part of the error which Richardson extrapolation takes out."""
    return min(demand.mean_order, USUAL_ORDER)


def remainders_of(part: Part, demand: Demand) -> Remainders:
    return part.remainders(removed_order(demand))


def excused(part: Part, demand: Demand, norm: Norm) -> float:
    """What is taken off each error before its order is found. A remainder within the floor must not spoil that."""
    if remainders_of(part, demand).size(Side.FOR_THE_SOLVER) > demand.floor:
        return 0.0
    return floor_of(demand, norm)


def is_at_floor(whole: Part, demand: Demand) -> bool:
    """Whether the error is within the floor, and the digits could hide none that is not."""
    l2 = whole.error(Norm.L2, FINE, Side.AGAINST_THE_SOLVER)
    largest = whole.error(Norm.LARGEST, FINE, Side.FOR_THE_SOLVER)
    return l2 <= floor_of(demand, Norm.L2) and largest <= floor_of(demand, Norm.LARGEST)


def fault_of(part: Part, demand: Demand, side: Side) -> Fault | None:
    # Errors of opposite sign can cancel in a region or a single number, which then has no steady order.
    has_steady_order = part.is_whole and part.has_shape
    if part.has_shape and _remainder_is_a_fault(part, demand, side):
        return Fault.REMAINDER
    if has_steady_order and _slow_from(part, Norm.L2, demand, side) is not None:
        return Fault.SLOW_IN_L2
    if _has_settled_elsewhere(part, demand, side):
        return Fault.SETTLED_ELSEWHERE
    if has_steady_order:
        # A fault has a place. The worst cell of an unstructured mesh lies elsewhere on each mesh.
        first_mesh = _slow_from(part, Norm.LARGEST, demand, side)
        if first_mesh is not None and part.peak_stays_from <= first_mesh:
            return Fault.SLOW_AT_A_PLACE
    return None


def doubt_about(part: Part, whole: Part, demand: Demand, side: Side) -> Code | None:
    """What stands in the way of a pass, if anything does."""
    is_large = part.error(Norm.L2, FINE) >= COUNTING_SHARE * whole.error(Norm.L2, FINE)
    counts = is_large and not demand.tolerates_scatter
    if counts and _order_falls_short(part, demand, side):
        return Code.ORDER_FALLS_SHORT
    if fault_of(part, demand, side):
        return Code.REMAINDER_MAY_STAY
    if side is Side.AS_WRITTEN and (part.has_shape or part.is_whole) and _has_faint_remainder(part, demand):
        return Code.REMAINDER_MAY_STAY
    if part.is_whole and part.has_shape and _largest_falls_short(part, demand, side):
        return Code.LARGEST_FALLS_SHORT
    return None


def remainder_stays(part: Part, demand: Demand) -> bool:
    """Whether it is nearer to that of a wrong limit than to that of too low an order."""
    remainders = remainders_of(part, demand)
    return remainders.shrinkage < remainders.shrinkage_at(removed_order(demand) / 4)


def _remainder_is_a_fault(part: Part, demand: Demand, side: Side) -> bool:
    size = remainders_of(part, demand).size(side)
    if size <= demand.floor:
        return False
    if size <= REMAINDER_SHARE * part.error(Norm.L2, FINE, side.opposite):
        return False
    return _remainder_keeps_shape(part, demand, side, REMAINDER_RATIO)


def _has_faint_remainder(part: Part, demand: Demand) -> bool:
    """One that is half as large as a fault's, or that keeps its shape a little less well."""
    size = remainders_of(part, demand).size(Side.AS_WRITTEN)
    if size <= demand.floor and (remainder_stays(part, demand) or size <= demand.floor / 10):
        return False
    if size <= REMAINDER_SHARE / 2 * part.error(Norm.L2, FINE):
        return False
    return _remainder_keeps_shape(part, demand, Side.AS_WRITTEN, PASS_RATIO)


def _remainder_keeps_shape(part: Part, demand: Demand, side: Side, ratio: float) -> bool:
    """Whether it stays, or shrinks as at half the demanded order, more nearly than as at that ratio of the order."""
    remainders = remainders_of(part, demand)
    order = removed_order(demand)
    slow_shrinkage = remainders.shrinkage_at(order / 2)
    margin = remainders.shrinkage_at(ratio * order) - slow_shrinkage
    # Where first order is allowed, only a remainder that stays is a fault.
    misfit = remainders.misfit(1.0 if demand.allows_first_order else slow_shrinkage, side.opposite)
    return misfit < margin * remainders.size(side)


def _slow_from(part: Part, norm: Norm, demand: Demand, side: Side) -> int | None:
    """The mesh from which the error falls too slowly, if it does."""
    if part.error(norm, FINE, side) <= floor_of(demand, norm):
        return None
    demanded = demanded_order(demand, norm)
    floor = excused(part, demand, norm)

    def order(coarser: int, finer: int) -> float:
        return part.order(norm, coarser, finer, side, floor)

    def exceeds_scatter(coarser: int) -> bool:
        lost = demanded - order(coarser, FINE)
        return lost * math.log(part.refinement(coarser, FINE)) > math.log(SCATTER)

    if order(MEDIUM, FINE) < STALL_RATIO * demanded and exceeds_scatter(MEDIUM):
        return MEDIUM
    slow_on_both_pairs = max(order(COARSE, MEDIUM), order(MEDIUM, FINE)) < FAIL_RATIO * demanded
    # The largest error sits at one point, so it scatters more than a mean does.
    if slow_on_both_pairs and (norm is Norm.L2 or exceeds_scatter(COARSE)):
        return COARSE
    return None


def _has_settled_elsewhere(part: Part, demand: Demand, side: Side) -> bool:
    """Whether the error is far larger than the change between the meshes can account for."""
    ratio = part.refinement(MEDIUM, FINE)
    last_change = part.change(MEDIUM, FINE, side.opposite)
    # Errors of opposite sign can make the last change small by chance.
    expected_change = part.change(COARSE, MEDIUM, side.opposite) / ratio**USUAL_ORDER
    first_order_error = max(last_change, expected_change) / (ratio - 1)
    error = part.blur.on_l2(part.norm(part.probed[FINE]), side)
    return error > max(SAFETY_FACTOR * first_order_error, demand.floor)


def _order_falls_short(part: Part, demand: Demand, side: Side) -> bool:
    if part.error(Norm.L2, FINE, side) <= demand.floor:
        return False
    demanded = demanded_order(demand, Norm.L2)
    # A coarse mesh may have all of a region's points on its boundary, and so no error.
    first_mesh = COARSE if part.error(Norm.L2, COARSE) > demand.floor else MEDIUM
    floor = excused(part, demand, Norm.L2)
    overall = part.order(Norm.L2, first_mesh, FINE, side, floor)
    last = part.order(Norm.L2, MEDIUM, FINE, side, floor)
    if part.is_whole:
        return overall < PASS_RATIO * demanded or last < FAIL_RATIO * demanded
    return overall < FAIL_RATIO * demanded or last < STALL_RATIO * demanded


def _largest_falls_short(whole: Part, demand: Demand, side: Side) -> bool:
    demanded = demanded_order(demand, Norm.LARGEST)
    floor = excused(whole, demand, Norm.LARGEST)
    last = whole.order(Norm.LARGEST, MEDIUM, FINE, side, floor)
    overall = whole.order(Norm.LARGEST, COARSE, FINE, side, floor)
    # The worst cell of an unstructured mesh scatters more than a mean does, so one pair of meshes says little.
    is_ordinary_peak = whole.error(Norm.LARGEST, FINE) <= SCATTERED_PEAK_FACTOR * whole.error(Norm.L2, FINE)
    if demand.tolerates_scatter and is_ordinary_peak and overall >= FAIL_RATIO * demanded:
        return False
    if whole.peak_stays_from <= MEDIUM and last < STALL_RATIO * demanded:
        return True
    return overall < PASS_RATIO * demanded and _slow_from(whole, Norm.LARGEST, demand, side) is not None
