"""Two recordings, or two stretches of one, laid over each other."""

from dataclasses import replace

import streamlit as st

from mardia_core.errors import InputError
from mardia_core.figures.surveys import spectra_figure, tails_figure
from mardia_core.preparation.prepared import Prepared, describe_extent
from mardia_core.preparation.recipe import fitted_to
from mardia_core.surveys.comparing import comparison_sentence, comparison_table, differences
from mardia_core.surveys.measuring import prepared_from
from pages.sections.many.choosing import Folder
from pages.widgets import display
from pages.widgets.charts import chart


def compare(folder: Folder) -> None:
    asked = []
    for side, index, column in zip("AB", (0, len(folder.entries) - 1), st.columns(2), strict=True):
        with column.container(horizontal=True):
            name = st.selectbox(side, folder.names, index)
            start = st.text_input("From", key=f"from {side}", placeholder="start", width=100)
            stop = st.text_input("To", key=f"to {side}", placeholder="end", width=100)
        asked.append((name, start.strip(), stop.strip()))
    first, second = (_stretch(folder, *one) for one in asked)
    name = (
        st.selectbox("Channel", first.names, width=300) if len(first.names) > 1 else first.names[0]
    )
    index = first.names.index(name)
    if name not in second.names and len(first.names) != len(second.names):
        raise InputError(f'B has no channel "{name}". Choose another channel, or another file.')
    pair = (
        first.channel(name),
        second.channel(name if name in second.names else second.names[index]),
    )
    if pair[0].units != pair[1].units or bool(first.sample_rate) != bool(second.sample_rate):
        raise InputError("A and B differ in their unit, or only one has a rate. Choose like files.")
    found, (left, right) = differences(*pair), st.columns(2)
    with left:
        chart(spectra_figure(pair), "spectra", "The spectra of A and B")
    with right:
        chart(tails_figure(pair), "both_tails", "The distributions of A and B, on a log scale")
    st.markdown(f"**{comparison_sentence(found)}**")
    display.table(comparison_table(found))
    st.caption(
        "The intervals allow for correlation within each recording, but not for how recordings "
        "of the same kind differ from one another. Across the files shows that."
    )
    with st.expander("What was compared"):
        sides = zip("AB", pair, strict=True)
        display.notes(f"{s}: {' '.join([describe_extent(one), *one.notes])}" for s, one in sides)


def _stretch(folder: Folder, name: str, start: str, stop: str) -> Prepared:
    settings = folder.settings
    recording = folder.entries[folder.names.index(name)].read(settings.reading)
    recipe = fitted_to(settings.preparation, recording)[0]
    recipe = replace(recipe, start=start or recipe.start, stop=stop or recipe.stop)
    return prepared_from(recording, replace(settings, preparation=recipe))
