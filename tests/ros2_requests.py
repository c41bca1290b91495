"""Makes the request of a `ros2` line with rclpy, since the ROS that the tests install has no such command."""

import importlib

import yaml
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from web import ConsoleClient


def interface(name):
    package, kind, own_name = name.split("/")
    return getattr(importlib.import_module(f"{package}.{kind}"), own_name)


def set_parameter(ros, node, name, value):
    parameter = Parameter(name, value=yaml.safe_load(value)).to_parameter_msg()
    [result] = ros.call(SetParameters, f"{node}/set_parameters", parameters=[parameter]).results
    assert result.successful, result.reason


def call_service(ros, service, type_name, text="{}"):
    kind = interface(type_name)
    fields = yaml.safe_load(text)
    if service.startswith("/console/"):
        url = ros.until(lambda: ros.values("console").get("url"), "the console's address")
        ConsoleClient(ros, url).hears_the_chain()
        reply = ros.call_console(kind, service.removeprefix("/console/"), **fields)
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
