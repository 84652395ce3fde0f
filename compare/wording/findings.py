"""The sentence that explains each finding."""

import math

from compare.judgement import Judgement
from compare.measuring.measurement import Number
from compare.measuring.mesh import Gap, Mesh
from compare.verdict_rules.decide import select_required_gaps
from compare.verdict_rules.findings import Code, Remedy
from compare.verdict_rules.question import CLOSE

MAX_DECIMALS = 8
_OTHER_LIMIT = (
    "the meshes' limit{where} differs from the reference by {distance:.1e} ± {uncertainty:.1e} of the largest value"
)
_CLOSENESS = "the largest error on the finest mesh is {error}, against a tolerance of {tolerance:g}"
_NO_CONVERGENCE = (
    "these meshes show no convergence, since {}. Give --cells or --steps if the points are samples, or "
    "--tolerance 0.01 to ask for closeness alone"
)
SENTENCES = {
    Code.CONVERGES: "the meshes converge to the reference",
    Code.AT_FLOOR: "the error, {left:.1e}, is within the floor of {floor:g}, and counts as none",
    Code.CONVERGES_IN_ONE_DIRECTION: (
        "the order in {refined} is {order:.2f}. The {left:.1e} left in {unrefined} is closeness, not convergence"
    ),
    Code.CLOSE: _CLOSENESS + ". This shows closeness, and not convergence",
    Code.CLOSE_BUT_FOR_MODEL_ERROR: (
        _OTHER_LIMIT + ", which its simpler equations explain; the finest mesh is within {close:g} %"
    ),
    Code.OTHER_LIMIT: _OTHER_LIMIT,
    Code.LOW_ORDER: "the meshes do not converge as they should: order {expected:g} is expected",
    Code.LOW_ORDER_AT_A_PLACE: "the largest error does not fall as it should: order {expected:g} is expected",
    Code.BELOW_REQUIRED_ORDER: "the order {measured} is {order}, below {least:g}",
    Code.DIVERGES: "the meshes do not converge as they should: the error grows",
    Code.GROSS_AT_AN_EDGE: (
        "near a singular edge the error is {error}, above the {tolerance:g} that any mesh could explain"
    ),
    Code.NOT_CLOSE: _CLOSENESS,
    Code.ORDER_FALLS_SHORT: "the order{where} is {coarser:.2f} and then {finer:.2f}, short of {expected:g}",
    Code.LARGEST_FALLS_SHORT: "the largest error falls too slowly, and these meshes cannot tell whether by chance",
    Code.REMAINDER_MAY_STAY: "the meshes cannot tell whether a small part of the error will stay",
    Code.BIAS_COULD_HIDE: "a bias of {close:g} % could hide in this series",
    Code.ERRORS_HIDDEN: "rounding in the files, or the reference's own error, hides the errors",
    Code.FIRST_ORDER_IN_A_PART: "a small part of the error is first order: give the whole field",
    Code.NOT_SETTLED: "the meshes do not settle yet",
    Code.LIMIT_UNDECIDED: (
        "the meshes cannot tell whether their limit is the reference: it is {distance:.1e} ± {uncertainty:.1e} of the "
        "largest value away"
    ),
    Code.MODEL_ERROR: _OTHER_LIMIT + ", but this reference cannot judge your equations that closely",
    Code.REFERENCE_TOO_UNCERTAIN: (
        _CLOSENESS + ", and the reference's own uncertainty of {doubt:.1e} is too large to tell"
    ),
    Code.IDENTICAL_MESHES: _NO_CONVERGENCE.format("two files are identical"),
    Code.NO_SERIES: _NO_CONVERGENCE.format("they do not differ in size, or share too few points"),
    Code.RUNS_AGREE: "the runs agree to within their digits. Run one more level, coarser than these",
    Code.TOO_FEW_MESHES: "an order test needs three meshes of different size, not {meshes}",
    Code.NO_ORDER: (
        "no order can be measured: the errors are within the files' digits or the reference's own uncertainty, or are "
        "below the floor and do not fall steadily"
    ),
    Code.TOO_FEW_POINTS: "so few points prove little. Give the whole field",
    Code.DOMAIN_NOT_COVERED: "the points do not cover the domain",
    Code.FIELD_IS_PARTIAL: "this rung needs the whole field, and only {given} was given",
    Code.FLOW_IS_MISSING: "this rung needs the whole flow, and the result has no {parts}",
}


def explanation(judgement: Judgement, meshes: list[Mesh]) -> str:
    """`meshes` are those of the evidence, with the names that the user is to see."""
    finding = judgement.finding
    opening = _opening(judgement)
    if judgement.measurement.numbers:
        opening = _about_numbers(judgement, opening)
    if finding.verdict == "pass" and finding.detectable_bias is not None:
        bias = f"{100 * finding.detectable_bias:.2g} % of the largest value"
        opening += f"; adding a bias of {bias} to these results would have made them fail"
    if finding.code is Code.DOMAIN_NOT_COVERED:
        return _explain_gaps(judgement, meshes, opening)
    only = judgement.evidence.finest.at.only
    if only and finding.code is not Code.FIELD_IS_PARTIAL:
        opening += f"; only {only} was judged"
    return " ".join([f"{opening}.", *_additions(judgement), *_remedy(judgement, meshes[-1].file)])


