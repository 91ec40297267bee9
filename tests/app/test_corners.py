"""At the corners of its sliders, a page still works and its sentence is still true."""

import itertools

import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma_acf

import mardia_core as mc
from mardia_core.errors import InputError
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.scenarios import THETA_RANGES, effective_length, widest_stride
from mardia_core.experiments.tally import complete
from pages.widgets import sentences
from tests.app.driver import text_of, visit

pytestmark = pytest.mark.usefixtures("no_background_work")
EXTREMES = (-0.99, 0.99)


def corners(page, **ends):
    return [(page, dict(zip(ends, at, strict=True))) for at in itertools.product(*ends.values())]


CORNERS = [
    *corners("false_alarms", ar=EXTREMES, ar2=EXTREMES, channels=(1, 8)),
    *corners("detection", snr=(-20, 20), noise_ar=EXTREMES, dim=(2, 6), stride=(1, 6)),
    *corners("detection", snr=[20], signal_ar=(-1.5, 1.5), signal_ar2=EXTREMES, dim=[6]),
    *(
        corner
        for family, theta in THETA_RANGES.items()
        for corner in corners(
            "copulas", family=[family], ar=EXTREMES, **{f"{family}_theta": (theta.low, theta.high)}
        )
    ),
]


@pytest.mark.parametrize(("page", "corner"), CORNERS, ids=str)
def test_the_shortest_record_works_at_every_corner(page, corner):
    query = {key: str(value) for key, value in corner.items()}
    app = visit(page, n="50", alpha="0.01", verdict="true", **query)
    assert len(app.get("plotly_chart")) == (4 if page == "false_alarms" else 3)
    assert [*app.error, *app.warning] == []
    assert not {"nan", "inf"} & set(text_of(app).replace("*", " ").split())


@pytest.mark.parametrize("dim", range(2, 7))
def test_the_widest_stride_is_the_last_that_can_be_tested(dim):
    short, widest = (mc.DetectionProcess(n=50),), widest_stride(50, dim)
    assert complete(Experiment(short, records=2, embedding=(dim, widest))).finished
    with pytest.raises(InputError):
        Experiment(short, embedding=(dim, widest + 1))


@pytest.mark.parametrize("ar", [(0.0,), (0.8,), (-0.99,), (0.9, -0.95), (0.0, 0.99)])
def test_the_effective_length_follows_from_the_true_autocorrelation(ar):
    correlations = arma_acf([1, *-np.array(ar)], [1], lags=200)
    every_pair = correlations[abs(np.subtract.outer(range(200), range(200)))]
    expected = 200**2 / np.sum(every_pair**4)
    assert effective_length(mc.ARProcess(ar, 200, channels=8)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("ar", "n", "channels", "ending"),
    [
        (0, 50, 8, "are independent, as the iid test assumes."),
        (0.3, 50, 8, "hardly affects the ordinary test."),
        (0.99, 50, 1, "longer records, or more of them."),
        ((0.99, -0.99), 50, 1, "longer records, or more of them."),
        (0.99, 1000, 1, "independent ones."),
    ],
)
def test_the_false_alarms_are_put_down_to_the_right_cause(ar, n, channels, ending):
    tests = ("marginal_iid", "marginal") if channels == 1 else ("joint_iid", "joint")
    tally = complete(Experiment((mc.ARProcess(ar, n, channels),), tests, records=500))
    assert sentences.false_alarms(tally, *tests).endswith(ending)


def test_a_rate_that_noise_alone_gives_is_not_called_a_detection():
    """At α = 1%, B̂₂ rejects nearly 2% of short Gaussian records."""
    both = tuple(mc.DetectionProcess(snr, n=100, noise_ar=0) for snr in (-20, 20))
    tally = complete(Experiment(both, records=5000, alpha=0.01, embedding=(2, 1)))
    assert tally.rates.low[-1, 0] > 0.01
    assert "chance alone" in sentences.detection(tally, 0)
    assert "detects the signal" in sentences.detection(tally, 1)


@pytest.mark.parametrize(("ar", "blind"), [(0.99, True), (0, False)])
def test_the_copula_sentence_says_when_the_joint_test_is_blind(ar, blind):
    tally = complete(Experiment((mc.CopulaProcess("clayton", 10, 50, ar),), records=200))
    assert ("Chance alone" in sentences.copula(tally, 0)) == blind
