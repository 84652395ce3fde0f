"""The sentence for each note on how a result was read."""

from compare.measuring.notes import NoteCode, ReaderNote

SENTENCES = {
    NoteCode.PASSED_ON: "{text}",
    NoteCode.TOOK_LAST_TIME: "took the last of {count} times, {time:.10g}; see --time",
    NoteCode.TOOK_CASE_TIME: "took the case's time, {time:.10g}, and not the file's last; see --time",
    NoteCode.TOOK_STEP: "it counts {count} steps and states no time; step {step:.10g} was taken. See --time",
    NoteCode.FILE_LEFT_OUT: "{fault}; it was left out",
    NoteCode.EQUALS_THE_REFERENCE: (
        "its values equal the reference to their last digit, which hardly any scheme achieves on this case: "
        "make sure that they are the solver's, and not an exact solution that is stored beside them"
    ),
    NoteCode.NAMED_THETA: "the values are named θ, so they were taken as dimensionless, and x as x/L",
    NoteCode.STANDARD_KELVIN: (
        "the case is dimensionless, so the scales of `export` were assumed: L = 1 m and θ = (T − 300 K)/{rise:g} K"
    ),
    NoteCode.STANDARD_WATTS: "the case is dimensionless, so the heat flux was taken in W/m², in the scales of `export`",
    NoteCode.OFF_THE_PLATE: (
        "x runs from {first:g} to {last:g}, but the plate from {start:g} to {end:g}; "
        "{count} points off the plate were left out (see --origin)"
    ),
    NoteCode.OUTSIDE_THE_REFERENCE: (
        "{count} of {total} points, such as ({example}), lie outside the reference's domain, and were left out"
    ),
    NoteCode.FLOW_OUTSIDE: "{count} points lie outside the domain, and their flow is not judged",
    NoteCode.FLOW_NOT_GIVEN: "the result holds no {quantity}, so that was not judged",
    NoteCode.PRESSURE_OFFSET: "the pressure was taken up to a constant on each mesh",
    NoteCode.PRESSURE_OFFSET_AND_WEIGHT: "the pressure was taken up to a constant on each mesh, and {convention}",
    NoteCode.NO_EXACT_TOTALS: "{file} is not judged: only the smooth problems and the heated tube have exact totals",
    NoteCode.TOTALS_PER_AREA: "{file} was taken per square metre",
    NoteCode.TOTALS_PER_STRIP: "{file} was taken per metre along z of a strip {height:g} m high",
}


def worded(note: ReaderNote) -> str:
    if isinstance(note, str):
        return note
    sentence = SENTENCES[note.code].format(**note.values)
    if note.source:
        return f"{note.source}: {sentence}"
    return sentence