def _explain_gaps(judgement: Judgement, meshes: list[Mesh], opening: str) -> str:
    """Describe the finest mesh that has a gap."""
    mesh = next(mesh for mesh in reversed(meshes) if select_required_gaps(mesh, judgement.question))
    gaps = select_required_gaps(mesh, judgement.question)
    descriptions = " and ".join(_describe_gap(gap) for gap in gaps)
    has_whole_regions = all(gap.is_whole_region for gap in gaps)
    remedy = (
        "Give every region, or name a block with --zone" if has_whole_regions else "Give every partition of each mesh"
    )
    return f"{opening}: {mesh.file} holds only {mesh.at.only}, with no point in {descriptions}. {remedy}."


def _describe_gap(gap: Gap) -> str:
    if gap.is_whole_region:
        return f"the {gap.region}"
    if gap.fraction == 1:
        return f"the rest of the {gap.region}"
    point = ", ".join(f"{coordinate:.4g}" for coordinate in gap.nearest_point)
    return f"{100 * gap.fraction:.2g} % of the {gap.region}, beside ({point})"


def _opening(judgement: Judgement) -> str:
    finding, question = judgement.finding, judgement.question
    refined, unrefined = ("time", "space") if question.in_time else ("space", "time")
    values: dict[str, object] = {
        "close": 100 * CLOSE,
        "floor": question.floor,
        "left": finding.left,
        "refined": refined,
        "unrefined": unrefined,
        "measured": f"in {refined}" if question.one_direction else "against the reference",
        "given": judgement.evidence.finest.at.only or "the wall",
        "parts": " or ".join(finding.parts),
        "where": f" in the {finding.parts[0]}" if finding.parts and not judgement.measurement.numbers else "",
    }
    if limit := finding.limit or judgement.evidence.limit:
        values |= {"distance": limit.distance, "uncertainty": limit.uncertainty}
    values |= finding.numbers
    if "tolerance" in finding.numbers:
        values["error"] = _format_beside_limit(finding.numbers["error"], finding.numbers["tolerance"], "e")
    if "least" in finding.numbers:
        values["order"] = _format_beside_limit(finding.numbers["order"], finding.numbers["least"], "f")
    return SENTENCES[finding.code].format(**values)


def _format_beside_limit(value: float, limit: float, notation: str) -> str:
    """Format `value` with two decimals, or with as many more as show on which side of `limit` it lies."""
    for decimals in range(2, MAX_DECIMALS):
        text = f"{value:.{decimals}{notation}}"
        if not math.isclose(float(text), limit) and (float(text) > limit) == (value > limit):
            break
    return text


def _about_numbers(judgement: Judgement, opening: str) -> str:
    numbers = judgement.measurement.numbers
    if judgement.finding.code in (Code.CONVERGES, Code.AT_FLOOR):
        which = f"all {len(numbers)} reported values tend" if len(numbers) > 1 else "the reported value tends"
        summary = f"{which} to what is exact, and the largest error is {judgement.evidence.largest_error:.1e}"
        return f"{summary}; in the L2 norm {opening}" if judgement.finding.code is Code.AT_FLOOR else summary
    if judgement.verdict == "pass":
        return opening
    named = [number for number in numbers if number.name in judgement.finding.parts]
    furthest = numbers[int(abs(judgement.evidence.finest.error).argmax())]
    return f"{_course_of(named[0] if named else furthest, judgement)}: {opening}"


def _course_of(number: Number, judgement: Judgement) -> str:
    values = ", ".join(f"{number.values[mesh.given_as]:.6g}" for mesh in judgement.evidence.meshes[-3:])
    return f"{number.name} is {values} on the finest meshes, and exactly {number.exact:.6g}"


def _additions(judgement: Judgement) -> list[str]:
    finding, question = judgement.finding, judgement.question
    sentences = []
    if finding.code is Code.CONVERGES and finding.left:
        sentences.append(f"A difference of {finding.left:.1e} stays, which is within the floor of {question.floor:g}.")
    if finding.order is not None:
        sentences.append(f"The order is {finding.order:.2f}.")
    if finding.accepted_order:
        flag = "--time-order" if question.in_time else "--order"
        sentences.append(f"The limit is right, and {flag} {finding.accepted_order} would accept this.")
    expected, time_order = question.demand.l2_order, question.time_order
    is_transient = judgement.measurement.target.problem.transient
    if finding.code is Code.LOW_ORDER and is_transient and time_order and time_order < expected:
        sentences.append(
            f"With a time order of {time_order:g}, order {expected:g} needs {2 ** (expected / time_order):g} times the "
            "steps each time that the cells are halved: with fewer, a sound code looks first order too."
        )
    return sentences


def _remedy(judgement: Judgement, finest: str) -> list[str]:
    remedy = judgement.finding.remedy
    if remedy is Remedy.BETTER_REFERENCE:
        larger = "a larger box, or " if judgement.measurement.target.problem.reach else ""
        return [f"Most of the uncertainty is the reference's: use {larger}a smaller --rtol, or a smooth case."]
    if remedy is Remedy.MORE_DIGITS:
        return ["The files' digits hide the differences between the meshes: write more of them."]
    if remedy is Remedy.FINER_MESH and judgement.question.in_time:
        return [f"Run one more level, with half the time step of {finest}."]
    if remedy is Remedy.FINER_MESH:
        return [f"Run one more mesh, with half the cell size of {finest}."]
    return []
