"""The console with no browser: its services, its guards, and what it does when something fails."""

import contextlib
import fcntl
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import ROOT, load, semg_json
from namespaces import isolated
from rcl_interfaces.srv import GetParameters
from semg_hand.msg import EmgFrame, Intent
from semg_hand.srv import Calibrate, Deploy, Recalibrate, Train
from std_srvs.srv import SetBool, Trigger
from trajectory_msgs.msg import JointTrajectory

from web import QUICK_PLAN, Console, start_chain

TOKEN = "a-token-of-some-length"


def add_model(console, model, name):
    (console.folder / "models").mkdir(exist_ok=True)
    return shutil.copy(model, console.folder / "models" / name)


def test_services_calibrate_train_and_deploy_and_the_hand_stays_stopped(ros):
    intents = ros.listen(Intent, "emg/intent")
    trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
    start_chain(ros, start_enabled=True)
    Console(ros).hears_the_chain()
    assert "no sessions" in ros.call_console(Train, "train").message
    recorded = ros.call_console(
        Calibrate, "calibrate", movements=["hand_close"], repetitions=2, hold_s=2.0, relax_s=0.5
    )
    assert recorded.success, recorded.message
    trained = ros.call_console(Train, "train", session=recorded.session)
    assert trained.accuracy > 0.8, trained
    ros.enable()
    assert ros.call_console(Deploy, "deploy").success
    ros.until(lambda: len(intents) > 10 and ros.values("preprocessor")["model"].endswith(trained.model))
    assert intents[-1].movements == ["rest", "hand_close"]
    assert (ros.values("joint_commander")["enabled"], trajectories) == ("false", [])


def test_stop_gets_through_while_the_console_waits_for_a_file(ros, model):
    ros.start("joint_commander", start_enabled=True)
    console = Console(ros)
    console.until(lambda state: state["chain"]["is_enabled"], "an enabled hand")
    # While this process has a lease on the file, whoever opens it must wait, as on a disk that hangs.
    opened = []
    usual = signal.signal(signal.SIGIO, lambda *_: opened.append(True))
    with ThreadPoolExecutor() as others, open(add_model(console, model, "slow.model")) as file:
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
        deploy = others.submit(console.request, "/api/orders", {"order": "deploy", "model": "slow.model"})
        ros.until(lambda: opened, "the console to open the model")
        state = others.submit(console.request, "/api/state")
        console.order("stop")
        ros.says("joint_commander", "disabled")
        assert not deploy.done(), "the stop waited until the kernel broke the lease"
        assert not state.done()
    signal.signal(signal.SIGIO, usual)


def test_a_moving_hand_is_at_rest_before_a_new_model_decides(ros, model, simulated):
    intents = ros.listen(Intent, "emg/intent")
    trajectories = ros.listen(JointTrajectory, "hand/joint_trajectory")
    moving = {"simulator__movements": ["wrist_flexion", "wrist_extension"], "speed_scale": 0.1, "start_enabled": True}
    start_chain(ros, model=model, **moving)
    console = Console(ros)
    console.hears_the_chain()
    new = add_model(console, model, "new.model")
    semg_json("train", simulated, "--where", "movement=rest,wrist_flexion,wrist_extension", "-o", new)
    ros.until(lambda: trajectories and any(trajectories[-1].points[0].velocities), "motion")
    assert ros.call_console(Deploy, "deploy", model="new.model").success
    ros.until(lambda: len(intents[-1].movements) == 3, "the new model")
    angles = console.get("state")["angles"]
    count = len(intents)
    ros.until(lambda: sum(intent.command.startswith("wrist") for intent in intents[count:]) > 20, "its commands")
    assert console.get("state")["angles"] == angles

    assert "nothing is being recorded" in ros.call_console(Trigger, "redo").message
    assert "no cues" in ros.call_console(Trigger, "cancel").message
    assert abs(ros.call_console(Recalibrate, "recalibrate").rotation_deg) < 23


