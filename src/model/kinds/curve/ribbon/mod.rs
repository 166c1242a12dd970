//! A profile swept along a curve on its host surface (Langerak, §4.4.1).
//!
//! No one chart holds a ring round a bottle, or both faces of an edge. So the relief is a function of the coordinates
//! along and across the curve, and charts serve only to stitch its triangles in, a stretch at a time.

mod projection;
mod swept_detail;
mod tiling;

use std::sync::Arc;

pub use swept_detail::{SweptDetail, tie_place};

use super::CurveKind;
use crate::feature::{Fillet, Profile};
use crate::geometry::{CurveCoordinates, FramedCurve, Hit, SurfacePoint, SurfaceView, Vec2, Vec3};
use crate::model::Instance;
use crate::model::evaluation::chart_segment::{Atlas, Tile};
use crate::model::evaluation::placed_feature::VertexDisplacement;

/// A swept feature on its host surface.
#[derive(Debug)]
pub struct Ribbon {
    pub track: FramedCurve,
    /// One for each frame of the track.
    sections: Vec<RibbonSection>,
    /// Where its guide's nodes lie on the host surface.
    pub nodes: Vec<Vec3>,
    /// How far it reaches, in half-widths.
    reach: f64,
    is_mirrored: bool,
    /// The way that it rises, unless that is the host surface's normal.
    way: Option<Vec3>,
    detail_field: Option<SweptDetail>,
    pub tiles: Vec<Tile>,
    /// For each section, the tile that the stretch after it lies in.
    tile_of: Vec<usize>,
}

#[derive(Clone, Debug)]
struct RibbonSection {
    half_width: f64,
    height: f64,
    shape: CrossShape,
    seat: u32,
    is_corner: bool,
}

#[derive(Clone, Debug)]
enum CrossShape {
    Profile(Arc<Profile>),
    Fillet(Fillet),
}

impl CrossShape {
    /// Its fraction of the height, at so many half-widths across and beyond an end.
    fn height(&self, across: f64, beyond: f64) -> f64 {
        match self {
            Self::Profile(profile) => profile.capped(across, beyond),
            Self::Fillet(fillet) => fillet.height(across),
        }
    }

    /// How fast the host surface rises away from the curve.
    fn slope(&self) -> f64 {
        if let Self::Fillet(fillet) = self { fillet.slope } else { 0.0 }
    }
}

impl Ribbon {
    /// A value between those of the sections on either side.
    fn blended(&self, at: &CurveCoordinates, value: impl Fn(&RibbonSection) -> f64) -> f64 {
        let [before, after] = at.between.map(|k| value(&self.sections[k]));
        before + at.fraction * (after - before)
    }

    pub fn height(&self, at: &CurveCoordinates) -> f64 {
        self.blended(at, |section| section.height)
    }

    /// The half-width and the height at its middle.
    pub fn size(&self) -> Vec2 {
        let middle = &self.sections[self.sections.len() / 2];
        Vec2::new(middle.half_width, middle.height)
    }

    /// From the way across the track to that across the profile, in half-widths.
    fn scale(&self, at: &CurveCoordinates) -> f64 {
        (if self.is_mirrored { -1.0 } else { 1.0 }) / self.blended(at, |section| section.half_width)
    }

    pub fn covers(&self, point: Vec3) -> bool {
        self.track.coordinates_of(point).is_some_and(|at| (at.across.hypot(at.beyond) * self.scale(&at)).abs() <= 1.0)
    }

    fn displacement_of(&self, point: Vec3, at: &CurveCoordinates) -> Option<VertexDisplacement> {
        let (scale, along) = (self.scale(at), at.along / self.track.length());
        let (across, beyond) = (at.across * scale, at.beyond * scale.abs());
        if across.abs().max(beyond.abs()) > self.reach {
            return None;
        }
        let (slide, misfit) = self
            .detail_field
            .as_ref()
            .map_or_else(Default::default, |detail_field| detail_field.at(along, across, beyond));
        let fraction = self
            .blended(at, |section| section.shape.height(across + slide.y, beyond + slide.x * f64::from(beyond != 0.0)));
        let mut height = self.height(at) * (fraction + misfit);
        if matches!(self.sections[at.between[0]].shape, CrossShape::Fillet(_)) {
            // A scanned edge is never quite sharp, and the arc must not take on its nicks.
            let faces = self.blended(at, |section| section.shape.slope()) * at.across.abs();
            height -=
                ((point - at.foot).dot(&at.up) - faces) * (1.0 - across.abs()).max(0.0) * f64::from(beyond == 0.0);
        }
        let rise = self.way.unwrap_or(at.up) * height;
        let vector = rise + at.left.cross(&at.up) * (slide.x / scale.abs()) + at.left * (slide.y / scale);
        Some(VertexDisplacement { vector, rise, height, sheet: 0 })
    }

    /// Its border: two loops for a ring, and otherwise one.
    pub fn rims(&self) -> Vec<Vec<Vec3>> {
        let rims = [0, 1].map(|side| self.tiles.iter().flat_map(|tile| &tile.rims[side]).copied().collect::<Vec<_>>());
        let [mut right, left] = rims;
        if self.track.is_closed {
            return vec![right, left];
        }
        right.extend(left.into_iter().rev().chain(right.first().copied()));
        vec![right]
    }
}

/// Where a swept feature's guide lies before it has settled on its host surface.
pub struct CurvePlacement<'a> {
    pub curve: &'a CurveKind,
    pub feature: &'a Instance,
    pub model_from_feature: &'a dyn Fn(Vec3) -> Vec3,
    pub seat: Hit,
    pub is_mirrored: bool,
    pub way: Option<Vec3>,
}

impl Atlas for Ribbon {
    fn tiles(&self) -> &[Tile] {
        &self.tiles
    }

    fn displacement_at(&self, view: SurfaceView<'_>, surface_point: SurfacePoint) -> Option<VertexDisplacement> {
        let point = surface_point.point(view);
        let at = self.track.coordinates_of(point)?;
        // The far side of a thin wall is as near, but it is on no chart.
        self.tiles[self.tile_of[at.between[0]]].chart.place_of(view, surface_point)?;
        self.displacement_of(point, &at)
    }

    /// The point so far along from its middle, so far to the left, and so high.
    fn model_from_feature(&self, point: Vec3) -> Vec3 {
        let frame = self.track.frame_at(0.5 * self.track.length() + point.x);
        frame.world(Vec3::new(0.0, point.y, point.z))
    }
}
