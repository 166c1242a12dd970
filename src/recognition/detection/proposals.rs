//! Places that are worth a search.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::geometry::{Aabb2, Frame, SurfaceView, Vec2, Vec3};
use crate::recognition::Selection;
use crate::recognition::footprint::Footprint;

/// A stroke across a long detail is so many of its half-widths long each way.
const STROKE: f64 = 1.8;

#[derive(Clone, Debug)]
pub struct Proposal {
    /// At its middle, on the base.
    pub frame: Frame,
    /// Half its length and width, without the margin.
    pub half: Vec2,
    /// From 0 to 1.
    pub strength: f64,
    pub selection: Selection,
    /// Points of its surface.
    pub peaks: Vec<Vec3>,
    pub footprint: Option<Arc<Footprint>>,
}

impl Proposal {
    pub fn of(view: SurfaceView<'_>, footprint: Footprint) -> Self {
        let (frame, footprint) = (footprint.frame, Arc::new(footprint));
        let selection = match footprint.course {
            Some(course) => Selection::across(course.at.into(), course.along.into(), STROKE * course.half_width),
            None => Selection::of_footprint(view, footprint.clone()),
        };
        let half = 0.5 * Aabb2::of(footprint.outline.iter().map(|&point| frame.local(point).xy())).size();
        Self {
            frame,
            half,
            strength: footprint.clarity.overall(),
            selection,
            peaks: Vec::new(),
            footprint: Some(footprint),
        }
    }

    /// One that holds both.
    pub fn joined(self, other: Self) -> Self {
        let offset = other.frame.origin - self.frame.origin;
        let frame = Frame { origin: self.frame.origin + 0.5 * offset, ..self.frame };
        let half = Vec2::repeat(self.radius().max(other.radius()) + 0.5 * offset.norm());
        Self { frame, half, selection: self.selection.with(other.selection), footprint: None, ..self }
    }

    pub fn radius(&self) -> f64 {
        self.half.max()
    }

    /// The strongest of each group that means one thing, the strongest first.
    pub fn distinct(mut all: Vec<Self>) -> Vec<Self> {
        all.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let mut kept: Vec<Self> = Vec::new();
        for next in all {
            let repeats = |known: &Self| {
                let half = known.half.sup(&Vec2::repeat(next.half.min()));
                let offset = known.frame.local(next.frame.origin).component_div(&half.push(half.min()));
                offset.norm() < 0.7 && (1.0 / 1.7..1.7).contains(&(known.radius() / next.radius()))
            };
            if !kept.iter().any(repeats) {
                kept.push(next);
            }
        }
        kept
    }
}

/// Points round the unit circle.
pub fn circle() -> impl Iterator<Item = Vec2> {
    (0..32).map(|k| (f64::from(k) + 0.5) * TAU / 32.0).map(|angle| Vec2::new(angle.cos(), angle.sin()))
}
