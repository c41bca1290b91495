"""Makes a hand's URDF fit for Gazebo's physics, and gives each of its joints a servo."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring

from semg_simulators.gazebo_meshes import find_meshes

MOST_BYTES = 32_000_000
# For a joint whose URDF gives none, in newton metres or newtons.
DEFAULT_EFFORT = 10.0
# A servo gives its whole effort at this error, in radians or metres.
FULL_ERRORS = {"revolute": 0.5, "continuous": 0.5, "prismatic": 0.01}
# Gazebo locks a joint that rests on its limit, so the stops lie this share of that error further out.
LEEWAY_SHARE = 0.04
# Damping over stiffness. Gazebo solves for damping implicitly, which keeps even the lightest link stable.
SETTLING_S = 0.02
# A joint that reaches its velocity limit runs away, so that limit is put out of reach.
UNREACHED_SPEED = 1000.0
# Gazebo drops a moving link that has no mass, so it gets that of a small marble.
LEAST_MASS_KG = 0.001
GYRATION_RADIUS = 0.01
MOMENTS = ("ixx", "iyy", "izz")


@dataclass(frozen=True)
class Mimic:
    leader: str
    multiplier: float
    offset: float


@dataclass(frozen=True)
class Servo:
    joint: str
    lower: float
    upper: float
    effort: float
    stiffness: float
    damping: float
    mimic: Mimic | None


@dataclass(frozen=True)
class Robot:
    urdf: Element
    servos: list[Servo]
    warnings: list[str]


def read_robot(path: Path) -> Robot:
    try:
        with path.open("rb") as file:
            text = file.read(MOST_BYTES + 1)
        if len(text) > MOST_BYTES:
            raise ValueError(f"it has more than {MOST_BYTES} bytes")
        return prepare_robot(text, path.absolute().parent)
    except OSError as error:
        raise ValueError(f"urdf: {path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"urdf: {path}: {error}") from None


def prepare_robot(text: bytes, folder: Path) -> Robot:
    urdf = parse(text)
    # Another controller's plugin would fight the servos.
    for extension in urdf.findall("gazebo"):
        for plugin in extension.findall("plugin"):
            extension.remove(plugin)
    joints = [joint for joint in urdf.findall("joint") if joint.get("type") in FULL_ERRORS]
    if not joints:
        raise ValueError("it has no revolute, continuous or prismatic joint")
    make_names_distinct(urdf)
    servos = follow_roots([fit_servo(joint) for joint in joints])
    fix_to_world(urdf)
    return Robot(urdf, servos, give_mass(urdf, joints) + find_meshes(urdf, folder))


def parse(text: bytes) -> Element:
    try:
        # An editor may leave blank lines before the declaration.
        urdf = fromstring(text.lstrip())
    except (ParseError, LookupError) as error:
        raise ValueError(f"it is not XML: {error}") from None
    if urdf.tag != "robot":
        raise ValueError(f"its root is <{urdf.tag}>; expected <robot>")
    if any("xacro" in element.tag for element in urdf.iter()):
        raise ValueError("it is xacro; expand it first, with the command `xacro`")
    return urdf


def child(parent: Element, tag: str) -> Element:
    """Makes one if there is none."""
    found = parent.find(tag)
    return SubElement(parent, tag) if found is None else found


def number(element: Element, name: str, default: float) -> float:
    text = element.get(name)
    if text is None:
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"`{name}` of a <{element.tag}> is {text!r}; expected a number")
    return value


def fit_servo(joint: Element) -> Servo:
    """Also changes the joint's limits and damping to suit it."""
    kind = joint.attrib["type"]
    limit = child(joint, "limit")
    effort = abs(number(limit, "effort", 0.0)) or DEFAULT_EFFORT
    limit.set("effort", repr(effort))
    limit.set("velocity", repr(UNREACHED_SPEED))
    lower = -math.inf
    upper = math.inf
    if kind != "continuous":
        lower = number(limit, "lower", 0.0)
        upper = number(limit, "upper", 0.0)
        leeway = LEEWAY_SHARE * FULL_ERRORS[kind]
        limit.set("lower", repr(lower - leeway))
        limit.set("upper", repr(upper + leeway))
    stiffness = effort / FULL_ERRORS[kind]
    dynamics = child(joint, "dynamics")
    damping = max(number(dynamics, "damping", 0.0), stiffness * SETTLING_S)
    dynamics.set("damping", repr(damping))
    # The servo has no integrator, so friction would stop it short.
    dynamics.set("friction", "0")
    return Servo(joint.get("name", ""), lower, upper, effort, stiffness, damping, take_mimic(joint))


