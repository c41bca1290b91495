//! The shape that every bone is made of, and its mass. Lengths are in metres.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector3};
use serde::Serialize;

pub type Vector = Vector3<f64>;

/// This is about the density of flesh.
const DENSITY_KG_M3: f64 = 1050.0;
/// A shorter capsule is a ball, and has no direction.
const SHORTEST_M: f64 = 1e-9;

/// A cylinder with round ends; a ball where the two ends are one.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Capsule {
    pub from: [f64; 3],
    pub to: [f64; 3],
    pub radius: f64,
}

pub struct Mass {
    pub kilograms: f64,
    pub centre: Vector,
    /// This is taken about the centre.
    pub inertia: Matrix3<f64>,
}

impl Capsule {
    pub const fn new(from: [f64; 3], to: [f64; 3], radius: f64) -> Self {
        Self { from, to, radius }
    }

    pub fn middle(&self) -> Vector {
        (Vector::from(self.from) + Vector::from(self.to)) / 2.0
    }

    pub fn span(&self) -> Vector {
        Vector::from(self.to) - Vector::from(self.from)
    }

    /// It is taken to be a cylinder of the same radius and volume.
    fn mass(&self) -> Mass {
        let squared_radius = self.radius * self.radius;
        let length = self.span().norm() + 4.0 / 3.0 * self.radius;
        let kilograms = DENSITY_KG_M3 * PI * squared_radius * length;
        let along = self.span().try_normalize(SHORTEST_M).unwrap_or(Vector::z());
        let axial = squared_radius / 2.0;
        let across = (3.0 * squared_radius + length * length) / 12.0;
        let spread = Matrix3::identity() * across + along * along.transpose() * (axial - across);
        Mass {
            kilograms,
            centre: self.middle(),
            inertia: spread * kilograms,
        }
    }
}

impl Mass {
    /// This is the parallel axis theorem.
    fn inertia_about(&self, point: Vector) -> Matrix3<f64> {
        let away = self.centre - point;
        let spread = Matrix3::identity() * away.norm_squared() - away * away.transpose();
        self.inertia + spread * self.kilograms
    }
}

pub fn mass_of(shapes: &[Capsule]) -> Mass {
    let parts: Vec<Mass> = shapes.iter().map(Capsule::mass).collect();
    let kilograms: f64 = parts.iter().map(|part| part.kilograms).sum();
    let moment: Vector = parts.iter().map(|part| part.centre * part.kilograms).sum();
    let centre = moment / kilograms;
    Mass {
        kilograms,
        centre,
        inertia: parts.iter().map(|part| part.inertia_about(centre)).sum(),
    }
}
