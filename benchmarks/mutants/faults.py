"""Each fault: its file, the text that it replaces and with what, and the tests that should notice."""

SI, VERDICTS = "tests/problems/test_dimensional.py", "tests/judge/test_verdicts.py -k 'not history'"
THIN, FILM = "tests/analytic/test_thin_analytic.py", "tests/families/test_hot_film.py -k 'not accurate'"


def _named(file: str, words: str) -> str:
    return f"tests/{file}.py -k '{words}'"


def _checks(words: str) -> str:
    return _named("benchmarks/test_suite", words)


FAULTS = [
    ("problems/hot_film/film.py", "rate * length**2 *", "rate * length *", SI),
    ("problems/thin_plate/axial.py", "h * stream.length**2", "h * stream.length", SI),
    ("problems/thin_plate/display.py", "** stream.law.m)", "** -stream.law.m)", SI),
    ("problems/thin_plate/cooling.py", "problem.cooled_sides(given) * ", "", SI),
    ("problems/thin_plate/cooling.py", "stream.law.isothermal_nusselt", "stream.law.uniform_flux_nusselt", SI),
    ("problems/common/heating.py", "return value * rate if", "return value if", SI),
    ("problems/hot_film/film.py", "flux_unit(power / length)", "flux_unit(power)", SI),
    ("problems/thick_plate/channel.py", "value / scales.length", "value", SI),
    ("problems/common/wall_law.py", "3 / 5", "2 / 3", SI),
    ("problems/thin_plate/axial.py", "at**self.law.nu", "at**self.law.m", SI),
    ("problems/thin_plate/cooling.py", "self.law.isothermal_nusselt", "self.law.uniform_flux_nusselt", SI),
    ("analytic/thin_plate/trevino.py", "alpha * law.gamma**law.beta", "alpha", THIN),
    ("analytic/hot_film/stein.py", "5 * second", "5.05 * second", FILM),
    ("compare/pairs.py", "not error + doubt <=", "not error - doubt <=", "tests/compare/test_compare.py"),
    ("problems/thick_plate/slab.py", "at / (self.k_ratio * self.aspect)", "at / self.k_ratio", SI),
    ("problems/thick_plate/slab.py", "flux_unit(drive * conductance", "flux_unit(drive * stream.k_solid", SI),
    ("problems/thin_plate/luikov.py", "return 1 / at", "return 1.01 / at", SI),
    ("problems/thin_plate/step_heating.py", '"] / problem.sides', '"]', SI),
    ("problems/thin_plate/axial.py", "flux_unit(flux * upper_share)", "flux_unit(flux)", SI),
    ("problems/common/stream.py", "self.thickness / self.k_solid", "self.length / self.k_solid", SI),
    ("problems/hot_film/film.py", 'given["plate.thickness"] / length', 'given["plate.thickness"] * 1e3', SI),
    (
        "problems/thick_plate/boundary_layer.py",
        "self.prandtl**law.prandtl_exponent",
        "self.prandtl",
        _checks("thick-plate-flux and law"),
    ),
    ("numeric/thick_plate/boundary_layer.py", "0.0168, 0.9", "0.0168, 0.91", SI),
    ("numeric/thick_plate/boundary_layer.py", "0.41, 26.0", "0.41, 25.0", SI),
    ("analytic/thin_plate/trevino.py", "1 - 1 / (2 * z)", "1 - 1 / (2.2 * z)", THIN),
    ("analytic/thin_plate/trevino.py", "/ np.sqrt(1 - beta)", "", _checks("late and (cooling or step)")),
    ("analytic/thin_plate/trevino.py", "(2.0, -0.5)", "(2.0, -0.505)", THIN),
    ("analytic/thin_plate/lehtinen.py", "NUSSELT = 0.46", "NUSSELT = 0.47", THIN),
    ("analytic/thin_plate/lehtinen.py", "(1 + i * law.nu)", "(1 + i * law.m)", _checks("large-br")),
    ("analytic/hot_film/stein.py", "2 * first / (3", "2.02 * first / (3", FILM),
    ("analytic/hot_film/stein.py", "(81 / 8)", "(80 / 8)", FILM),
]

