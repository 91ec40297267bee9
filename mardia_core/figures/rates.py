"""Each test's rejection rate, where no parameter was swept."""

from mardia_core.experiments.rates import RejectionRates
from mardia_core.figures import theme
from mardia_core.figures.theme import Figure


def rates_by_test_figure(rates: RejectionRates) -> Figure:
    rate = rates.rate[:, 0]
    interval = {"array": rates.high[:, 0] - rate, "arrayminus": rate - rates.low[:, 0]}
    dots = theme.points(
        rate,
        list(rates.labels),
        {"size": 11, "color": [theme.TEST_STYLES[test].color for test in rates.tests]},
        error_x=interval | {"color": theme.GUIDE},
        hovertemplate="%{y}: %{x:.1%}<extra></extra>",
    )
    return theme.figure(
        [dots],
        140 + 40 * len(rates.tests),
        xaxis=theme.axis("Rejection rate", range=[-0.02, 1.02], tickformat=".0%"),
        yaxis=theme.axis("", type="category", autorange="reversed"),
        shapes=[theme.vertical_rule(rates.alpha, theme.ALERT)],
    )
