"""Small recordings for the tests of the command line, the exports and the pages."""

import pandas as pd

import mardia_core as mc

AWKWARD_NAMES = ["<b>x</b>", "[a](b)", "$x$", "=1+1"]


def csv_bytes(values, names, rate=10):
    table = pd.DataFrame(values, columns=names)
    table.insert(0, "time (s)", table.index / rate)
    return table.to_csv(index=False).encode()


def awkward_csv():
    """Gaussian noise with one burst, under names that could be taken for markup."""
    x = mc.ar_process(0.6, 1200, channels=4, rng=0)
    x[650:660, 1] *= 12
    return csv_bytes(x, AWKWARD_NAMES)
