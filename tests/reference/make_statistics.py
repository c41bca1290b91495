"""The tests of significance, and the exponential fit."""

import itertools

import numpy as np
import pandas as pd
from scipy import optimize, stats
from sklearn import metrics
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm


def two_samples(a, b):
    u, t = stats.mannwhitneyu(a, b), stats.ttest_ind(a, b)
    return {"a": a, "b": b, "mann_whitney": [u.statistic, u.pvalue], "t": [t.statistic, t.pvalue]}


def one_way(groups):
    anova = stats.f_oneway(*groups)
    return {"groups": groups, "anova": [anova.statistic, anova.pvalue], "tukey": stats.tukey_hsd(*groups).pvalue}


def two_way(cells):
    rows = [(a, b, y) for a, b in itertools.product(*map(range, cells.shape[:2])) for y in cells[a, b]]
    formula = "y ~ C(a) * C(b)" if cells.shape[2] > 1 else "y ~ C(a) + C(b)"
    table = anova_lm(ols(formula, pd.DataFrame(rows, columns=["a", "b", "y"])).fit())
    return {"cells": cells, "effects": table[["F", "PR(>F)"]].to_numpy()[:-1]}


def pairs(a, b):
    t = stats.ttest_rel(a, b)
    w = stats.wilcoxon(a, b, method=stats.PermutationMethod(n_resamples=np.inf))
    return {"a": a, "b": b, "t": [t.statistic, t.pvalue], "wilcoxon": [w.statistic, w.pvalue]}


def repeated(cells):
    rows = [(*place, y) for place, y in np.ndenumerate(cells)]
    frame = pd.DataFrame(rows, columns=["a", "b", "subject", "y"])
    first = frame[frame["a"] == 0]
    blocks = ols("y ~ C(b) + C(subject)", first).fit()
    means = cells[0].mean(axis=1)
    ranges = np.abs(means - means[0]) / np.sqrt(blocks.mse_resid / cells.shape[2])
    columns = ["F Value", "Pr > F"]
    return {
        "cells": cells,
        "effects": AnovaRM(frame, "y", "subject", ["a", "b"]).fit().anova_table[columns].to_numpy(),
        "first_row": AnovaRM(first, "y", "subject", ["b"]).fit().anova_table[columns].to_numpy()[0],
        "tukey": stats.studentized_range.sf(ranges, len(means), blocks.df_resid),
    }


def scores(meant, decoded):
    precision, sensitivity, f1, _ = metrics.precision_recall_fscore_support(meant, decoded)
    specificity = [metrics.recall_score(meant != label, decoded != label) for label in np.unique(meant)]
    by_movement = np.column_stack([precision, sensitivity, specificity, f1])
    accuracy = metrics.accuracy_score(meant, decoded)
    return {"meant": meant, "decoded": decoded, "by_movement": by_movement, "accuracy": accuracy}


def values(random):
    def draw(mean, size, digits=3):
        return np.round(random.normal(mean, size=size), digits)

    x = np.linspace(1, 9, 12)
    y = np.round(40 * np.exp(-0.5 * x) + 0.5 * random.normal(size=12), 3)
    return {
        "two_samples": [
            two_samples(draw(0, 6), draw(1, 7)),
            two_samples(draw(0, 20), draw(0.5, 25)),
            two_samples(draw(0, 8, 0), draw(1, 8, 0)),
        ],
        "one_way": [
            one_way([draw(mean, size) for mean, size in ((0, 8), (0.5, 8), (2, 6), (2.1, 9))]),
            one_way([draw(0, 2), draw(3, 2)]),
            one_way([draw(mean / 10, 30) for mean in range(10)]),
        ],
        "two_way": [two_way(draw(np.arange(3)[:, None, None] / 2, (3, 4, size))) for size in (5, 1)],
        "exponential": {
            "x": x,
            "y": y,
            "fit": optimize.curve_fit(lambda x, a, b: a * np.exp(b * x), x, y, p0=(40, -0.5), xtol=1e-14, ftol=1e-14)[
                0
            ],
        },
        "scores": scores(*random.integers(4, size=(2, 50))),
        "pairs": [pairs(draw(0, 9), draw(0.7, 9)), pairs(draw(0, 12, 0), draw(1, 12, 0))],
        "repeated": [repeated(draw(np.arange(4)[:, None] / 2 + np.arange(size), (3, 4, size))) for size in (6, 2)],
    }
