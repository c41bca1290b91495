"""`semg rank`, `select` and `compare`, and their reports, on simulated signals whose answers are known."""

import json
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from helpers import load, refusal, save, semg, semg_json
from scipy import stats


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    folder = tmp_path_factory.mktemp("group") / "set"
    semg(
        "simulate", "-o", folder, "--subjects", 3, "--sessions", 2, "--repetitions", 4, "--seconds", 1, "--rotation", 30
    )
    return folder


def trained_with(dataset, pipeline):
    semg("train", dataset, "--pipeline", pipeline, "-o", pipeline.with_suffix(".model"))
    return semg_json("inspect", pipeline.with_suffix(".model"))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_rank_puts_one_of_two_alike_movements_last(tmp_path, seed):
    movements, twins = "rest,hand_close,wrist_flexion,grip,hand_open,pronation", {"hand_close", "grip"}
    simulation = ("--movements", movements, "--alike", "hand_close=grip", "--repetitions", 10, "--seed", seed)
    semg("simulate", "-o", tmp_path / "set", *simulation)
    found = semg_json("rank", tmp_path / "set", "--set", "rest,grip,hand_close", "-o", tmp_path / "p.yaml")
    assert found["order"][-1] in twins
    assert (set(found["verdict"]["weakest_pair"]), found["verdict"]["meets_limit"]) == (twins, False)
    assert found["errors"][len(found["largest_set"]) - 2] < 0.1
    assert set(trained_with(tmp_path / "set", tmp_path / "p.yaml")["movements"]) == set(found["largest_set"])


@pytest.mark.parametrize(("seed", "noise"), [(1, 3), (2, 8), (3, 1)])
def test_select_channels_drops_a_channel_of_pure_noise_first(tmp_path, seed, noise):
    semg("simulate", "-o", tmp_path / "set", "--noise-channels", noise, "--seed", seed, "--seconds", 2)
    found = semg_json("select", "channels", tmp_path / "set", "--keep", 4, "-o", tmp_path / "p.yaml")
    assert found["elimination_order"][0] == noise
    assert [step["movements_per_channel"] for step in found["steps"]] == [7 / count for count in range(8, 0, -1)]
    assert trained_with(tmp_path / "set", tmp_path / "p.yaml")["used_channels"] == sorted(
        found["elimination_order"][4:]
    )


def test_select_channels_gives_no_accuracy_where_it_measured_none(simulated, tmp_path):
    done = semg("select", "channels", simulated, "--pipeline", "nagata-iemg", "--json", "--report", tmp_path / "r.html")
    *others, last = json.loads(done.stdout)["steps"]
    assert (last["count"], last["accuracy"], last["choosing_accuracy"]) == (1, None, None)
    assert all(step["accuracy"] > 0 for step in others)
    assert "nothing was measured with 1 channel" in done.stderr


@pytest.mark.parametrize(
    ("study", "choice"),
    [
        (["rank"], "order"),
        (["select", "channels"], "elimination_order"),
        (["select", "features"], "features"),
        (["select", "components"], "components"),
    ],
)
def test_a_choice_never_sees_the_repetitions_that_score_it(simulated, tmp_path, study, choice):
    spoiled = shutil.copytree(simulated, tmp_path / "set")
    for path in spoiled.rglob("*repetition[246].csv"):
        save(path, load(path)[:, ::-1] * 3)
    honest, misled = semg_json(*study, simulated), semg_json(*study, spoiled)
    assert misled[choice] == honest[choice]
    assert misled.get("accuracy", 0) < honest.get("accuracy", 1) - 0.1
    assert misled.get("errors", [1])[-1] > honest.get("errors", [0])[-1] + 0.2


def test_chosen_features_and_components_train(simulated, tmp_path):
    found = semg_json("select", "features", simulated, "-o", tmp_path / "f.yaml")
    assert len(found["features"]) < found["candidates"] == 80
    assert set(trained_with(simulated, tmp_path / "f.yaml")["used_features"]) == set(found["features"])
    found = semg_json("select", "components", simulated, "-o", tmp_path / "c.yaml")
    assert found["components"] == min(step["count"] for step in found["steps"] if step["tukey_p"] >= 0.05) > 1
    transforms = trained_with(simulated, tmp_path / "c.yaml")["pipeline"]["transforms"]
    assert transforms == ["z_score", {"pca": {"components": found["components"]}}]
    paired = semg_json("select", "components", simulated, "--paired")
    assert paired["components"] == min(step["count"] for step in paired["steps"] if step["tukey_p"] >= 0.05)
    assert paired["steps"][1]["tukey_p"] != found["steps"][1]["tukey_p"]


