"""Makes a hand's URDF fit for Gazebo's physics, and gives each of its joints a servo."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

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
LEAST_INERTIA = 1e-7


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
    servos = [fit_servo(joint) for joint in joints]
    check_mimics(servos)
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
    return Servo(joint.get("name", ""), lower, upper, effort, stiffness, damping, take_mimic(joint))


def take_mimic(joint: Element) -> Mimic | None:
    """Gazebo's default physics has no such constraint, so the servo stands in for it."""
    mimic = joint.find("mimic")
    if mimic is None:
        return None
    joint.remove(mimic)
    return Mimic(mimic.get("joint", ""), number(mimic, "multiplier", 1.0), number(mimic, "offset", 0.0))


def check_mimics(servos: list[Servo]) -> None:
    names = [servo.joint for servo in servos]
    for servo in servos:
        if servo.mimic and servo.mimic.leader not in names:
            raise ValueError(f"joint `{servo.joint}` mimics `{servo.mimic.leader}`, which is no moving joint")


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
        if number(child(inertial, "mass"), "value", 0.0) <= 0:
            massless.append(link.attrib["name"])
            child(inertial, "mass").set("value", repr(LEAST_MASS_KG))
            inertia = child(inertial, "inertia").attrib
            inertia.update(dict.fromkeys(["ixx", "iyy", "izz"], repr(LEAST_INERTIA)))
            inertia.update(dict.fromkeys(["ixy", "ixz", "iyz"], "0"))
    return [f"the links {massless} have no mass, so each is given {LEAST_MASS_KG} kg"] if massless else []


def find_meshes(urdf: Element, folder: Path) -> list[str]:
    """Gives each mesh its whole path, since Gazebo reads the URDF in another folder. Warns of those that lack."""
    missing = []
    for link in urdf.findall("link"):
        for part in list(link):
            mesh = part.find("geometry/mesh")
            if mesh is None or mesh.get("filename", "").startswith("model://"):
                continue
            name = mesh.get("filename", "")
            if path := next((path for path in places_of(name, folder) if path.is_file()), None):
                mesh.set("filename", str(path))
            else:
                missing.append(name)
                link.remove(part)
    return [f"these meshes were not found, and are left out: {sorted(set(missing))}"] if missing else []


def places_of(name: str, folder: Path) -> list[Path]:
    if not name.startswith("package://"):
        return [folder / name.removeprefix("file://")]
    package, _, inner = name.removeprefix("package://").partition("/")
    try:
        return [Path(get_package_share_directory(package)) / inner]
    except (PackageNotFoundError, ValueError):
        # The package is not installed, but the URDF usually lies within its sources.
        return [above / inner for above in (folder, *folder.parents)]
