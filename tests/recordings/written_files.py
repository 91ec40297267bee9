"""Small files from the libraries that write each format, most of which need a path."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pynwb

from tests.recordings.binary_files import hdf5, matlab5, noise

SESSION = datetime(2022, 3, 4, 5, 6, 7, tzinfo=UTC)
HOURS = {"units": "hours since 2020-01-01"}


def written(write):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file.nwb"  # the one writer that minds the suffix
        write(str(path))
        return path.read_bytes()


def netcdf(variables, unlimited="", **global_attributes):
    """`variables` maps each name to its dimensions, stored values and attributes."""

    def write(path):
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts(global_attributes)
            for name, (dimensions, values, attributes) in variables.items():
                values, attributes = np.asanyarray(values), dict(attributes)
                for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, None if dimension == unlimited else size)
                dtype = str if values.dtype.kind == "U" else values.dtype
                fill = attributes.pop("_FillValue", None)
                variable = file.createVariable(name, dtype, dimensions.split(), fill_value=fill)
                variable[: len(values)] = values
                variable.setncatts(attributes)

    return written(write)


def pandas_store(tables, **settings):
    def write(path):
        for key, table in tables.items():
            table.to_hdf(path, key=key, **settings)

    return written(write)


def nwb(*series, amend=lambda file: None):
    def write(path):
        file = pynwb.NWBFile("A session", "one", SESSION, acquisition=series)
        amend(file)
        with pynwb.NWBHDF5IO(path, "w") as io:
            io.write(file)

    return written(write)


def snirf(values, times, **tags):
    """The required fields of the specification, two wavelengths and an auxiliary channel."""
    tags = {"MeasurementDate": "2022-03-04", "MeasurementTime": "05:06:07Z", "TimeUnit": "s"} | tags
    fields = {f"metaDataTags/{name}": text for name, text in tags.items()}
    fields |= {"data1/dataTimeSeries": values, "data1/time": times}
    for n in range(values.shape[1]):
        entry = {"sourceIndex": n // 2 + 1, "detectorIndex": 1, "wavelengthIndex": n % 2 + 1}
        fields |= {f"data1/measurementList{n + 1}/{name}": index for name, index in entry.items()}
    fields |= {"probe/wavelengths": [760.0, 850.0], "aux1/name": "pulse"}
    fields |= {"aux1/dataTimeSeries": noise(len(values), 1), "aux1/time": np.arange(len(values))}
    return hdf5({"formatVersion": "1.0"} | {f"nirs/{name}": v for name, v in fields.items()})


def one_of_each_kind():
    table = pd.DataFrame({"x": noise(40), "site": "A"}, pd.date_range("2020", periods=40, tz=UTC))
    stations = {"z": ("site time", noise(2, 40), {}), "site": ("site", ["A", "B"], {})}
    data_set = {"data": noise(2, 40), "nbchan": 2.0, "srate": 8.0, "xmin": 0.0}
    data_set |= {
        "event": ({"type": "boundary", "latency": 9.5},),
        "chanlocs": ({"labels": "A"},) * 2,
    }
    return {
        "netcdf": netcdf({"time": ("time", np.arange(40), HOURS), **stations}),
        "pandas fixed": pandas_store({"table": table}),
        "pandas table": pandas_store({"table": table}, format="table", index=False),
        "snirf": snirf(noise(40, 2), [0, 0.1]),
        "eeglab": matlab5({"EEG": data_set}),
    }
