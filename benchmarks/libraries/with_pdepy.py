"""pdepy's parabolic solver, with central differences and implicit Euler steps."""

from pdepy import parabolic

from benchmarks.libraries.body import Body, Case, Field, value


def solve(case: Case, level: int) -> Field:
    varying = "conductivity-varies-* capacity-varies-* source-varies-* velocity-varies-*"
    body = Body(
        case, able="transient source advection varying-boundary", unable=f"steady 2d *-regions insulated {varying}"
    )
    [x] = body.edges
    capacity = body.constant("density") * body.constant("heat_capacity")
    terms = [
        body.constant("conductivity") / capacity,
        -body.constant("velocity"),
        0,
        body.constant("source") / capacity,
    ]
    fixed = {side.is_upper: value(side.terms, "temperature", [side.place], body.times) for side in body.sides()}
    conditions = [body.inside("initial", [x]), fixed[False], fixed[True]]
    history = parabolic.solve([x - x[0], body.times], terms, conditions, method="ic")  # its axis starts at 0
    return x, history[:, -1]
