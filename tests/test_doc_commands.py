"""The commands that the manual shows, run as a reader runs them.

Each page's `sh` blocks run in order in one fresh folder, which holds the simulated dataset `arm` and its `arm.model`.
The `semg` lines, launches and `ros2` lines are run. A command that needs hardware or public data belongs in a `console`
block. `test_launch.py` has the XML launch files.
"""

import collections
import contextlib
import itertools
import os
import re
import shlex
import shutil
import signal
import subprocess

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from graph import NODES, PATIENCE_S, Graph
from helpers import ROOT, SEMG, semg
from ros2_requests import request
from test_launch import CHAIN, Launcher

SEMG_LINE = re.compile(r"semg\s")
LAUNCH_LINE = re.compile(r"(scripts/launch|ros2 launch semg_hand semg_hand\.launch\.py)(\s|$)")
NODE_LINE = re.compile(r"ros2 run semg_hand\s")
REQUEST_LINE = re.compile(r"ros2 (?!run|launch)")
NEW_PATH = re.compile(r"semg (?:simulate|hand draft) .*?-o (\S+)")
# Requests go to this launch, unless the line before them is a launch.
USUAL_LAUNCH = "scripts/launch model:=arm.model source:=simulator"
NODE_LOG = re.compile(r"\[[\d.]+] \[[\w.]+]: ")
# This one searches the network for amplifiers.
NEVER_RUN = re.compile(r"\bsemg\s+devices\b")
SOURCES_WITHOUT_HARDWARE = ("simulator", "replay", "none")
# The simulated arm refuses these parameters.
AMPLIFIER_PARAMETERS = ("channels", "scale")


def commands(page):
    blocks = re.findall(r"^ *```sh\n(.*?)^ *```", page.read_text(), re.S | re.M)
    lines = [line.strip() for block in blocks for line in block.replace("\\\n", "").splitlines()]
    kinds = (SEMG_LINE, LAUNCH_LINE, NODE_LINE, REQUEST_LINE)
    wanted = [line for line in lines if any(kind.match(line) for kind in kinds)]
    return [line for line in wanted if not NEVER_RUN.search(line.partition(" #")[0])]


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if commands(page)]


def run_semg(line, folder):
    # A line that writes under ~ must not touch the real home.
    environment = {**os.environ, "PATH": f"{SEMG.parent}{os.pathsep}{os.environ['PATH']}", "HOME": str(folder)}
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", line],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
        check=False,
    )
    # A reader such as `head` may close the pipe early.
    if done.returncode not in (0, 128 + signal.SIGPIPE):
        pytest.fail(f"{line}\n{done.stderr}", pytrace=False)


def local_arguments(words, folder):
    """A launch line's arguments, changed so that the launch reaches no amplifier and no other host."""
    given = [word.partition(":=") for word in words]
    source = {name: value for name, _, value in given}.get("source", "simulator")
    forced = {
        "source": source if source in SOURCES_WITHOUT_HARDWARE else "simulator",
        "address": "127.0.0.1",
        "port": 0,
        "data_folder": folder / "data",
        "simulator": "none",
    }
    # These are taken out, since an earlier simulator:=gazebo would still make scripts/launch install Gazebo.
    dropped = {*forced, *(() if source in SOURCES_WITHOUT_HARDWARE else AMPLIFIER_PARAMETERS)}
    kept = ["".join(parts) for parts in given if parts[0] not in dropped]
    return kept + [f"{name}:={value}" for name, value in forced.items()]


def expected_nodes(arguments):
    """Every node that the launch starts, since any one of them may refuse an argument."""
    values = {name: value for name, _, value in (word.partition(":=") for word in arguments)}
    nodes = set(CHAIN)
    if values["source"] == "none":
        nodes.remove("driver")
    if values.get("console", "true").lower() in ("true", "yes", "on", "y"):
        nodes.add("console")
    namespace = values.get("namespace", "").strip("/")
    return [f"{namespace}/{node}".lstrip("/") for node in nodes]


@contextlib.contextmanager
def joining_afterwards(ros):
    """DDS finds nodes at once for a client that joins after them, but often takes 3 s for one that was there first."""
    ros.executor.remove_node(ros.node)
    ros.node.destroy_node()
    try:
        yield
    finally:
        ros.node = rclpy.create_node("client", context=ros.context, start_parameter_services=False)
        ros.executor.add_node(ros.node)
        ros.diagnostics = ros.listen(DiagnosticArray, "/diagnostics")


def run_launch(line, folder, requests=()):
    words = shlex.split(LAUNCH_LINE.sub("", line, count=1), comments=True)
    arguments = local_arguments(words, folder)
    nodes = expected_nodes(arguments)
    # Each launch has a graph of its own, so that no earlier one's reports count for it.
    with Graph(folder) as ros:
        with joining_afterwards(ros):
            launch = Launcher(ros, [ROOT / "scripts" / "launch"]).start(*arguments)
            ros.until(lambda: launch.poll() is not None or NODE_LOG.search(launch.log.read_text()), line)
        ros.until(lambda: launch.poll() is not None or all(map(ros.statuses, nodes)), f"the nodes of: {line}")
        for one in requests:
            request(ros, shlex.split(one, comments=True))
        launch.send_signal(signal.SIGINT)
        if launch.wait(PATIENCE_S) != 0:
            pytest.fail(f"{line}\n{launch.log.read_text()}", pytrace=False)


def run_node(line, folder):
    name, *arguments = shlex.split(NODE_LINE.sub("", line, count=1), comments=True)
    assert not any(word.startswith("source:=") for word in arguments), "an amplifier belongs in a `console` block"
    with Graph(folder) as ros:
        node = ros.run(NODES / name, *arguments, cwd=folder)
        ros.until(lambda: ros.diagnostics or (name == "monitor" and node.log.read_text()), line)
        node.send_signal(signal.SIGINT)
        assert node.wait(PATIENCE_S) == 0, node.log.read_text()


def steps(lines):
    """Gives each command with the requests that go to it."""
    found = []
    for are_requests, group in itertools.groupby(lines, lambda line: bool(REQUEST_LINE.match(line))):
        if not are_requests:
            found += [(line, []) for line in group]
            continue
        follows_launch = found and LAUNCH_LINE.match(found[-1][0])
        launch = found.pop()[0] if follows_launch else USUAL_LAUNCH
        found.append((launch, list(group)))
    return found


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    semg("simulate", "-o", folder / "arm")
    semg("train", folder / "arm", "-o", folder / "arm.model")
    return folder


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, prepared, tmp_path):
    # That page makes what the others start from.
    is_first = page.name == "getting-started.md"
    folder = tmp_path if is_first else shutil.copytree(prepared, tmp_path / "reader")
    for line, requests in steps(commands(page)):
        if SEMG_LINE.match(line):
            run_semg(line, folder)
        elif NODE_LINE.match(line):
            run_node(line, folder)
        else:
            run_launch(line, folder, requests)


def test_a_reader_can_follow_all_pages_in_one_folder():
    """These commands refuse to replace what is there."""
    made = [path for page in PAGES for line in commands(page) for path in NEW_PATH.findall(line)]
    assert "arm" in made
    assert [path for path, count in collections.Counter(made).items() if count > 1] == []