def test_a_bad_model_is_refused_and_the_old_one_stays(ros, model):
    intents = ros.listen(Intent, "emg/intent")
    nodes = start_chain(ros, model=model)
    console = Console(ros)
    console.hears_the_chain()
    cut = add_model(console, model, "cut.model")
    cut.write_bytes(cut.read_bytes()[:5000])
    assert "damaged" in console.order("deploy", 409, model="cut.model")
    add_model(console, ROOT / "tests" / "fixtures" / "v1" / "default.model", "other arm.model")
    assert "does not fit" in console.order("deploy", 409, model="other arm.model")

    add_model(console, model, "good.model")
    nodes["preprocessor"].kill()
    console.order("deploy", model="good.model")
    assert "preprocessor/set_parameters_atomically does not answer" in console.result("deploy")["error"]
    assert ros.call(GetParameters, "classifier/get_parameters", names=["model"]).values[0].string_value == str(model)
    count = len(intents)
    ros.start("preprocessor", model=model)
    ros.until(lambda: len(intents) > count + 10, "decisions of the old model")


def test_a_page_that_stalls_or_closes_holds_up_no_node_and_loses_no_recording(ros, model):
    start_chain(ros, model=model)
    console = Console(ros)
    console.hears_the_chain()
    with contextlib.ExitStack() as stalled:
        # The answers come to 20 MB, which is more than a socket holds for a client that does not read.
        unread = b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n" * 2000
        for request in [unread, b"GET /api/st"] * 5:
            stalled.enter_context(socket.create_connection(("127.0.0.1", console.port))).sendall(request)
        console.order("calibrate", movements=["hand_close"], **QUICK_PLAN | {"repetitions": 9})
        console.until(lambda state: state["cue"]["step"] >= 2, "two holds")
        decisions = int(ros.values("classifier")["decisions"])
        ros.until(lambda: "no page showed the cues" in console.process.log.read_text(), "a pause")
    assert int(ros.values("classifier")["decisions"]) > decisions + 20
    cue = console.get("state")["cue"]
    assert cue["phase"] == "paused"
    assert ros.call_console(SetBool, "pause", data=False).success
    console.until(lambda state: state["cue"]["step"] >= 5, "more holds")
    console.process.kill()
    [session] = (console.folder / "sessions").iterdir()
    assert semg_json("train", session, "-o", ros.folder / "kept.model")["held_out_accuracy"] > 0.8


def test_it_records_from_a_labs_own_driver_and_ends_cleanly(ros, recording):
    console = Console(ros)
    samples = load(recording)
    sent = []
    raw = ros.publisher(EmgFrame, "emg/raw")
    assert "no signal" in console.order("calibrate", 409, movements=["pinch"], **QUICK_PLAN)

    def send():
        first = 50 * len(sent)
        raw.publish(ros.frame(first, samples[first % len(samples) :][:50]))
        sent.append(console.get("state"))

    ros.until(lambda: sent and sent[-1]["chain"]["signal"], "the signal", send)
    assert "only the simulated arm" in console.order("steer", 409, movement="pinch")
    console.order("calibrate", movements=["pinch"], **QUICK_PLAN)
    ros.until(lambda: (sent[-1]["cue"] or {}).get("step") == 2, "two holds", send)
    console.process.send_signal(signal.SIGINT)
    assert console.process.wait(60) == 0
    [session] = (console.folder / "sessions").iterdir()
    assert "simulated" not in session.name
    assert [one["movement"] for one in semg_json("inspect", session)["movements"]] == ["rest", "pinch"]


