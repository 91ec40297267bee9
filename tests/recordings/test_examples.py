import numpy as np
import pytest

from mardia_core.errors import InputError
from mardia_core.recordings.examples import EXAMPLES, load_example
from tests.recordings.binary_files import matrix_of, names_of


def test_the_earthquake_starts_in_quiet_noise():
    recording = load_example("earthquake")
    values = matrix_of(recording)
    assert names_of(recording) == [f"IU.COLA.00.BH{component}" for component in "12Z"]
    assert (values.shape, recording.channels[0].sample_rate) == ((48_000, 3), 20)
    assert f"{recording.start_time:%F %T}" == "2010-02-27 06:50:00"
    assert np.all(values[20_000:].std(axis=0) > 10 * values[:4000].std(axis=0))
    assert recording.notes == ()


def test_the_ecg_is_in_millivolts():
    (channel,) = load_example("ecg").channels
    assert (channel.name, channel.unit, channel.sample_rate) == ("MLII", "mV", 360)
    assert channel.values[:3] == pytest.approx([-0.245, -0.215, -0.185])


def test_the_climate_series_is_monthly():
    recording = load_example("climate")
    (channel,) = recording.channels
    assert (channel.name, channel.unit) == ("Sea surface temperature", "°C")
    assert (channel.values.size, channel.values[0], recording.uneven) == (61 * 12, 23.11, False)
    assert 1 / channel.sample_rate / 86400 == pytest.approx(365.25 / 12, rel=1e-3)


def test_an_unknown_example_lists_the_known():
    assert list(EXAMPLES) == ["earthquake", "ecg", "climate", "unemployment"]
    with pytest.raises(InputError, match="earthquake, ecg, climate and unemployment"):
        load_example("tides")
