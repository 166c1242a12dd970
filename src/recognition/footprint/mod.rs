//! Which triangles of a scan are one detail, and what that stands on, without any type and without a plain ring.
//!
//! The [`relief`] at each of several scales gives [`cores`]. Each gets a [`collar`], a [`ground`] that is fitted to that,
//! and a [`survey`] of how far its walls go and how clearly it stands out.

mod axis;
mod cell_graph;
mod cell_sets;
mod collar;
mod cores;
mod finder;
mod ground;
mod relief;
mod settling;
mod survey;

pub use cores::Core;
pub use finder::Finder;
use ground::Ground;
use survey::Clarity;

use crate::geometry::{Frame, SurfaceView, Vec2, Vec3};

/// A detail that is deeper than this fraction of its radius was drilled or moulded along one direction.
const DEEP: f64 = 0.6;
/// With this much closure and support, it has a ring of plain surface.
const PLAIN_RING: (f64, f64) = (0.98, 0.4);

#[derive(Clone, Debug)]
pub struct Footprint {
    /// At its middle, and facing as its base does.
    pub frame: Frame,
    /// The way that it rises, or that it opens.
    pub axis: Vec3,
    /// That of its core, and the unit of its ground.
    pub radius: f64,
    /// About the distance from its core at which its walls have ended.
    pub step: f64,
    /// 1 if it is raised, and −1 if it is sunk.
    pub sign: f64,
    /// Vertices, ascending: its own, those round it that lie on its base, and all that were looked at.
    pub own: Vec<u32>,
    pub plain: Vec<u32>,
    pub around: Vec<u32>,
    /// Its longest border.
    pub outline: Vec<Vec3>,
    /// If it is long, it is only a stretch of the whole.
    pub course: Option<Course>,
    pub clarity: Clarity,
    /// Whether the designer has said that its base is flat or round.
    pub is_shape_chosen: bool,
    ground: Ground,
    /// The corners of a loop round it.
    hull: Vec<Vec2>,
    /// The sum of its plain points, which tells whether a surface is still the one that it was found on.
    checksum: Vec3,
}

/// Where a groove or a rib passes.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub at: Vec3,
    pub along: Vec3,
    pub half_width: f64,
}

impl Footprint {
    /// The point of its base that lies above or below `point`.
    pub fn beneath(&self, point: Vec3) -> Vec3 {
        let place = self.frame.local(point).xy() / self.radius;
        self.frame.world(place.push(self.ground.height(place)) * self.radius)
    }

    /// A convex loop on its base, round it and a margin.
    pub fn surround(&self) -> Vec<Vec3> {
        self.hull.iter().map(|place| self.beneath(self.frame.world(place.push(0.0)))).collect()
    }

    /// Its height, or its depth, roughly.
    pub fn depth(&self) -> f64 {
        self.ground.depth * self.radius
    }

    pub fn is_deep(&self) -> bool {
        self.ground.depth > DEEP
    }

    #[cfg(feature = "app")]
    pub fn triangles(&self, view: SurfaceView<'_>) -> Vec<[Vec3; 3]> {
        let is_own = |&triangle: &u32| view.triangle(triangle).iter().all(|own| self.own.binary_search(own).is_ok());
        let touching = view.surface.triangles_touching(self.own.iter().copied());
        touching.into_iter().filter(is_own).map(|triangle| view.corners(triangle)).collect()
    }

    pub fn has_plain_ring(&self) -> bool {
        self.clarity.closure > PLAIN_RING.0 && self.clarity.support > PLAIN_RING.1 && !self.clarity.is_repeated
    }

    pub fn is_on(&self, view: SurfaceView<'_>) -> bool {
        self.around.last().is_some_and(|&last| (last as usize) < view.points.len())
            && self.plain.iter().map(|&vertex| view.point(vertex)).sum::<Vec3>() == self.checksum
    }
}