SET_UP, SHEET = (
    "tests/problems/test_set_up.py tests/chtverify/export/test_meshes.py",
    "tests/chtverify/export/test_export.py tests/problems/test_set_up.py",
)
FIELDS = "tests/judge/test_check_fields.py tests/judge/test_rules.py"
FLOW, READERS = (
    "tests/families/test_flow.py tests/judge/test_flow_verdicts.py -k 'not openfoam'",
    "tests/chtverify/readers/test_readers.py tests/chtverify/readers/test_mesh_files.py",
)
LAYERS = "tests/families/test_nonlinear_layers.py"

# What a solver is told, and how its results are read and judged.
FAULTS += [
    (
        "chtverify/studying/record.py",
        'if seen == {"pass"}',
        'if "pass" in seen',
        _named("chtverify/studying/test_tracks", "inconclusive_rung"),
    ),
    (
        "chtverify/studying/runs.py",
        "if status == 0 and result_of",
        "if status is not None and result_of",
        _named("chtverify/studying/test_study", "crash_after"),
    ),
    (
        "compare/evaluate.py",
        "error = abs(profile.values - ref",
        "error = 1.02 * abs(profile.values - ref",
        "tests/families/test_reference.py tests/compare/test_compare.py",
    ),
    (
        "problems/thick_plate/boundary_layer.py",
        "return self.reynolds**-0.375",
        "return 1.02 * self.reynolds**-0.375",
        _named("judge/test_check", "allowance"),
    ),
    (
        "chtverify/report/channel_figures.py",
        "/ layer.max()",
        "/ layer.max() * 1.02",
        _named("families/test_channel", "model_error"),
    ),
    (
        "chtverify/export/meshes.py",
        "geometry.place(*everywhere[used].T)",
        "geometry.place(*everywhere[used].T) / np.ptp(everywhere[:, 0])",
        SET_UP,
    ),
    (
        "problems/common/stream.py",
        "W/m^2')} into the plate",
        "W/m^2')} out of the plate",
        _named("chtverify/export/test_export", "states_the_values"),
    ),
    (
        "problems/thin_plate/base.py",
        'given.get("fluid.lower_velocity", given["fluid.velocity"])\n            bottom',
        'given["fluid.velocity"]\n            bottom',
        _named("chtverify/export/test_export", "states_the_values"),
    ),
    (
        "problems/hot_film/film.py",
        "{given['film.length'] / 2:.12g}",
        "{given['film.length']:.12g}",
        _named("chtverify/export/test_export", "states_the_values"),
    ),
    ("chtverify/export/in_words.py", '"periodic"} & set(terms)', '"periodic"} <= set(terms)', SHEET),
    ("problems/layers/parts.py", '"heat": self.contact_heat or None', '"heat": self.contact_heat / 2 or None', SHEET),
    (
        "compare/wording/causes.py",
        '"lost" if value > stated',
        '"lost" if value < stated',
        _named("chtverify/studying/test_causes", "leak"),
    ),
    (
        "chtverify/mistakes/leaks.py",
        "own, 1 / (1 - lost)",
        "own, 1 / (1 + lost)",
        _named("chtverify/studying/test_causes", "leak"),
    ),
    (
        "problems/thick_plate/slab.py",
        "self.k_ratio / (1 - share)",
        "self.k_ratio / (1 + share)",
        _named("chtverify/studying/test_causes", "leak"),
    ),
    (
        "problems/hot_film/film.py",
        "self.cole / (1 - share)",
        "self.cole / (1 + share)",
        _named("chtverify/studying/test_causes", "leak"),
    ),
    (
        "problems/layers/stack.py",
        "self.layer[0].thickness) ** self.power",
        "self.layer[0].thickness) ** 0",
        _named("judge/test_check_fields", "weighs"),
    ),
    (
        "problems/periodic/annulus.py",
        "return 1 + chart[:, 1]",
        "return 1 + 0 * chart[:, 1]",
        _named("judge/test_check_fields", "weighs"),
    ),
    (
        "compare/measuring/weights.py",
        "volumes * piece.target.field.area_at(piece.chart)",
        "volumes",
        _named("judge/test_check_fields", "weighs"),
    ),
    (
        "chtverify/cases/reference.py",
        "smooth_spans)[region].T",
        "smooth_spans)[0 * region].T",
        _named("judge/test_check_fields", "own_side"),
    ),
    (
        "problems/layers/stack.py",
        'quantity.startswith("next-")',
        'quantity == "next-temperature"',
        "tests/families/test_layers.py",
    ),
    (
        "chtverify/readers/times.py",
        "> SAME * abs(asked)",
        "> SAME",
        _named("chtverify/readers/test_readers", "by_its_digits"),
    ),
    (
        "chtverify/readers/samples.py",
        'points[:, :1] - to_si("--origin"',
        'points[:, :1] + to_si("--origin"',
        READERS + " tests/judge/test_check.py",
    ),
    # The set-up.
    (
        "problems/set_up/record.py",
        '"heat": "contact-heat"',
        '"heat": "contact"',
        _named("problems/test_set_up", "need_of_its_own"),
    ),
    ("problems/set_up/data.py", 'apart=mesh == "non-matching"', "apart=False", SET_UP),
    ("problems/set_up/formulas.py", '"atan2(0.0, {} - {})/{}"', '"atan2(0.0, -{} + {})/{}"', SET_UP),
    (
        "problems/set_up/formulas.py",
        '"acos": "atan2(sqrt(1.0 - pow({0}, 2.0)), {0})"',
        '"acos": "atan2({0}, sqrt(1.0 - pow({0}, 2.0)))"',
        SET_UP + " tests/families/test_manufactured.py",
    ),
    (
        "problems/layers/parts.py",
        '"resistance": 1 / conductance if',
        '"resistance": self.gap.width / self.gap.conductivity if',
        SET_UP,
    ),
    ("problems/pipe/heated.py", "(1, 1 / self.k_ratio)[index]", "(1, 1)[index]", SET_UP),
    ("problems/flow/stagnation.py", "rise * self.curvature / height**2", "rise * self.curvature / height", FLOW),
    ("problems/flow/cavity.py", '["reference_temperature"] = cold', '["reference_temperature"] = 1.1 * cold', FLOW),
    # The pipe, the nonlinear layers and the flows.
    ("problems/layers/parts.py", "radius * math.log1p(ratio)", "self.width", LAYERS),
    (
        "problems/layers/parts.py",
        "1 / first + areas * (1 / second - 1)",
        "1 / second + areas * (1 / first - 1)",
        LAYERS,
    ),
    (
        "problems/pipe/heated.py",
        '"solid.generation", 0) * radius / flux',
        '"solid.generation", 0) / flux',
        _named("families/test_pipe", "si_units"),
    ),
    (
        "problems/pipe/heated.py",
        "np.maximum(1 + chart[:, 1], 1e-6) ** self.power",
        "1 + 0 * chart[:, 1]",
        _named("judge/test_check_fields", "weighs"),
    ),
    ("problems/flow/cavity.py", "* rise * height**3", '* rise * height**2 * given["cavity.width"]', FLOW),
    (
        "problems/flow/box.py",
        'flux_unit(given["fluid.conductivity"] * rise',
        'flux_unit(given["solid.conductivity"] * rise',
        _named("families/test_flow", "si_units"),
    ),
    ("analytic/flow/fields.py", "SAFETY, ROUNDING = 2.0", "SAFETY, ROUNDING = 0.002", FLOW),
    # The judge.
    (
        "problems/set_up/measures.py",
        "4 * np.pi",
        "2 * np.pi",
        _named("judge/test_exact_totals", "whole_turn"),
    ),
    # The runs.
    (
        "chtverify/studying/judging.py",
        "if all(ending.status",
        "if any(ending.status",
        _named("chtverify/studying/test_study", "bad_ending"),
    ),
    (
        "chtverify/studying/record.py",
        'if trial.verdict == "pass" for need',
        'if trial.verdict != "skipped" for need',
        _named("chtverify/studying/test_tracks", "inconclusive_rung"),
    ),
    (
        "chtverify/studying/folders.py",
        "if made.get(name) != digest",
        "if name not in made",
        _named("chtverify/studying/test_runs", "deletes_only"),
    ),
    (
        "chtverify/studying/folders.py",
        "ours and not folder.is_symlink()",
        "ours",
        _named("chtverify/studying/test_runs", "link_in_place"),
    ),
    (
        "chtverify/studying/jobs.py",
        'name.split("/")[0] not in (result, LOG, COMMAND)',
        'name.split("/")[0] not in (LOG, COMMAND)',
        _named("chtverify/studying/test_runs", "as_typed"),
    ),
]

