"""What is chosen on the Tails tab is kept, and is what is taken away."""

import numpy as np

from tests.app.driver import field, run, text_of
from tests.app.test_analyze import on_tab, uploaded
from tests.samples import csv_bytes


def test_the_choices_reach_the_downloads_and_survive_another_page():
    x = np.random.default_rng(0).laplace(size=(600, 2))
    app = on_tab(uploaded(csv_bytes(x, ["a (%)", "b (%)"])), "Tails")
    for name in ("a (%)", "b (%)"):
        run(field(app.selectbox, "tails_channel").set_value(name))
    run(field(app.segmented_control, "tails_view").set_value("innovations"))
    run(field(app.selectbox, "tails_rarity").set_value(10_000))
    run(field(app.text_input, "tails_level").set_value("-3%"))
    assert "lay below -3%" in text_of(app)

    for page in ("paper", "analyze"):
        run(app.switch_page(f"pages/{page}.py"))
    paper, snippet = (code.value for code in on_tab(app, "Take it away").code[-2:])
    assert 'innovations of "b (%)" to estimate their 0.01% and 99.99% quantiles' in paper
    assert "level −3% was passed" in paper
    assert snippet.count("mc.fit_law") == snippet.count("probability=0.0001") == 1
    assert field(on_tab(app, "Tails").selectbox, "tails_rarity").value == 10_000