def take_mimic(joint: Element) -> Mimic | None:
    """Gazebo's default physics has no such constraint, so the servo stands in for it."""
    mimic = joint.find("mimic")
    if mimic is None:
        return None
    joint.remove(mimic)
    return Mimic(mimic.get("joint", ""), number(mimic, "multiplier", 1.0), number(mimic, "offset", 0.0))


def follow_roots(servos: list[Servo]) -> list[Servo]:
    """A joint that mimics a mimic gets the leader of them all."""
    mimics = {servo.joint: servo.mimic for servo in servos}
    resolved = []
    for servo in servos:
        mimic = servo.mimic
        chain = [servo.joint]
        while mimic:
            if mimic.leader in chain or mimic.leader not in mimics:
                raise ValueError(f"joint `{chain[-1]}` mimics `{mimic.leader}`, which is no moving joint or follows it")
            chain.append(mimic.leader)
            above = mimics[mimic.leader]
            if above is None:
                break
            offset = mimic.multiplier * above.offset + mimic.offset
            mimic = Mimic(above.leader, mimic.multiplier * above.multiplier, offset)
        resolved.append(replace(servo, mimic=mimic))
    return resolved


def make_names_distinct(urdf: Element) -> None:
    """In a URDF a link may have the name of a joint, and in Gazebo it may not."""
    for kind in ("joint", "link"):
        counts = Counter(element.get("name", "") for element in urdf.findall(kind))
        if twice := [name for name, count in counts.items() if count > 1]:
            raise ValueError(f"more than one {kind} is called `{twice[0]}`")
    joints = {joint.get("name") for joint in urdf.findall("joint")}
    for path, key in (("link", "name"), ("joint/parent", "link"), ("joint/child", "link")):
        for element in urdf.findall(path):
            if element.get(key) in joints - {"world"}:
                element.set(key, f"{element.get(key)}__link")


def fix_to_world(urdf: Element) -> None:
    """Or else the hand would fall."""
    children = {element.get("link") for element in urdf.findall("joint/child")}
    roots = [link.get("name", "") for link in urdf.findall("link") if link.get("name") not in children]
    if len(roots) != 1:
        raise ValueError(f"the links {roots} hang on no joint; expected exactly one such")
    if roots != ["world"]:
        SubElement(urdf, "link", name="world")
        joint = SubElement(urdf, "joint", name="fixed_to_world", type="fixed")
        SubElement(joint, "parent", link="world")
        SubElement(joint, "child", link=roots[0])


def give_mass(urdf: Element, moving_joints: list[Element]) -> list[str]:
    """Gives a warning if any link needed it."""
    needing = {child(joint, end).get("link") for joint in moving_joints for end in ("parent", "child")} - {"world"}
    massless = []
    for link in urdf.findall("link"):
        if link.get("name") not in needing:
            continue
        inertial = child(link, "inertial")
        mass_kg = number(child(inertial, "mass"), "value", 0.0)
        inertia = child(inertial, "inertia")
        if min(mass_kg, *(number(inertia, moment, 0.0) for moment in MOMENTS)) <= 0:
            massless.append(link.attrib["name"])
            mass_kg = max(mass_kg, LEAST_MASS_KG)
            child(inertial, "mass").set("value", repr(mass_kg))
            inertia.attrib = dict.fromkeys(MOMENTS, repr(mass_kg * GYRATION_RADIUS**2))
            inertia.attrib |= dict.fromkeys(["ixy", "ixz", "iyz"], "0")
    return [f"the links {massless} have no mass or no inertia, so each is given a little"] if massless else []