RULES, STUDYING = "compare/verdict_rules", "chtverify/studying"
ONE_RULE, CLIMB = "tests/judge/test_one_rule.py", "tests/chtverify/studying/test_climb.py"
TRACKS = "chtverify/studying/test_tracks"

# The judge, and the study around it.
FAULTS += [
    (f"{RULES}/closeness.py", "error + doubt <= tolerance", "error - doubt <= tolerance", VERDICTS),
    (f"{RULES}/decide.py", "ORDER_MARGIN = 0.2", "ORDER_MARGIN = 0.7", VERDICTS),
    (f"{RULES}/evidence.py", "DIFFERS = 2.0", "DIFFERS = 20.0", VERDICTS),
    (f"{RULES}/evidence.py", "AGREES = 0.6", "AGREES = 1.9", _named("judge/test_verdicts", "neither_near")),
    (f"{RULES}/rule.py", "REMAINDER_SHARE = 0.15", "REMAINDER_SHARE = 15", VERDICTS),
    (f"{RULES}/smooth.py", "else bias) > CLOSE", "else bias) > 1", ONE_RULE),
    (f"{RULES}/singular.py", "GROSS = 0.25", "GROSS = 250", VERDICTS),
    (f"{RULES}/limit.py", "+ rounding + series.doubt", "+ series.doubt", VERDICTS),
    (f"{RULES}/question.py", "FLOOR = 1e-5", "FLOOR = 1e-4", ONE_RULE),
    (f"{RULES}/rule.py", "PASS_RATIO = 0.8", "PASS_RATIO = 0.66", _named("judge/test_rules", "between_first")),
    (f"{RULES}/rule.py", "part.peak_stays_from <= first_mesh", "False", _named("judge/test_rules", "one_place")),
    (f"{RULES}/smooth.py", "Side.AGAINST_THE_SOLVER)", "Side.AS_WRITTEN)", _named("judge/test_rules", "digits_happen")),
    ("compare/judgement.py", '("fail", "inconclusive", "pass")', '("fail", "pass", "inconclusive")', ONE_RULE),
    (f"{RULES}/rule.py", "max(last_change, expected_change)", "last_change", ONE_RULE),
    (f"{RULES}/question.py", "largest_order=min(order, 1.0)", "largest_order=order", ONE_RULE),
    (f"{RULES}/question.py", "max(order - 1, min", "max(order - 2, min", "tests/judge/test_each_clause.py"),
    (
        f"{STUDYING}/planning.py",
        "if solver.takes_mesh or stage.own_mesh else",
        "if True else",
        _named(TRACKS, "own_mesh"),
    ),
    (f"{STUDYING}/climb.py", 'no {mesh}.", DECLINED', 'no {mesh}.", LEFT_OUT', _named(TRACKS, "strict_does")),
    (f"{STUDYING}/course.py", "(rung.parent, *rung.after)", "(rung.parent,)", CLIMB),
    (f"{STUDYING}/record.py", "return self.failed and not", 'return self.verdict == "fail" and not', CLIMB),
    (
        f"{STUDYING}/command.py",
        "if index < leading and _is_program(",
        "if _is_program(",
        _named("chtverify/studying/test_runs", "script_that_is_input"),
    ),
    (
        "chtverify/verdict_files/exact_totals.py",
        "first + share * rise",
        "first + rise",
        _named("judge/test_exact_totals", "capacity-law"),
    ),
    (
        "chtverify/verdict_files/exact_totals.py",
        'formula["xyz".index(body.set_up.geometry.axes[face.axis])]',
        "formula[face.axis]",
        _named("judge/test_exact_totals", "anisotropy"),
    ),
    (
        "problems/layers/parts.py",
        " or (self.h and self.heat_flux)",
        "",
        _named("families/test_nonlinear_layers", "together"),
    ),
]

