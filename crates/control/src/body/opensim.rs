//! The built-in hand as an OpenSim 4 model. OpenSim's stock wrist model moves only two digits.

use std::f64::consts::FRAC_PI_2;

use super::capsule::{Capsule, mass_of};
use super::skeleton::{Bone, Skeleton};
use super::xml::{Element, element, leaf, named, numbers};

/// This is how a file says that it is for OpenSim 4.0.
const FORMAT_VERSION: u32 = 40000;
/// OpenSim lists the entries of an inertia matrix in this order.
const INERTIA_ENTRIES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];

/// `orientation` is three turns, about x, y and z of the body.
fn frame(name: &str, parent: &str, translation: [f64; 3], orientation: [f64; 3]) -> Element {
    let place = [
        leaf("socket_parent", parent),
        leaf("translation", numbers(translation)),
        leaf("orientation", numbers(orientation)),
    ];
    named("PhysicalOffsetFrame", name).with(place)
}

/// A ball or a cylinder, which needs a frame of its own.
struct Part {
    position: [f64; 3],
    orientation: [f64; 3],
    geometry: Element,
}

fn geometry(kind: &'static str, radius: f64) -> Element {
    named(kind, "shape").with([leaf("socket_frame", ".."), leaf("radius", radius)])
}

fn ball(position: [f64; 3], radius: f64) -> Part {
    Part {
        position,
        orientation: [0.0; 3],
        geometry: geometry("Sphere", radius),
    }
}

/// OpenSim has no capsule, and its cylinders run along y.
fn parts(shape: &Capsule) -> Vec<Part> {
    let span = shape.span();
    let length = span.norm();
    let start = ball(shape.from, shape.radius);
    if length == 0.0 {
        return vec![start];
    }
    let half_height = leaf("half_height", numbers([length / 2.0]));
    let cylinder = Part {
        position: shape.middle().into(),
        orientation: [span.z.atan2(span.y), 0.0, (-span.x / length).asin()],
        geometry: geometry("Cylinder", shape.radius).with([half_height]),
    };
    vec![start, cylinder, ball(shape.to, shape.radius)]
}

fn body(name: &str, shapes: &[Capsule]) -> Element {
    let mut components = Vec::new();
    for (number, part) in shapes.iter().flat_map(parts).enumerate() {
        let place = frame(
            &format!("part{number}"),
            "..",
            part.position,
            part.orientation,
        );
        let attached = element("attached_geometry").with([part.geometry]);
        components.push(place.with([attached]));
    }
    let mass = mass_of(shapes);
    let inertia = INERTIA_ENTRIES.map(|entry| mass.inertia[entry]);
    named("Body", name).with([
        element("components").with(components),
        leaf("mass", numbers([mass.kilograms])),
        leaf("mass_center", numbers(mass.centre.iter().copied())),
        leaf("inertia", numbers(inertia)),
    ])
}

fn body_path(name: &str) -> String {
    format!("/bodyset/{name}")
}

fn joint(kind: &'static str, name: &str, frames: [Element; 2]) -> Element {
    named(kind, name).with([
        leaf("socket_parent_frame", "on_parent"),
        leaf("socket_child_frame", "on_child"),
        element("frames").with(frames),
    ])
}

/// A pin joint turns about z of its frames.
fn pin(bone: &Bone) -> Element {
    let [x, y, z] = bone.axis;
    let orientation = [(-y).atan2(z), x.asin(), 0.0];
    let frames = [
        frame(
            "on_parent",
            &body_path(&bone.parent),
            bone.origin,
            orientation,
        ),
        frame("on_child", &body_path(&bone.name), [0.0; 3], orientation),
    ];
    let limits = &bone.joint;
    let coordinate = named("Coordinate", &limits.name).with([
        leaf("default_value", limits.neutral),
        leaf("range", numbers([limits.lower, limits.upper])),
        leaf("clamped", true),
    ]);
    joint("PinJoint", &format!("{}_joint", bone.name), frames)
        .with([element("coordinates").with([coordinate])])
}

fn mount() -> Element {
    // In OpenSim, y is up.
    let ground = frame("on_parent", "/ground", [0.0; 3], [-FRAC_PI_2, 0.0, 0.0]);
    let base = frame("on_child", &body_path(Skeleton::BASE), [0.0; 3], [0.0; 3]);
    joint("WeldJoint", "mount", [ground, base])
}

fn set(kind: &'static str, members: Vec<Element>) -> Element {
    named(kind, kind.to_lowercase()).with([element("objects").with(members)])
}

pub fn osim(skeleton: &Skeleton) -> String {
    let mut bodies = vec![body(Skeleton::BASE, &skeleton.base)];
    let mut joints = vec![mount()];
    for bone in &skeleton.bones {
        bodies.push(body(&bone.name, &bone.shapes));
        joints.push(pin(bone));
    }
    let model = named("Model", "semg_hand").with([set("BodySet", bodies), set("JointSet", joints)]);
    element("OpenSimDocument")
        .set("Version", FORMAT_VERSION)
        .with([model])
        .document("The built-in hand of semg_hand: bones and joints, with no muscles.")
}
