"""LibEMG, with the same causal filters as ours, LDA, rejection at 0.9 and a vote of 5."""

import contextlib
import sys
from typing import Any

import numpy as np
from glove import GLOVE_RATE_HZ
from protocols import Decisions, Estimates, Glove, Samples, Trial
from scipy import signal
from sklearn.ensemble import RandomForestRegressor

# It prints notes as it loads, which would land in our tables.
with contextlib.redirect_stdout(sys.stderr):
    from libemg.emg_predictor import EMGClassifier, EMGRegressor
    from libemg.feature_extractor import FeatureExtractor
    from libemg.utils import get_windows

# WAMP's threshold as a share of the training signal's RMS. LibEMG's default is in volts, and useless for counts.
WAMP_SHARE = 0.2


class Peer:
    def __init__(self, settings: dict[str, Any], trials: list[Trial], group: str = "LS9") -> None:
        self.settings, self.group, rate_hz = settings, group, settings["sample_rate_hz"]
        edges, kind = ([20, 450], "bandpass") if rate_hz > 900 else (20, "highpass")
        notch = np.concatenate(signal.iirnotch(settings["mains_hz"], 30, fs=rate_hz))
        self.sections = np.vstack([signal.butter(4, edges, kind, fs=rate_hz, output="sos"), notch])
        self.length, self.step, self.extractor = rate_hz // 5, rate_hz // 20, FeatureExtractor()
        filtered = [self.filter(trial.samples) for trial in trials]
        self.options = {"WAMP_threshold": WAMP_SHARE * float(np.vstack(filtered).std())}
        features = [self.features(samples) for samples in filtered]
        self.names = np.array(list(dict.fromkeys(trial.movement for trial in trials)))
        labels = np.repeat([list(self.names).index(trial.movement) for trial in trials], list(map(len, features)))
        self.plain, self.smoothed = EMGClassifier("LDA"), EMGClassifier("LDA")
        for classifier in (self.plain, self.smoothed):
            classifier.fit({"training_features": np.vstack(features), "training_labels": labels})
        self.smoothed.add_rejection(0.9)
        self.smoothed.add_majority_vote(5)

    def filter(self, samples: Samples) -> Samples:
        filtered: Samples = signal.sosfilt(self.sections, samples, axis=0)
        return filtered

    def features(self, filtered: Samples) -> Samples:
        windows = get_windows(filtered, self.length, self.step)
        found = self.extractor.extract_feature_group(self.group, windows, self.options)
        finite: Samples = np.nan_to_num(np.hstack(list(found.values())), posinf=0, neginf=0)
        return finite

    def decide(self, samples: Samples) -> Decisions:
        features = self.features(self.filter(samples))
        movements, commands = self.plain.run(features)[0], self.smoothed.run(features)[0]
        last_samples = self.length - 1 + self.step * np.arange(len(features))
        holds = (commands < 0) | (self.names[commands] == "ignore")
        return Decisions(last_samples, self.names[movements], np.where(holds, "hold", self.names[commands]))

    def adapt(self, samples: Samples) -> tuple[Decisions, "Peer"]:
        """This classifier learns nothing without labels, so it stays as it was trained."""
        return self.decide(samples), self

    def recalibrated(self, trials: list[Trial]) -> "Peer":
        return Peer(self.settings, trials, self.group)


def estimate(glove: Glove) -> Estimates:
    """MAV and WL go into a random forest. The channels are envelopes, so they are not filtered."""
    length, step = GLOVE_RATE_HZ // 5, GLOVE_RATE_HZ // 20
    found = FeatureExtractor().extract_features(["MAV", "WL"], get_windows(glove.emg, length, step))
    features = np.hstack(list(found.values()))
    last_samples = length - 1 + step * np.arange(len(features))
    is_training = glove.is_training[last_samples]
    # LibEMG's "RF" grows a forest for each of the 22 sensors, which takes minutes for each subject.
    regressor = EMGRegressor(RandomForestRegressor(random_state=0))
    labels = glove.sensors[last_samples[is_training]]
    regressor.fit({"training_features": features[is_training], "training_labels": labels})
    return Estimates(last_samples, regressor.run(features))
