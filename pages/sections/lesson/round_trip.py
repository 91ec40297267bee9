"""The second half of the step on pairs: from a sample back to its copula."""

from mardia_core.dependence.fit import fit_copula
from mardia_core.dependence.result import family_sentence
from mardia_core.figures.copulas import scores_figure, shape_figure
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.noise import draw
from mardia_core.topics.copula import chosen_corner, corner_sentence
from pages.sections.lesson.places import Places
from pages.widgets.charts import chart
from pages.widgets.samples import sample_links


def copula_found_again(places: Places, process: CopulaProcess, seed: int) -> None:
    sample = draw(process, seed)
    fit = fit_copula(sample, rng=0, names=("x₁", "x₂"))  # Analyze's own seed
    corner = chosen_corner(fit, "low-low")
    left, right = places.picture.columns(2)
    with left:
        figure = scores_figure(fit, corner)
        chart(figure, "scores", "The sample, with the contours of the copulas that were fitted")
    with right:
        figure = shape_figure(fit)
        chart(figure, "shape", "Its shape among those of Gaussian pairs with the same color")
    places.sentence.markdown(
        f"You set a Clayton copula with **θ = {process.theta:g}**, which the fit wasn't told. "
        f"{family_sentence(fit)} {corner_sentence(fit, corner, None)}"
    )
    with places.link:
        sample_links(process, seed)
