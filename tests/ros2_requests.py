"""Makes the request of a `ros2` line with rclpy, since the ROS that the tests install has no such command."""

import importlib

import yaml
from rcl_interfaces.srv import ListParameters, SetParameters
from rclpy.parameter import Parameter

from web import ConsoleClient

# The services of the console answer when their work has ended, and a calibration is cued in real time.
WORK_PATIENCE_S = 180


def interface(name):
    package, kind, own_name = name.split("/")
    return getattr(importlib.import_module(f"{package}.{kind}"), own_name)


def set_parameter(ros, node, name, value):
    parameter = Parameter(name, value=yaml.safe_load(value)).to_parameter_msg()
    [result] = ros.call(SetParameters, f"{node}/set_parameters", parameters=[parameter]).results
    assert result.successful, result.reason


def call_console(ros, kind, service, **fields):
    """Asks only once, since the console does one job at a time."""
    url = ros.until(lambda: ros.values("console").get("url"), "the console's address")
    ConsoleClient(ros, url).hears_the_chain()
    client = ros.node.create_client(kind, service)
    ros.until(client.service_is_ready, service)
    # A reply to a later client shows that the console has discovered this one.
    ros.call(ListParameters, "console/list_parameters")
    future = client.call_async(kind.Request(**fields))
    ros.until(future.done, service, patience_s=WORK_PATIENCE_S)
    return future.result()


def call_service(ros, service, type_name, text="{}"):
    kind = interface(type_name)
    fields = yaml.safe_load(text)
    if service.startswith("/console/"):
        reply = call_console(ros, kind, service, **fields)
    else:
        reply = ros.call(kind, service, **fields)
    assert reply.success, reply.message


def publish(ros, topic, type_name, fields):
    """This fails unless a node listens there for that type."""
    kind = interface(type_name)
    ros.publisher(kind, topic).publish(kind(**yaml.safe_load(fields)))


def request(ros, words):
    match words:
        case ["ros2", "param", "set", *arguments]:
            set_parameter(ros, *arguments)
        case ["ros2", "service", "call", *arguments]:
            call_service(ros, *arguments)
        case ["ros2", "topic", "pub", "--once", *arguments]:
            publish(ros, *arguments)
        case _:
            raise ValueError(f"no test runs a line such as: {' '.join(words)}")
