"""Files from real instruments. Their licenses keep them out of the repository."""

import json
from pathlib import Path

import numpy as np
import pytest

from mardia_core.recordings.read import read_recording

MANIFEST = Path(__file__).resolve().parents[3] / "shared" / "recordings" / "manifest.json"
ENTRIES = json.loads(MANIFEST.read_text(encoding="utf-8")) if MANIFEST.exists() else []


def has_moments(channel, expected):
    present = channel.values[np.isfinite(channel.values)]
    slack = expected.get("count_slack", 0)
    tolerance = expected["std"] * (1e-2 if slack else 1e-5)
    return abs(present.size - expected["count"]) <= slack and np.allclose(
        [present.mean(), present.std()], [expected["mean"], expected["std"]], rtol=0, atol=tolerance
    )


@pytest.mark.skipif(not ENTRIES, reason="there is no folder of real recordings beside the project")
@pytest.mark.parametrize("entry", ENTRIES, ids=[entry["file"] for entry in ENTRIES])
def test_a_real_file_gives_its_known_values(entry):
    channels = read_recording(MANIFEST.with_name(entry["file"])).channels
    matches = [channel for channel in channels if has_moments(channel, entry["check"])]
    assert matches
    if entry["sample_rate"]:
        assert matches[0].sample_rate == pytest.approx(entry["sample_rate"], rel=0.02)
