//! The choices that a designer makes for a feature, beyond its dimensions.

use serde::{Deserialize, Serialize};

use crate::feature::Overlap;
use crate::geometry::Vec3;

/// Which way a feature rises from its base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Displacement {
    /// Along the base's normal at every point, so that it wraps round a curved base.
    #[default]
    Normal,
    /// Along the base's normal at its middle, as a drilled hole does.
    Straight,
    /// Along this direction, wherever the feature goes, as a part leaves its mould.
    Direction([f64; 3]),
}

/// How a feature gets into the mesh (Langerak, §4.1.4 and §4.1.5).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[doc(alias = "meshing")]
pub enum Instantiation {
    /// Corresponding if that is within the feature's `tolerance`, and otherwise embedded.
    #[default]
    Automatic,
    /// It moves the vertices that are there.
    Corresponding,
    /// Its area is cut out and its own triangles are stitched in.
    Embedded,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub displacement: Displacement,
    pub instantiation: Instantiation,
    pub overlap: Overlap,
    /// Whether it is reversed end for end.
    pub is_mirrored: bool,
    /// How much of its scan detail shows, from 0 to 1.
    pub detail: f64,
    /// How far the mesh may stray from its exact shape, as a fraction of its height.
    pub tolerance: f64,
}

impl Options {
    pub const DETAILS: (f64, f64) = (0.0, 1.0);
    pub const TOLERANCES: (f64, f64) = (0.0005, 0.1);

    pub fn is_valid(&self) -> bool {
        let is_within = |(low, high): (f64, f64), value: f64| (low..=high).contains(&value);
        is_within(Self::DETAILS, self.detail)
            && is_within(Self::TOLERANCES, self.tolerance)
            && self.displacement.is_valid()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            displacement: Displacement::default(),
            instantiation: Instantiation::default(),
            overlap: Overlap::default(),
            is_mirrored: false,
            detail: 1.0,
            tolerance: 0.01,
        }
    }
}

impl Displacement {
    /// Whether a fixed direction lies within about 15° of a surface that faces `up`, where no chart can be projected along it.
    pub(in crate::model) fn grazes(self, up: Vec3) -> bool {
        matches!(self, Self::Direction(way) if up.dot(&Vec3::from(way).normalize()).abs() < 0.27)
    }

    /// The one direction along which a feature rises, on the side that is `up`; or `None` if it follows the normals.
    pub(in crate::model) fn axis(self, up: Vec3) -> Option<Vec3> {
        match self {
            Self::Normal => None,
            Self::Direction(way) if !self.grazes(up) => {
                Some(Vec3::from(way).normalize() * up.dot(&Vec3::from(way)).signum())
            }
            Self::Straight | Self::Direction(_) => Some(up),
        }
    }

    pub(in crate::model) fn is_valid(&self) -> bool {
        !matches!(self, Self::Direction(way) if !Vec3::from(*way).norm().is_normal())
    }
}
