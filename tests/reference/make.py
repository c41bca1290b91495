"""Writes the reference values that the Rust tests compare with, using only SciPy, scikit-learn and statsmodels.

Run it with the packages of scripts/requirements/reference.txt. Each file names the versions that made it.
"""

import json
from pathlib import Path

import make_features
import make_filters
import make_learn
import make_statistics
import numpy as np
import scipy
import sklearn
import statsmodels


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(item) for item in value]
    if isinstance(value, (float, np.floating)):
        return float(f"{value:.12g}")
    return int(value) if isinstance(value, np.integer) else value


if __name__ == "__main__":
    versions = {module.__name__: module.__version__ for module in (np, scipy, sklearn, statsmodels)}
    for maker in (make_filters, make_features, make_learn, make_statistics):
        values = plain({"versions": versions, **maker.values(np.random.default_rng(1))})
        path = Path(__file__).with_name(maker.__name__.removeprefix("make_") + ".json")
        path.write_text(json.dumps(values, separators=(",", ":")) + "\n")
