"""Each feature from its definition, window by window, at 1000 Hz. Arrays are samples by channels."""

import itertools

import numpy as np
from scipy import linalg, signal, stats
from statsmodels.regression.linear_model import yule_walker

SCALE = 1.5
EDGES = [20, 100, 250, 600]


def d(x, order=1):
    return np.diff(x, order, axis=0)


def each_channel(function):
    return lambda x: np.array([function(channel) for channel in x.T]).T


def crossings(x, threshold):
    x = x[x != 0]
    return np.sum((x[1:] * x[:-1] < 0) & (np.abs(d(x)) > threshold * SCALE))


def mobility(x):
    return np.sqrt(d(x).var(0) / x.var(0))


def spectrum(x):
    return signal.periodogram(x, 1000, detrend=False)


def median_frequency(x):
    hz, power = spectrum(x)
    return hz[np.searchsorted(np.cumsum(power), power.sum() / 2)]


def tdpsd(x):
    def descriptors(x):
        m0, m2, m4 = (np.linalg.norm(d(x, order)) ** 0.1 / 0.1 for order in range(3))
        sparseness, irregularity = m0 / np.sqrt(abs((m0 - m2) * (m0 - m4))), m2 / np.sqrt(m0 * m4)
        return np.log(np.abs([m0, m0 - m2, m0 - m4, sparseness, irregularity, abs(d(x)).sum() / abs(d(x, 2)).sum()]))

    a, b = descriptors(x / SCALE), descriptors(np.log((x / SCALE) ** 2 + np.finfo(float).eps))
    return -2 * a * b / (a**2 + b**2)


FEATURES = {
    "mean": lambda x: x.mean(0),
    "mav": lambda x: abs(x).mean(0),
    "iav": lambda x: abs(x).sum(0),
    "rms": lambda x: np.sqrt((x**2).mean(0)),
    "ssi": lambda x: (x**2).sum(0),
    "var": lambda x: (x**2).sum(0) / (len(x) - 1),
    "tm3": lambda x: abs(stats.moment(x, 3, center=0)),
    "tm4": lambda x: stats.moment(x, 4, center=0),
    "tm5": lambda x: abs(stats.moment(x, 5, center=0)),
    "msr": lambda x: np.sqrt(abs(x)).mean(0),
    "ls": lambda x: stats.lmoment(x, 2),
    "wl": lambda x: abs(d(x)).sum(0),
    "wl2": lambda x: abs(d(x, 2)).sum(0),
    "dasdv": lambda x: np.sqrt((d(x) ** 2).mean(0)),
    "dasdv2": lambda x: np.sqrt((d(x, 2) ** 2).mean(0)),
    "mfl": lambda x: np.log10(np.linalg.norm(d(x), axis=0)),
    "zc": each_channel(lambda x: crossings(x, 0.01)),
    "zc: {threshold: 0.7}": each_channel(lambda x: crossings(x, 0.7)),
    "ssc": lambda x: (-d(x)[1:] * d(x)[:-1] > (0.01 * SCALE) ** 2).sum(0),
    "ssc: {threshold: 0.7}": lambda x: (-d(x)[1:] * d(x)[:-1] > (0.7 * SCALE) ** 2).sum(0),
    "wamp": lambda x: (abs(d(x)) > 0.2 * SCALE).sum(0),
    "myop": lambda x: (abs(x) > 0.2 * SCALE).mean(0),
    "ar": each_channel(lambda x: yule_walker(x, 4, method="mle", demean=False, result_object=False)[0]),
    "activity": lambda x: x.var(0),
    "mobility": mobility,
    "complexity": lambda x: mobility(d(x)) / mobility(x),
    "mnf": each_channel(lambda x: np.average(spectrum(x)[0], weights=spectrum(x)[1])),
    "mdf": each_channel(median_frequency),
    "tdpsd": each_channel(tdpsd),
    "asymmetry": lambda x: [(d(x, n) * abs(d(x, n))).sum(0) / (d(x, n) ** 2).sum(0) for n in range(3)],
    "share": lambda x: abs(x).sum(0) / abs(x).sum(),
    "curve": lambda x: x / abs(x).max(),
    "log: [mav]": lambda x: np.log(abs(x).mean(0)),
}
SETS = {
    "hudgins": ["mav", "zc", "ssc", "wl"],
    "tdar": ["mav", "zc", "ssc", "wl", "ar"],
    "ls4": ["ls", "mfl", "msr", "wamp"],
    "ls9": ["ls", "mfl", "msr", "wamp", "zc", "rms", "iav", "dasdv", "var"],
    "hjorth": ["activity", "mobility", "complexity"],
}


def bands(x):
    for low, high in itertools.pairwise(EDGES):
        edges, kind = ([low, high], "bandpass") if high < 500 else (low, "highpass")
        sos = signal.butter(2, edges, kind, fs=1000, output="sos")
        yield signal.sosfilt(sos, x, axis=0, zi=signal.sosfilt_zi(sos)[:, :, None] * x[0])[0]


def log_covariance(x):
    groups = [x] if x.shape[1] <= 16 else np.split(x, range(8, x.shape[1], 8), axis=1)
    for group in groups:
        covariance, size = group.T @ group / len(group), group.shape[1]
        yield from linalg.logm(covariance + 1e-4 * np.trace(covariance) / size * np.eye(size))[np.triu_indices(size)]


def values(random):
    # Eighths are exact in single precision, and give some exact zeros.
    x = np.round(8 * (random.normal(size=(75, 18)) + random.normal(size=(75, 1)))) / 8
    cases = []

    def add(name, length, step, channels, function, signals=None):
        signals = signals or [x[:, :channels]]
        ends = range(length, len(x) + 1, step)
        output = [np.concatenate([np.ravel(function(s[end - length : end])) for s in signals]) for end in ends]
        cases.append({"feature": name, "length": length, "step": step, "channels": channels, "output": output})

    for name, function in FEATURES.items():
        add(name, 40, 10, 2, function)
        add(name, 33, 14, 2 if name == "curve" else 9, function)
    for name, members in SETS.items():
        add(name, 25, 25, 2, lambda x, members=members: np.concatenate([np.ravel(FEATURES[m](x)) for m in members]))
    for length, step, channels in ((40, 10, 1), (40, 15, 3), (50, 25, 10), (50, 25, 18)):
        in_bands = list(bands(x[:, :channels]))
        add(f"band_power: {{edges_hz: {EDGES}}}", length, step, channels, lambda x: (x**2).mean(0), in_bands)
        add(f"band_covariance: {{edges_hz: {EDGES}}}", length, step, channels, lambda x: [*log_covariance(x)], in_bands)
    return {"input": x, "scale": SCALE, "cases": cases}
