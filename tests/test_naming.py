import pytest
from hypothesis import given
from hypothesis import strategies as st

from mardia_core.text import distinct_names


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["", " ", "z"], ["ch1", "ch2", "z"]),
        (["x", "x", "x"], ["x", "x (2)", "x (3)"]),
        (["x", "x", "x (2)"], ["x", "x (3)", "x (2)"]),
        (["", "ch1"], ["ch1 (2)", "ch1"]),
    ],
)
def test_blanks_and_repeats_are_named(names, expected):
    assert distinct_names(names) == expected


@given(st.lists(st.sampled_from(["", "x", "x (2)", "x (3)", "ch1", "ch2", "ch2 (2)"])))
def test_names_come_out_distinct_and_given_ones_survive(names):
    result = distinct_names(names)
    assert len(set(result)) == len(names)
    assert all(result[names.index(name)] == name for name in names if name)
