//! The built-in hand's bones, each with its joint from a profile, for the right or the left side.

use semg_base::error::{Result, bail};
use serde::Serialize;

use super::anatomy::{self, BASE, Chain};
use super::capsule::Capsule;
use crate::hand::Hand;
use crate::joint::Joint;
use crate::profile::Side;

#[derive(Debug, Clone, Serialize)]
pub struct Bone {
    pub name: String,
    pub parent: String,
    pub joint: Joint,
    /// Where the joint lies in the parent's frame.
    pub origin: [f64; 3],
    pub axis: [f64; 3],
    pub shapes: Vec<Capsule>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Skeleton {
    /// The shape of [`Self::BASE`].
    pub base: Vec<Capsule>,
    /// Each comes after its parent.
    pub bones: Vec<Bone>,
}

impl Skeleton {
    pub const BASE: &str = BASE;

    /// The `hand` must be the built-in one, or be based on it.
    pub fn of(hand: &Hand) -> Result<Self> {
        let mut skeleton = Self {
            base: vec![anatomy::MOUNT],
            bones: Vec::new(),
        };
        for chain in anatomy::chains() {
            skeleton.add_chain(chain, hand)?;
        }
        Ok(skeleton)
    }

    fn add_chain(&mut self, chain: Chain, hand: &Hand) -> Result<()> {
        let sign = if hand.side == Side::Left { -1.0 } else { 1.0 };
        let mut parent = chain.root.to_owned();
        let mut origin = chain.origin;
        for segment in chain.segments {
            let mut shapes = segment.shapes;
            for shape in &mut shapes {
                shape.from = mirrored(shape.from, sign);
                shape.to = mirrored(shape.to, sign);
            }
            self.bones.push(Bone {
                name: segment.name.clone(),
                parent,
                joint: find_joint(hand, &segment.joint)?,
                origin: mirrored(origin, sign),
                // A mirror also reverses the sense of a turn.
                axis: mirrored((segment.axis * sign).into(), sign),
                shapes,
            });
            parent = segment.name;
            origin = segment.end.into();
        }
        Ok(())
    }
}

fn mirrored([x, y, z]: [f64; 3], sign: f64) -> [f64; 3] {
    [x, y * sign, z]
}

fn find_joint(hand: &Hand, name: &str) -> Result<Joint> {
    let Some(joint) = hand.joints.iter().find(|joint| joint.name == name) else {
        bail!("only the built-in hand has a body here, and this one lacks its joint `{name}`");
    };
    Ok(joint.clone())
}
