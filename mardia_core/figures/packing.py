"""Figures as the JSON that Plotly's script reads."""

import base64
import json
from typing import Any

import numpy as np
from plotly.utils import PlotlyJSONEncoder


class _PackingEncoder(PlotlyJSONEncoder):
    def default(self, value: Any) -> Any:
        if not (isinstance(value, np.ndarray) and value.dtype.kind == "f"):
            return super().default(value)
        packed = base64.b64encode(value.astype("<f8").tobytes()).decode()
        return {"dtype": "f8", "bdata": packed, "shape": ",".join(map(str, value.shape))}


def packed_json(part: object) -> str:
    """Arrays of floats go in binary, which is quicker to write and to read than digits."""
    return json.dumps(part, cls=_PackingEncoder)
