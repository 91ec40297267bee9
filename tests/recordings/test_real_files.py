"""Files from real instruments. Their licenses keep them out of the repository.

Set MARDIA_REAL_RECORDINGS to a folder that holds them, with a manifest.json of their values.
"""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from mardia_core.recordings.read import read_recording

FOLDER = os.environ.get("MARDIA_REAL_RECORDINGS", "")
MANIFEST = Path(FOLDER, "manifest.json")
ENTRIES = json.loads(MANIFEST.read_text(encoding="utf-8")) if FOLDER else []


def has_moments(channel, expected):
    present = channel.values[np.isfinite(channel.values)]
    slack = expected.get("count_slack", 0)
    tolerance = expected["std"] * (1e-2 if slack else 1e-5)
    return abs(present.size - expected["count"]) <= slack and np.allclose(
        [present.mean(), present.std()], [expected["mean"], expected["std"]], rtol=0, atol=tolerance
    )


@pytest.mark.skipif(not ENTRIES, reason="MARDIA_REAL_RECORDINGS is not set")
@pytest.mark.parametrize("entry", ENTRIES, ids=[entry["file"] for entry in ENTRIES])
def test_a_real_file_gives_its_known_values(entry):
    channels = read_recording(MANIFEST.with_name(entry["file"])).channels
    matches = [channel for channel in channels if has_moments(channel, entry["check"])]
    assert matches
    if entry["sample_rate"]:
        assert matches[0].sample_rate == pytest.approx(entry["sample_rate"], rel=0.02)
