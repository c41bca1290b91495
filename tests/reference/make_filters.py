"""Each filter, started as if its first sample had always been there. The mains is 60 Hz."""

import numpy as np
from scipy import signal


def settled(sos, x):
    return signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos) * x[0])[0]


def settled_fir(taps, x):
    return np.convolve(np.concatenate([np.full(len(taps) - 1, x[0]), x]), taps, "valid")


def values(random):
    x = np.round(5 + random.normal(size=300), 4)

    def butter(order, edges, kind, rate=1000, of=x):
        return settled(signal.butter(order, edges, kind, fs=rate, output="sos"), of)

    def notches(centres, width):
        return settled(np.array([np.concatenate(signal.iirnotch(hz, hz / width, fs=1000)) for hz in centres]), x)

    def fir(taps, edges, kind):
        return settled_fir(signal.firwin(taps, edges, pass_zero=kind, fs=1000), x)

    cases = [
        ("butterworth: {high_pass_hz: 20, low_pass_hz: 450}", 1000, butter(4, [20, 450], "bandpass")),
        ("butterworth: {high_pass_hz: 20, low_pass_hz: 450}", 200, butter(4, 20, "highpass", 200)),
        ("butterworth: {high_pass_hz: 5, low_pass_hz: 1000, order: 3}", 6000, butter(3, [5, 1000], "bandpass", 6000)),
        ("butterworth: {low_pass_hz: 100, order: 5}", 1000, butter(5, 100, "lowpass")),
        ("butterworth: {high_pass_hz: 10, order: 1}", 1000, butter(1, 10, "highpass")),
        ("fir: {high_pass_hz: 20, low_pass_hz: 450}", 1000, fir(101, [20, 450], "bandpass")),
        ("fir: {high_pass_hz: 20, length_ms: 51}", 1000, fir(51, 20, "highpass")),
        ("fir: {low_pass_hz: 100, length_ms: 20}", 1000, fir(21, 100, "lowpass")),
        ("notch", 1000, notches([60], 2)),
        ("notch: {hz: 50, width_hz: 4, harmonics: 3}", 1000, notches([50, 100, 150], 4)),
        ("band_stop: {width_hz: 1}", 1000, butter(2, [59.5, 60.5], "bandstop")),
        ("band_stop: {hz: 100, width_hz: 40, order: 3}", 1000, butter(3, [80, 120], "bandstop")),
        ("dc_blocker", 1000, settled(np.array([[1, -1, 0, 1, -np.exp(-2 * np.pi / 1000), 0]]), x)),
    ]
    x = x - 5
    swinging = [
        ("rectifier", 1000, np.abs(x)),
        ("envelope", 1000, butter(3, 5, "lowpass", of=np.abs(x))),
        ("moving_rms", 1000, np.sqrt(settled_fir(np.full(41, 1 / 41), x**2))),
    ]
    return {
        "cases": [
            {"settings": settings, "rate_hz": rate, "offset": offset, "output": output}
            for offset, group in ((5, cases), (0, swinging))
            for settings, rate, output in group
        ],
        "input": x,
    }