CAUSES, CLAUSES = "tests/chtverify/studying/test_causes.py", "tests/judge/test_each_clause.py"
QUICK = "tests/judge -m 'not slow'"

# The experiments, the stages around the rule, and more of the rule.
FAULTS += [
    (
        f"{STUDYING}/confirming.py",
        'if trial and trial.verdict == "pass"',
        'if trial and trial.verdict != "fail"',
        f"{CLIMB} {CAUSES}",
    ),
    (f"{STUDYING}/confirming.py", "[by_the_same_amount, never_read]", "[by_the_same_amount]", CLAUSES),
    (f"{RULES}/rule.py", " and largest <= floor_of(demand, Norm.LARGEST)", "", CLAUSES),
    (f"{RULES}/rule.py", "if counts and _order_falls_short", "if part.is_whole and _order_falls_short", CLAUSES),
    (f"{RULES}/rule.py", "if part.is_whole and part.has_shape and _largest", "if False and _largest", CLAUSES),
    (f"{RULES}/rule.py", "Side.FOR_THE_SOLVER) > demand.floor:", "Side.FOR_THE_SOLVER) > 1:", CLAUSES),
    (f"{RULES}/parts.py", "max(-summary.lowest, summary.highest)", "abs(summary.highest)", CLAUSES),
    (f"{RULES}/parts.py", "doubt += self.reference_error", "pass", CLAUSES),
    (f"{RULES}/parts.py", "len(regions) > 1:", "len(regions) > 2:", QUICK),
    (f"{RULES}/smooth.py", "fails_with(size) and fails_with(-size)", "fails_with(size) or fails_with(-size)", QUICK),
    (f"{RULES}/smooth.py", "if left > CLOSE and evidence.limit_differs", "if False", CLAUSES),
    (f"{RULES}/decide.py", 'limit_may_be_right=finding.verdict != "fail"', "limit_may_be_right=True", CLAUSES),
    (f"{RULES}/decide.py", "(evidence.identical and evidence.errors[-1] > question.floor)", "False", QUICK),
    ("compare/causes.py", "and not rivals_of(cause, causes)", "", CLAUSES),
    ("compare/diagnosis/low_order.py", "at_interface is False and has_given_flow", "at_interface is False", CLAUSES),
    ("compare/diagnosis/totals.py", "if is_common and excess > -1", "if excess > -1", QUICK),
    ("compare/measuring/nodes.py", "np.lexsort((-errors,", "np.lexsort((errors,", CLAUSES),
    ("chtverify/verdict_files/totals.py", "if len(flows) > 1 else []", "if len(flows) > 9 else []", CLAUSES),
    ("chtverify/verdict_files/pipeline.py", '"heat-flux" and not flux_is_asked', '"heat-flux"', CLAUSES),
    ("chtverify/verdict_files/folders.py", "all(in_each) or not any(in_each)", "True", CLAUSES),
    (f"{STUDYING}/judging.py", "elif layout.only or layout.chart is None", "elif layout.chart is None", CLAUSES),
    (f"{STUDYING}/record.py", "bool(failures) and all(finding", "bool(failures) and any(finding", CLAUSES),
]
