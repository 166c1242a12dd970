//! The ways in which a feature can spoil its model.

use std::fmt;

use serde::Serialize;

use super::host_surface::HostSurface;
use crate::geometry::{Vec3, centroid, has_no_area, intersect, is_doubled};

/// Something wrong with a feature's shape. The model is still evaluated and written.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[doc(alias = "defect")]
pub struct Flaw {
    /// What goes wrong.
    pub kind: FlawKind,
    /// Where it first does.
    pub at: [f64; 3],
    /// About the height at which it begins, if the height is its cause.
    pub from_height: Option<f64>,
}

/// The ways in which a feature can spoil its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FlawKind {
    /// The surface doubles back on itself, as when a dent is deeper than the radius of its base.
    Folds,
    /// The feature passes through the opposite wall, or into a part that overhangs it.
    BreaksThrough,
    /// It moves nothing: it lies off the surface, has no vertex to move and may not add any, or is a hole where the
    /// mesh has gaps or passes through itself.
    Vanishes,
    /// Part of its outline lies beyond the border or an edge of the surface, and is missing.
    RunsOff,
    /// It leaves a gap in a mesh that was closed.
    Opens,
    /// Its triangles pass through others.
    CrossesItself,
    /// It leaves a triangle that has no area.
    Degenerate,
    /// One of its solids is missing, since the mesh there has no clear inside, or its edge runs on beyond the solid that it is on.
    NotCombined,
}

impl fmt::Display for FlawKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Folds => "folds the surface",
            Self::BreaksThrough => "breaks through another wall",
            Self::RunsOff => "runs off its face",
            Self::Vanishes => "leaves no mark on the mesh",
            Self::Opens => "opens the mesh",
            Self::CrossesItself => "makes the surface cross itself",
            Self::Degenerate => "leaves a triangle without area",
            Self::NotCombined => "could not be combined with the mesh",
        })
    }
}

impl HostSurface {
    /// What is wrong with one triangle, if anything. `before` gives the corners that a triangle had, if it was there.
    pub fn defect_at(&self, triangle: u32, before: impl Fn(u32) -> Option<[Vec3; 3]>) -> Option<Flaw> {
        let view = self.view();
        let (own, was) = (view.corners(triangle), before(triangle));
        let is_new = |other: u32, test: fn([Vec3; 3], [Vec3; 3]) -> bool| {
            !was.zip(before(other)).is_some_and(|(a, b)| test(a, b))
        };
        let kind = if was == Some(own) || was.is_some_and(has_no_area) {
            return None;
        } else if has_no_area(own) {
            FlawKind::Degenerate
        } else if view.beside(triangle).any(|other| is_doubled(own, view.corners(other)) && is_new(other, is_doubled)) {
            FlawKind::Folds
        } else {
            view.intersecting(self.tree(), own)
                .any(|other| is_new(other, intersect))
                .then_some(FlawKind::CrossesItself)?
        };
        Some(Flaw { kind, at: centroid(own).into(), from_height: None })
    }
}