@pytest.mark.parametrize("token", ["", TOKEN])
def test_foreign_hosts_and_origins_are_refused(ros, token):
    console = Console(ros, token=token, allowed_hosts=["robot.lab"])
    own = f"localhost:{console.port}"
    stop = {"order": "stop"}
    for host in (own, "robot.lab:80", f"[::1]:{console.port}"):
        assert console.request("/api/orders", stop, Host=host, Origin=f"http://{host}")[0] == 204
    foreign = [{"Host": host} for host in ("evil.example", "localhost.evil.example", "")]
    foreign += [{"Host": own, "Origin": origin} for origin in ("http://evil.example", "null", "http://localhost:1")]
    for headers in foreign:
        for path, posted in (("/", None), ("/api/state", None), ("/api/orders", stop)):
            assert console.request(path, posted, **headers)[0] == 403, headers
    assert console.request("/api/orders", stop, **{"Content-Type": "text/plain"})[0] == 415
    assert "frame-ancestors 'none'" in console.request("/")[2]["Content-Security-Policy"]
    assert console.request("/api/orders", {"order": "launch"})[0] == 422
    assert console.request("/api/orders", {"order": "steer", "movement": "x" * 70_000})[0] == 413


@isolated
def test_it_listens_on_loopback_unless_told_otherwise_and_then_only_with_a_token(ros):
    def is_open_at_another_address(console):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.2", console.port)) == 0

    usual = Console(ros)
    assert not is_open_at_another_address(usual)
    folder = ros.folder / "data"
    assert f"port:={usual.port + 1}" in ros.refusal("console", port=usual.port, data_folder=folder)
    usual.process.terminate()
    usual.process.wait()
    assert "set `token` too" in ros.refusal("console", address="0.0.0.0", data_folder=folder)
    assert "at least 16" in ros.refusal("console", address="0.0.0.0", token="short", data_folder=folder)

    console = Console(ros, "-r", "__node:=guarded", address="0.0.0.0", token=TOKEN)
    assert is_open_at_another_address(console)
    for path, posted in [
        (f"/api/{name}", None) for name in ("setup", "state", "library", "tests/a.csv", "models/a.model")
    ] + [("/api/orders", {"order": "enable", "stops": 0})]:
        for given in ("", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x"):
            assert console.request(path, posted, Authorization=given)[0] == 401
    assert console.get("state")["task"] is None
    assert TOKEN not in str(ros.call(GetParameters, "guarded/get_parameters", names=["token"])) + ros.logs()


def test_it_reads_and_writes_only_inside_its_folder(ros, model, simulated):
    ros.start("driver")
    console = Console(ros)
    secret = ros.folder / "secret.csv"
    secret.write_text("secret")
    for kind in ("models", "sessions", "tests"):
        (console.folder / kind).mkdir()
    (console.folder / "tests" / "link.csv").symlink_to(secret)
    (console.folder / "models" / "link.model").symlink_to(model)
    (console.folder / "sessions" / "link").symlink_to(simulated)
    for path in ("/api/tests/link.csv", "/api/tests/..%2F..%2Fsecret.csv", "/..%2Fsecret.csv", "/../secret.csv"):
        assert console.request(path)[0] == 404
    for name in (str(model), "link.model", "../../secret.csv"):
        console.order("deploy", 409, model=name)
        console.order("delete", 409, model=name)
        console.order("rename", 409, model=name, name="a", person="b")
    assert console.request("/api/models/link.model")[0] == 404
    add_model(console, model, "own.model")
    (console.folder / "models" / "own.model.json").symlink_to(secret)
    console.order("rename", 409, model="own.model", name="a", person="b")
    assert secret.read_text() == "secret"
    for name in (str(simulated), "link", ".."):
        console.order("train", 409, session=name, pipeline="default", without=[])

    console.until(lambda state: state["chain"]["signal"], "the signal")
    console.order("calibrate", movements=["pinch"], **QUICK_PLAN | {"name": "../../../out\nside"})
    [session] = console.get("library")["sessions"]
    assert session.endswith("_out_side")
    console.order("cancel")
    pipeline = str(ROOT / "config" / "pipelines" / "default.yaml")
    shutil.copytree(simulated, console.folder / "sessions" / "copy")
    assert "unknown pipeline" in console.order("train", 409, session="copy", pipeline=pipeline, without=[])
