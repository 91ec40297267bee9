"""Python code that reproduces a study's numbers."""

from typing import Any

from mardia_core.analysis.settings import changed, with_gaps
from mardia_core.analysis.study import Study
from mardia_core.preparation.prepared import samples_tested


def python_snippet(study: Study, example: str | None = None) -> str:
    """The code expects the files in its folder, unless the study is of a built-in `example`."""
    settings, testing = study.settings, study.settings.testing
    files = [source.name for source in study.recording.sources]
    if example:
        load = _call("load_example", repr(example), **changed(settings.reading))
    else:
        source = repr(files if len(files) > 1 else files[0])
        load = _call("read_recording", source, **changed(settings.reading))
    lines = ["import mardia_core as mc", "", f"recording = {load}"]
    if study.comparisons:
        lines += [f"data = {_call('prepare', 'recording', **changed(settings.preparation))}", ""]
        lines += _closed_form(study)
    if study.verdict:
        options = {"rng": testing.seed, "alpha": testing.alpha, "draws": testing.draws}
        lines += _printed("diagnosis", _call("diagnose", "data", **options))
        lines += ["verdict = diagnosis.verdict"]
    each = {"rng": testing.seed, "alpha": testing.alpha}
    if study.events:
        whole = _call("prepare", "recording", **changed(with_gaps(study.events.preparation)))
        events = _call("find_events", "whole", **each, background=study.events.background)
        lines += ["", f"whole = {whole}", *_printed("events", events)[1:]]
    if study.bands:
        lines += _printed("bands", _call("scan_bands", "data", **each))
    if study.ranking:
        ranked = _call("rank_channels", "data", fdr=testing.fdr, rng=testing.seed)
        lines += ["", f"for one in {ranked}:"]
        lines += ["    print(one.name, one.adjusted, one.cause and one.cause.title, sep=': ')"]
    if study.sources:
        lines += _printed("sources", _call("find_sources", "data", **each))
    if study.bad_channels:
        lines += _printed("bad_channels", _call("find_bad_channels", "recording"))
    for tails in (one for one in study.tails if one.view == "values"):
        one = f"data.channel({tails.name!r})"
        lines += ["", f"print({_call('tail_levels', one)})", f"print({_call('fit_law', one)})"]
    for name in study.published:
        lines += [
            "",
            f"print({_call('published_tests', f'data.channel({name!r})', rng=testing.seed)})",
        ]
    screening = {"fdr": testing.fdr, "rng": testing.seed}
    if study.pairs:
        lines += _printed("pairs", _call("channel_map", "data", **screening))
    if study.scan:
        gappy = _call("prepare", "recording", **changed(with_gaps(study.scan.preparation)))
        windows = _call("scan", "with_gaps", str(study.scan.result.window), **screening)
        lines += ["", f"with_gaps = {gappy}", *_printed("windows", windows)[1:]]
    return "\n".join(lines) + "\n"


def _closed_form(study: Study) -> list[str]:
    testing = study.settings.testing
    subjects = []
    for index, comparison in enumerate(study.comparisons):
        data = {
            "channel": f"data.tested[:, {index}]",
            "joint": "data.tested",
            "embedding": f"mc.embed(data.tested, {testing.embed_dim}, {testing.embed_stride})",
        }[comparison.scope]
        subjects += [f"    ({comparison.subject!r}, {data}),"] * (not comparison.error)
    gaps = samples_tested(study.prepared) < len(study.prepared.values)
    test = _call(
        "kurtosis_test", "x", "method=method", max_lag=testing.max_lag, skip_gaps=gaps or None
    )
    return [
        "for name, x in [",
        *subjects,
        "]:",
        '    for method in ("iid", "colored"):',
        f"        print(name, {test}, sep=': ')",
    ]


def _printed(name: str, call: str) -> list[str]:
    return ["", f"{name} = {call}", f"print({name})"]


def _call(function: str, *arguments: str, **options: Any) -> str:
    keywords = [f"{key}={value!r}" for key, value in options.items() if value is not None]
    return f"mc.{function}({', '.join([*arguments, *keywords])})"
