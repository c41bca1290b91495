"""Real node processes on a DDS domain of their own, and an rclpy client beside them."""

import itertools
import os
import signal
import subprocess
import time

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from helpers import INSTALLED
from rcl_interfaces.srv import ListParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile
from semg_hand.msg import EmgFrame, Intent
from std_srvs.srv import SetBool

NODES = INSTALLED / "lib" / "semg_hand"
DEEP = QoSProfile(depth=20000)
# Far more than anything takes, so that only a fault reaches it.
PATIENCE_S = 60
# A calibration is cued in real time.
WORK_PATIENCE_S = 180
LOG_NUMBERS = itertools.count()
DOMAINS = itertools.cycle(np.roll(range(20, 100), os.getpid()).tolist())


def ros_arguments(parameters):
    def text(value):
        return str(value).lower() if isinstance(value, bool) else str(value)

    return [word for name, value in parameters.items() for word in ("-p", f"{name.replace('__', '.')}:={text(value)}")]


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


class Graph:
    def __init__(self, folder):
        self.folder, self.processes, self.domain = folder, [], next(DOMAINS)
        self.environment = {**os.environ, "ROS_DOMAIN_ID": str(self.domain), "ROS_LOG_DIR": str(folder)}
        self.context = rclpy.Context()
        rclpy.init(context=self.context, domain_id=self.domain)
        self.node = rclpy.create_node("client", context=self.context, start_parameter_services=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.diagnostics = self.listen(DiagnosticArray, "/diagnostics")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.send_signal(signal.SIGCONT)
            process.terminate()
        for process in self.processes:
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()
        self.let_peers_leave()
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)
        assert "panicked" not in self.logs()

    def let_peers_leave(self):
        """Fast DDS has crashed on closing just after its peers. One that was killed lingers, so this has a limit."""
        deadline = time.monotonic() + 1
        while len(self.node.get_node_names()) > 1 and time.monotonic() < deadline:
            time.sleep(0.02)

    def run(self, *command, **options):
        log = self.folder / f"{next(LOG_NUMBERS)}.out"
        with log.open("w") as output:
            words = list(map(str, command))
            process = subprocess.Popen(words, env=self.environment, stdout=output, stderr=output, **options)
        process.log = log
        self.processes.append(process)
        return process

    def start(self, name, *arguments, **parameters):
        """A parameter's `__` stands for a dot."""
        return self.run(NODES / name, "--ros-args", *arguments, *ros_arguments(parameters))

    def refusal(self, name, *arguments, **parameters):
        process = self.start(name, *arguments, **parameters)
        assert process.wait(PATIENCE_S) == 1
        assert "panicked" not in process.log.read_text()
        self.processes.remove(process)
        return process.log.read_text()

    def logs(self):
        return "\n".join(process.log.read_text() for process in self.processes)

    def listen(self, kind, topic, qos=DEEP):
        received = []
        self.node.create_subscription(kind, topic, received.append, qos)
        return received

    def publisher(self, kind, topic, subscribers=1, qos=DEEP):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(lambda: publisher.get_subscription_count() >= subscribers, f"subscribers on {topic}")
        return publisher

    def until(self, condition, what="", meanwhile=None, every_s=0.05, patience_s=PATIENCE_S):
        """Spins until `condition` gives something true, which it returns, calling `meanwhile` at a steady pace."""
        due = time.monotonic()
        deadline = due + patience_s
        while not (found := condition()):
            if time.monotonic() > deadline or any((process.poll() or 0) > 0 for process in self.processes):
                states = {status.name: status.message for array in self.diagnostics for status in array.status}
                exits = [process.poll() for process in self.processes]
                raise TimeoutError(f"waited for {what}\n{self.logs()}\n{states}\nexit statuses: {exits}")
            if meanwhile and time.monotonic() >= due:
                meanwhile()
                due = max(due + every_s, time.monotonic() - 0.1)
            self.executor.spin_once(timeout_sec=0.005)
        return found

    def statuses(self, name, since=0):
        return [status for array in self.diagnostics[since:] for status in array.status if status.name == f"/{name}"]

    def values(self, name):
        """Those of a node's last report, once one has come."""
        last = self.until(lambda: self.statuses(name), f"{name} to report")[-1]
        return {pair.key: pair.value for pair in last.values}

    def says(self, name, text, **options):
        """Waits for a node to report `text` from now on."""
        since = len(self.diagnostics)

        def said():
            return [status for status in self.statuses(name, since) if text in status.message]

        return self.until(said, f"{name} to say {text!r}", **options)[0]

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready, name)
        # A reply is lost if the server has not yet discovered the client, so ask again until one comes.
        futures = []
        self.until(
            lambda: any(future.done() for future in futures),
            name,
            meanwhile=lambda: futures.append(client.call_async(kind.Request(**fields))),
            every_s=5,
        )
        self.node.destroy_client(client)
        return next(future.result() for future in futures if future.done())

    def call_console(self, kind, name, **fields):
        """Asks only once, since the console does one job at a time, and answers when that has ended."""
        client = self.node.create_client(kind, f"console/{name}")
        self.until(client.service_is_ready, name)
        # A reply to a later client shows that the console has discovered this one.
        self.call(ListParameters, "console/list_parameters")
        future = client.call_async(kind.Request(**fields))
        self.until(future.done, name, patience_s=WORK_PATIENCE_S)
        return future.result()

    def enable(self, is_enabled=True, namespace=""):
        assert self.call(SetBool, f"{namespace}/hand/enable", data=is_enabled).success

    def stamped(self, message, age_s=0.0):
        now_ns = self.node.get_clock().now().nanoseconds - int(age_s * 1e9)
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(now_ns, 10**9)
        return message

    def frame(self, first, samples, rate_hz=1000.0):
        values = np.asarray(samples, dtype=np.float32)
        frame = EmgFrame(first_sample=first, sample_rate_hz=rate_hz, channels=values.shape[1])
        frame.samples.frombytes(values.tobytes())
        return self.stamped(frame)

    def intent(self, command, effort=1.0, age_s=0.0):
        return self.stamped(Intent(movement=command, confidence=1.0, command=command, effort=effort), age_s)

    def decoding(self, model, namespace=""):
        """Starts the preprocessor and the classifier, and waits until frames get through both.

        Returns the publisher of raw frames and the list of intents. The stream that follows must start after a gap.
        """
        remap = ("-r", f"__ns:={namespace or '/'}")
        self.start("classifier", *remap, model=model)
        self.start("preprocessor", *remap, model=model)
        intents, raw = self.listen(Intent, f"{namespace}/emg/intent"), self.publisher(EmgFrame, f"{namespace}/emg/raw")
        return raw, intents

    def warm_up(self, raw, intents, window, rate_hz=1000.0):
        """Sends `window` until an intent comes back, which proves every link. Returns a sample number past a gap."""
        firsts = itertools.count(0, 2 * len(window))
        sent = []

        def send():
            sent.append(next(firsts))
            raw.publish(self.frame(sent[-1], window, rate_hz))

        self.until(lambda: intents and intents[-1].last_sample >= sent[-1], "the first intent", send, every_s=0.3)
        intents.clear()
        return next(firsts)
