"""Python code that reproduces the numbers of an analysis."""

from mardia_core.analysis.settings import changed
from mardia_core.preparation.methods import arguments_in_code
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import caveats_of
from mardia_core.topics.topic import call, comment


def python_snippet(analysis: Analysis) -> str:
    """It expects the files in its folder. Caveats and refusals are comments."""
    study, parts = analysis.study, [["import mardia_core as mc"], _loading(analysis)]
    for outcome in analysis.outcomes:
        if outcome.refusal:
            parts.append(comment(f"{outcome.title}: {outcome.refusal}"))
        else:
            comments = [line for said in caveats_of(outcome, study) for line in comment(said)]
            parts.append([*outcome.topic.code(outcome.result, study), *comments])
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def _loading(analysis: Analysis) -> list[str]:
    study = analysis.study
    files = [source.name for source in study.recording.sources]
    reading = changed(study.settings.reading)
    if analysis.example:
        load = call("load_example", repr(analysis.example), **reading)
    elif files:
        load = call("read_recording", repr(files if len(files) > 1 else files[0]), **reading)
    else:
        load = "...  # the DataFrame, array or Recording that was analyzed"
    prepare = call("prepare", "recording", *arguments_in_code(study.prepared))
    return [f"recording = {load}", f"data = {prepare}"]
