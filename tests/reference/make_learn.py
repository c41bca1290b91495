"""Classifiers, projections and distances on three overlapping classes of unequal size and shape."""

import itertools

import numpy as np
from scipy import integrate, spatial, stats
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as Lda
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis as Qda
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import MaxAbsScaler, StandardScaler
from sklearn.svm import SVC

EQUAL = np.full(3, 1 / 3)


def covariance(rows):
    return np.cov(rows.T, bias=True)


def network(train, labels, test, test_labels):
    """The objective at weights that are not yet trained, and the accuracy once they are."""
    settings = {"hidden_layer_sizes": 4, "activation": "logistic", "alpha": 1e-4 * len(train), "random_state": 0}
    young = MLPClassifier(**settings).partial_fit(train, labels, classes=[0, 1, 2])
    slopes, bias_slopes = [np.empty_like(c) for c in young.coefs_], [np.empty_like(b) for b in young.intercepts_]
    loss, slopes, bias_slopes = young._backprop(
        train, np.eye(3)[labels], None, [train, None, None], [None, None], slopes, bias_slopes
    )
    trained = MLPClassifier(**settings, solver="lbfgs", max_iter=5000).fit(train, labels)

    def flat(weights, biases):
        return np.concatenate([np.column_stack([w.T, b]).ravel() for w, b in zip(weights, biases, strict=True)])

    return {
        "weights": flat(young.coefs_, young.intercepts_),
        "loss": loss,
        "gradient": flat(slopes, bias_slopes),
        "accuracy": trained.score(test, test_labels),
    }


def robust_lda(fisher, train, labels, test):
    """A Student's t for each class, in the space of the discriminant directions."""
    classes = [fisher.transform(train[labels == label]) for label in range(3)]
    shapes = [covariance(rows) for rows in classes]
    common = np.mean(shapes, axis=0) / 2 + 1e-3 * np.eye(2)
    densities = np.column_stack(
        [
            stats.multivariate_t(rows.mean(0), shape / 2 + common, df=8).pdf(fisher.transform(test))
            for rows, shape in zip(classes, shapes, strict=True)
        ]
    )
    return densities / densities.sum(1, keepdims=True)


def bhattacharyya(classes):
    """By numerical integration of the definition."""
    densities = [stats.multivariate_normal(rows.mean(0), covariance(rows)) for rows in classes]
    axis = np.linspace(-30, 30, 601)
    grid = np.dstack(np.meshgrid(axis, axis))
    overlaps = [np.sqrt(a.pdf(grid) * b.pdf(grid)) for a, b in itertools.product(densities, densities)]
    return [-np.log(integrate.trapezoid(integrate.trapezoid(overlap, axis), axis)) for overlap in overlaps]


def values(random):
    means, mixes = 1.3 * random.normal(size=(3, 6)), np.eye(6) + 0.4 * random.normal(size=(3, 6, 6))

    def draw(counts):
        labels = np.repeat(range(3), counts)
        return np.round([means[label] + random.normal(size=6) @ mixes[label] for label in labels], 4), labels

    (train, labels), (test, test_labels) = draw([60, 45, 50]), draw([20, 20, 20])
    classes = [train[labels == label] for label in range(3)]
    # Shrinking towards the diagonal is scikit-learn's shrinkage on features scaled by their spread within classes.
    spread = np.sqrt(np.mean([rows.var(0) for rows in classes], axis=0))
    shrunk = Lda(solver="lsqr", shrinkage=0.2, priors=EQUAL).fit(train / spread, labels)
    svm = SVC(C=2, decision_function_shape="ovo", tol=1e-8).fit(train, labels)
    # The directions weigh classes equally, which scikit-learn does when they are equally large.
    balanced = np.vstack([np.repeat(rows, 900 // len(rows), axis=0) for rows in classes]), np.repeat(range(3), 900)
    fisher = Lda(solver="eigen").fit(*balanced)
    distances = np.concatenate(
        [
            spatial.distance.cdist(rows, [rows.mean(0)], "mahalanobis", VI=np.linalg.inv(covariance(rows)))
            for rows in classes
        ]
    )
    return {
        "train": train,
        "labels": labels,
        "test": test,
        "test_labels": test_labels,
        "probabilities": {
            "lda: {shrinkage: 0}": Lda(solver="lsqr", priors=EQUAL).fit(train, labels).predict_proba(test),
            "lda: {shrinkage: 0.2}": shrunk.predict_proba(test / spread),
            "robust_lda: {shrinkage: 0}": robust_lda(fisher, train, labels, test),
            "qda: {shrinkage: 0}": Qda(priors=EQUAL).fit(train, labels).predict_proba(test),
            "naive_bayes": GaussianNB(priors=EQUAL).fit(train, labels).predict_proba(test),
            "knn: {k: 7}": KNeighborsClassifier(7).fit(train, labels).predict_proba(test),
        },
        "svm_margins": svm.decision_function(test),
        "svm_classes": svm.predict(test),
        "network": network(train, labels, test, test_labels),
        "transforms": {
            "z_score": StandardScaler().fit(train).transform(test),
            "max_scale": MaxAbsScaler().fit(train).transform(test),
            "pca: {components: 3}": PCA(3).fit(train).transform(test),
            "scatter: {shrinkage: 0}": np.abs(fisher.transform(test) - fisher.transform(train).mean(0)),
        },
        "outliers": np.flatnonzero(distances.ravel() ** 2 > stats.chi2.ppf(0.9, 6)),
        "bhattacharyya": bhattacharyya([rows[:, :2] for rows in classes]),
    }
