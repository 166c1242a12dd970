//! What is looked at, beyond the preferences that outlast the program.

use bevy::prelude::*;

use crate::geometry::Vec3 as Point;
use crate::model::{Shape, ShapeHit};

/// Which surface of the model is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Showing {
    Shape,
    Base,
    Scan,
}

/// How the selected feature is cut.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    pub is_across: bool,
    /// From its middle, as a fraction of its size.
    pub offset: f64,
    pub is_true_to_scale: bool,
}

/// A plane square to one of the model's axes, of which one side is not drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clip {
    pub axis: usize,
    pub position: f64,
    pub hides_higher: bool,
}

impl Clip {
    /// Towards the side that is not drawn.
    pub fn normal(self) -> Point {
        Point::ith(self.axis, if self.hides_higher { 1.0 } else { -1.0 })
    }

    pub fn point(self) -> Point {
        Point::ith(self.axis, self.position)
    }

    pub fn hides(self, point: Point) -> bool {
        (point - self.point()).dot(&self.normal()) > 0.0
    }
}

/// The first point of a shape that is drawn along a line of sight.
pub fn first_seen(shape: &Shape, clip: Option<Clip>, eye: Point, sight: Point) -> Option<ShapeHit> {
    let to_plane = |clip: Clip| (clip.position - eye[clip.axis]) / sight[clip.axis];
    let skipped = clip.filter(|own| own.hides(eye)).map_or(0.0, to_plane);
    let hit = shape.cast(eye + sight * skipped, sight).filter(|_| skipped >= 0.0 && skipped.is_finite())?;
    (!clip.is_some_and(|own| own.hides(hit.point))).then_some(ShapeHit { distance: hit.distance + skipped, ..hit })
}

#[derive(Resource, Default)]
pub struct Viewing {
    pub is_base_alone: bool,
    /// While a key is held, the scan shows as it was read.
    pub is_comparing: bool,
    /// Whether a cloud shows as the surface that was estimated for it.
    pub joins_points: bool,
    pub hides_helpers: bool,
    pub cut: Option<Cut>,
    pub clip: Option<Clip>,
    /// The STEP export that is being set up.
    pub step: Option<crate::files::Export>,
    /// The height at which a map's colours are full, if the designer has set that.
    pub range: Option<f64>,
}

impl Viewing {
    pub fn toggle_section(&mut self) {
        self.cut = self.cut.xor(Some(Cut::default()));
    }

    pub fn showing(&self) -> Showing {
        match (self.is_comparing, self.is_base_alone) {
            (true, _) => Showing::Scan,
            (_, true) => Showing::Base,
            _ => Showing::Shape,
        }
    }
}
