"""The second half of the step on pairs: from a sample back to its copula."""

import streamlit as st

from mardia_core.dependence.fit import fit_copula
from mardia_core.dependence.result import evidence_of, family_sentence
from mardia_core.figures.copulas import scores_figure, shape_figure
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.noise import draw
from mardia_core.text import percent
from mardia_core.topics.copula import chosen_corner, corner_sentence
from pages.sections.lesson import numbers
from pages.sections.lesson.places import Places
from pages.widgets.charts import chart
from pages.widgets.samples import sample_links

_CAPTION_HEIGHT = 60


def copula_found_again(places: Places, process: CopulaProcess, seed: int) -> None:
    tally = numbers.clayton_records(process.theta, seed)
    sample = draw(process, seed)
    fit = fit_copula(sample, rng=0, names=("x₁", "x₂"))  # Analyze's own seed
    corner = chosen_corner(fit, "low-low")
    left, right = places.picture.columns(2)
    with left:
        figure = scores_figure(fit, corner)
        chart(figure, "scores", "The sample, with the contours of the copulas that were fitted")
    with right:
        figure = shape_figure(fit)
        figure["layout"]["height"] -= _CAPTION_HEIGHT
        chart(figure, "shape", "Its shape among those of Gaussian pairs with the same color")
        st.caption(
            "The bars show how far Gaussian pairs of this color stray by chance. The red line is "
            f"this sample ({evidence_of(fit)})."
        )
    places.sentence.markdown(
        f"B̂₁ rejects **{percent(tally.rate('marginal'))}** of such records, and B̂₂ "
        f"**{percent(tally.rate('joint'))}**. The fit wasn't told that you set Clayton's copula "
        f"with **θ = {process.theta:g}**. {family_sentence(fit)} "
        f"{corner_sentence(fit, corner, None)}"
    )
    with places.link:
        sample_links(process, seed)
