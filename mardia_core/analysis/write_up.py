"""A paragraph and a table that can go into a paper as they are."""

import re
from collections.abc import Callable

from mardia_core.analysis import tails_words, wording
from mardia_core.analysis.study import Study
from mardia_core.analysis.wording import Table
from mardia_core.preparation.frequencies import describe_rate
from mardia_core.preparation.prepared import describe_extent
from mardia_core.stats.sentences import statistic_of
from mardia_core.text import level, number, p_equals, p_value, uncapitalized
from mardia_core.version import __version__

_MARDIA = (
    "K. V. Mardia, “Measures of Multivariate Skewness and Kurtosis with Applications”, Biometrika, "
    "volume 57, 1970."
)
_LATEX = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "≤": r"$\le$", "±": r"$\pm$", "−": "$-$", "σ": r"$\sigma$", "χ": r"$\chi$", "²": r"$^2$",
    "µ": r"\textmu{}", "μ": r"\textmu{}", "“": "``", "”": "''", "–": "--",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
}  # fmt: skip


def as_markdown(study: Study) -> str:
    paragraph, table, references = _parts(
        study, lambda text: re.sub(r"([\\`*_\[\]<>#$|~&])", r"\\\1", text)
    )
    lines = [table.header, ("---",) * len(table.header), *table.rows]
    cells = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return "\n\n".join([paragraph, cells, "\n".join(f"- {one}" for one in references)]) + "\n"


def as_latex(study: Study) -> str:
    def escaped(text: str) -> str:
        quoted = re.sub(r'"([^"]*)"', r"“\1”", text).replace('"', "”")
        return "".join(_LATEX.get(letter, letter) for letter in quoted)

    paragraph, table, references = _parts(study, escaped)
    header, *rows = (" & ".join(line) + r" \\" for line in (table.header, *table.rows))
    cells = [
        r"\begin{tabular}{llrl}",
        r"\hline",
        header,
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n\n".join([paragraph, "\n".join(cells), *references]) + "\n"


def _parts(study: Study, escape: Callable[[str], str]) -> tuple[str, Table, list[str]]:
    def safe(text: str) -> str:
        return escape(" ".join(text.split()))

    rows, references = _results(study), [_MARDIA, wording.CITATION]
    references += dict.fromkeys(
        r.citation for found in study.published.values() for r in found.values()
    )
    table = Table(("Test", "Of", "Statistic", "p-value"), [tuple(map(safe, row)) for row in rows])
    return safe(_paragraph(study)), table, [safe(reference) for reference in references]


def _paragraph(study: Study) -> str:
    data, diagnosis = study.prepared, study.diagnosis
    rate = (
        f" The sampling was {'at ' * (data.sample_rate >= 1)}{describe_rate(data.sample_rate)}."
        if data.sample_rate
        else ""
    )
    said = [f"From {study.recording.name}, we tested {describe_extent(data)}{rate}"]
    said += ["The preparation was as follows.", *data.notes] * bool(data.notes)
    said.append(
        "We tested the hypothesis of a stationary Gaussian process with Mardia Lab "
        f"{__version__}, which builds on El Bouch, Michel and Comon (2022). It ranks Mardia's "
        "(1970) skewness and kurtosis, of the values and of their autoregressive innovations, "
        "among phase-randomized surrogates."
    )
    if diagnosis:
        verdict = diagnosis.verdict
        outcome = "was rejected" if verdict.rejected else "was not rejected"
        shown = p_equals(verdict.pvalue, bound=verdict.at_floor)
        said += [
            f"The hypothesis {outcome} at the {level(verdict.alpha)} level ({shown}).",
            verdict.detail,
        ]
        if diagnosis.causes and diagnosis.settled:
            said.append(
                f"The main cause found was this: {uncapitalized(diagnosis.causes[0].title)}."
            )
    for tails in study.tails:
        cost = tails_words.cost_sentence(tails, tails_words.usual_rarity(tails))
        said.append(f'In the {tails.view} of "{tails.name}", {uncapitalized(cost)}')
    return " ".join(said)


def _results(study: Study) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [
        (
            f"{statistic_of(part)}, among surrogates",
            part.view,
            number(part.statistic),
            p_value(part.adjusted, bound=part.at_floor) + ", adjusted",
        )
        for part in (study.verdict.parts if study.verdict else ())
    ]
    if study.comparisons and (closed := study.whole.colored):
        label = "Mardia's kurtosis, colored closed form"
        rows.append((label, "recording", number(closed.statistic), p_value(closed.pvalue)))
    for name, found in study.published.items():
        rows += [
            (wording.published_label(r), name, number(r.statistic), p_value(r.pvalue))
            for r in found.values()
        ]
    return rows
