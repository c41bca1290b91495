//! Reads the joints of a URDF, and holds a profile to their limits.

use std::f64::consts::PI;
use std::path::Path;

use roxmltree::Node;
use semg_base::error::{Context, Result, bail, ensure};
use semg_base::limits::MAX_SETTINGS_BYTES;
use semg_base::{files, names, xml};

use crate::hand::Hand;

const MAX_URDF_BYTES: u64 = 8 * MAX_SETTINGS_BYTES;
/// A profile may pass the URDF's limits by this much, since either may have been rounded.
const ROUNDING: f64 = 1e-6;

/// A joint that can be commanded: neither fixed nor a mimic.
pub struct UrdfJoint {
    pub(super) name: String,
    pub(super) child_link: String,
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) speed: Option<f64>,
}

pub fn read_urdf(path: &Path) -> Result<Vec<UrdfJoint>> {
    let text = files::read_text(path, MAX_URDF_BYTES)?;
    parse(&text).in_file(path)
}

fn parse(text: &str) -> Result<Vec<UrdfJoint>> {
    let document = xml::parse(text)?;
    let robot = document.root_element();
    ensure!(
        robot.has_tag_name("robot"),
        "its root is <{}>; expected <robot>",
        robot.tag_name().name()
    );
    let is_xacro = text.contains("${") || robot.descendants().any(is_xacro_element);
    ensure!(
        !is_xacro,
        "it is xacro; expand it first, with: xacro FILE > hand.urdf"
    );
    let mut joints = Vec::new();
    for node in robot.children() {
        if is_commanded_joint(node) {
            joints.push(read_joint(node)?);
        }
    }
    ensure!(!joints.is_empty(), "it has no joint that moves");
    Ok(joints)
}

fn is_xacro_element(node: Node) -> bool {
    let namespace = node.tag_name().namespace();
    namespace.is_some_and(|namespace| namespace.contains("xacro"))
}

fn is_commanded_joint(node: Node) -> bool {
    let moves = matches!(
        node.attribute("type"),
        Some("revolute" | "prismatic" | "continuous")
    );
    node.has_tag_name("joint") && moves && xml::child(node, "mimic").is_none()
}

fn read_joint(node: Node) -> Result<UrdfJoint> {
    let is_endless = node.attribute("type") == Some("continuous");
    let default_limit = if is_endless { PI } else { 0.0 };
    let child_link = child_attribute(node, "child", "link");
    Ok(UrdfJoint {
        name: node.attribute("name").unwrap_or_default().into(),
        child_link: child_link.unwrap_or_default().into(),
        lower: read_limit(node, "lower")?.unwrap_or(-default_limit),
        upper: read_limit(node, "upper")?.unwrap_or(default_limit),
        speed: read_limit(node, "velocity")?.filter(|speed| *speed > 0.0),
    })
}

fn child_attribute<'a>(node: Node<'a, '_>, child: &str, key: &str) -> Option<&'a str> {
    xml::child(node, child)?.attribute(key)
}

fn read_limit(joint: Node, key: &str) -> Result<Option<f64>> {
    let Some(text) = child_attribute(joint, "limit", key) else {
        return Ok(None);
    };
    let Ok(limit) = text.trim().parse() else {
        let name = joint.attribute("name").unwrap_or_default();
        bail!("joint `{name}`: `{key}` is `{text}`; expected a number");
    };
    Ok(Some(limit))
}

/// Refuses a profile that names a joint which the URDF cannot be commanded on, or that allows more
/// than the URDF does.
pub fn check_against(hand: &Hand, joints: &[UrdfJoint]) -> Result<()> {
    for own in &hand.joints {
        let name = &own.name;
        let Some(urdf) = joints.iter().find(|joint| joint.name == *name) else {
            let known = joints.iter().map(|joint| &joint.name);
            return Err(names::unknown("joint", name, known));
        };
        ensure!(
            own.lower >= urdf.lower - ROUNDING && own.upper <= urdf.upper + ROUNDING,
            "the profile lets `{name}` go from {} to {}; the URDF, from {} to {}",
            own.lower,
            own.upper,
            urdf.lower,
            urdf.upper
        );
        let speed = urdf.speed.unwrap_or(f64::MAX);
        ensure!(
            own.max_speed <= speed + ROUNDING,
            "the profile lets `{name}` move at {} rad/s; the URDF, at {speed}",
            own.max_speed
        );
    }
    Ok(())
}