def test_rank_sums_ranks_over_subjects_and_compares_groups_of_channels(group):
    found = semg_json("rank", group, "--groups", "1-6", "7")
    sums = [sum(subject["order"].index(name) + 1 for subject in found["subjects"]) for name in found["order"]]
    assert found["summed_ranks"] == sums == sorted(sums)
    groups = found["channel_groups"]
    assert np.mean(groups["errors"][0]) < np.mean(groups["errors"][1])
    assert groups["error_tests"]["mann_whitney"]["p"] == pytest.approx(stats.mannwhitneyu(*groups["errors"]).pvalue)
    assert groups["error_tests"]["paired_t_test"]["p"] == pytest.approx(stats.ttest_rel(*groups["errors"]).pvalue)
    fit = found["fit"]
    assert fit["scale"] * np.exp(fit["rate"] * fit["needed_distance"]) == pytest.approx(0.1)


def test_compare_gives_both_anovas(group):
    found = semg_json("compare", group, "--per-session")
    assert [result["name"] for result in found["results"]] == ["lda", "qda", "naive_bayes", "knn", "svm", "network"]
    samples = [result["accuracies"] for result in found["results"]]
    assert np.min(samples) > 0.5
    assert found["anova"]["p"] == pytest.approx(stats.f_oneway(*samples).pvalue)
    assert np.shape(found["two_way_anova"]["accuracies"]) == (6, 2, 3)
    arrangements = semg_json("compare", group, "--pipeline", "na", "--channels", "1,2", "--channels", "1,3,5,7")
    assert arrangements["best"] == "channels 1,3,5,7"
    pair = [result["accuracies"] for result in arrangements["results"]]
    assert arrangements["paired_anova"]["p"] == pytest.approx(stats.ttest_rel(*pair).pvalue)
    assert arrangements["results"][0]["paired_tukey_p"] == pytest.approx(stats.ttest_rel(*pair).pvalue, abs=1e-4)
    assert "unknown classifier" in refusal("compare", group, "--classifier", "lda,forest")


def test_each_split_scores_what_it_says(group):
    def evaluate(*split):
        return semg_json("evaluate", group, "--pipeline", "na", *split)

    repeated, by_subject = evaluate("--folds", 4, "--repeats", 2, "--per-session"), evaluate("--leave-out", "subject")
    assert (len(repeated["fold_accuracies"]), len(by_subject["fold_accuracies"])) == (3 * 2 * 4 * 2, 3)
    assert np.sum(repeated["confusion"]["counts"]) == 2 * np.sum(by_subject["confusion"]["counts"])
    assert evaluate("--leave-out", "session")["accuracy"] < repeated["accuracy"] - 0.1
    assert len(evaluate("--folds", 2, "--pooled")["fold_accuracies"]) == 2
    assert evaluate("--folds", 4, "--per-session", "--shuffle-windows")["accuracy"] > repeated["accuracy"] + 0.02
    assert "flatters" in semg("evaluate", group, "--pipeline", "na", "--folds", 2, "--shuffle-windows").stderr
    assert "expected at least 9" in refusal("evaluate", group, "--folds", 9)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("study", "figures"),
    [
        (["evaluate", "--folds", 2], {"confusion", "pca"}),
        (["rank"], {"error", "distances", "fit"}),
        (["select", "channels", "--pipeline", "na"], {"elimination"}),
        (["compare", "--classifier", "lda,knn"], {"comparison"}),
        (["inspect"], {"signals", "spectra"}),
    ],
)
def test_a_report_is_self_contained_and_names_stay_text(simulated, tmp_path, study, figures):
    name = "</text><script>x()</script>&"
    settings = yaml.safe_load((simulated / "dataset.yaml").read_text())
    settings["files"] = str(simulated / settings["files"])
    settings["movements"] = {key: name if value == "pinch" else value for key, value in settings["movements"].items()}
    (tmp_path / "dataset.yaml").write_text(yaml.safe_dump(settings))
    semg(*study, tmp_path, "--report", tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert name in page.text
    assert "sample_rate_hz" in page.text
    assert "script" not in page.tags
    assert [link.startswith("data:image/svg+xml") for link in page.links] == [True] * len(figures)
    assert {path.stem for path in tmp_path.glob("*.svg")} == {f"r-{figure}" for figure in figures}
    assert all(ElementTree.parse(path).getroot().tag.endswith("svg") for path in tmp_path.glob("*.svg"))
