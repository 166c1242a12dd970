//! Places where the surface looks like a given feature: a matched filter.
//!
//! It needs no plain ring round them, so it finds siblings that stand close to an edge or to each other.

use nalgebra::{Matrix4, Rotation2, Vector4};
use rayon::prelude::*;

use super::proposals::{Proposal, circle};
use super::surfels::{Surfel, SurfelGrid, facing};
use crate::feature::FormIndex;
use crate::geometry::{Aabb2, Frame, Grid, Vec2, Vec3};
use crate::model::Instance;
use crate::recognition::Selection;

/// The surface is compared this much beyond the feature's length and width, and selected this much beyond them.
const COMPARED: f64 = 1.1;
const SELECTED: f64 = 1.25;
/// A match explains this fraction of what a plane does not, at a height between these times the feature's.
const EXPLAINED: f64 = 0.55;
const HEIGHTS: (f64, f64) = (0.5, 1.7);

struct MatchedFilter {
    grid: Grid,
    heights: Vec<f64>,
    half: Vec2,
    /// The feature's outline, as a multiple of `half` on each bearing of [`circle`].
    reaches: Vec<f64>,
    turns: usize,
}

/// Where the feature stands at `scale` times its length and width.
pub fn places_like(fine: &[Surfel], feature: &Instance, scale: f64) -> Vec<Proposal> {
    let growth = Vec3::new(scale, scale, 1.0);
    let (form, size) = (feature.form().scaled(growth), feature.size().component_mul(&growth));
    let (index, half, rim) = (FormIndex::new(&form), 0.5 * size.xy(), form.rim_points(64));
    let grid = Grid::covering(Aabb2 { low: -half * COMPARED, high: half * COMPARED }, 1600);
    let reach = |way: Vec2| rim.iter().map(|point| point.component_div(&half).dot(&way)).fold(0.0, f64::max);
    let matched_filter = MatchedFilter {
        heights: (0..grid.len()).map(|cell| index.height(grid.node(cell))).collect(),
        reaches: circle().map(reach).collect(),
        turns: (12.0 * half.max() / half.min()).min(48.0) as usize,
        grid,
        half,
    };
    let spacing = (0.3 * half.min()).max(0.1 * half.max());
    let cloud = SurfelGrid::new(fine, spacing, (1.2 * half.max()).hypot(size.z));
    let from = |surfel: &Surfel| {
        let near = cloud.near(surfel.point);
        matched_filter.tried(&near, Frame::facing(surfel.point, facing(&near, surfel.area)?))
    };
    Proposal::distinct(cloud.surfels.par_iter().with_min_len(128).filter_map(from).collect())
}

impl MatchedFilter {
    fn tried(&self, near: &[Surfel], frame: Frame) -> Option<Proposal> {
        let local = near.iter().map(|surfel| (frame.local(surfel.point), frame.local_vector(surfel.area)));
        let points: Vec<(Vec3, f64)> =
            local.filter(|(_, area)| area.z > 0.3 * area.norm()).map(|(point, area)| (point, area.z)).collect();
        let turns = (0..self.turns).map(|k| 360.0 * k as f64 / self.turns as f64);
        let fits = turns.filter_map(|turn| Some((turn, self.fitted(&points, turn)?)));
        let (turn, (strength, base)) = fits.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        let on_base = |place: Vec2| {
            frame.turned(turn).world(place.push(base.dot(&Vec3::new(
                1.0,
                place.x / self.half.x,
                place.y / self.half.y,
            ))))
        };
        let margin = (SELECTED - 1.0) * self.half.max().min(3.0 * self.half.min());
        let outline = circle()
            .zip(&self.reaches)
            .map(|(way, reach)| on_base(way.component_mul(&self.half.add_scalar(margin)) * *reach));
        let middle = Frame { origin: on_base(Vec2::zeros()), ..frame.turned(turn) };
        Some(Proposal {
            frame: middle,
            half: self.half,
            strength,
            selection: Selection::lasso(&Vec::from_iter(outline.map(Into::into))),
            footprint: None,
            peaks: vec![middle.origin],
        })
    }

    /// The fraction that the feature explains on the best plane, and that plane.
    fn fitted(&self, points: &[(Vec3, f64)], turn: f64) -> Option<(f64, Vec3)> {
        let (rotation, mut normal, mut right, mut squares) =
            (Rotation2::new(-turn.to_radians()), Matrix4::zeros(), Vector4::zeros(), 0.0);
        for (point, weight) in points {
            let (place, shares) = (rotation * point.xy(), (rotation * point.xy()).component_div(&self.half));
            if shares.norm_squared() < COMPARED * COMPARED {
                let row = Vector4::new(1.0, shares.x, shares.y, self.heights[self.grid.cell_of(place)]);
                (normal, right) = (normal + row * (row * *weight).transpose(), right + row * (weight * point.z));
                squares += weight * point.z * point.z;
            }
        }
        let is_covered = normal[(0, 0)] > 0.6 * std::f64::consts::PI * self.half.product();
        let solved = is_covered.then(|| normal.cholesky())??.solve(&right);
        let plane = normal.fixed_view::<3, 3>(0, 0).into_owned().cholesky()?.solve(&right.xyz());
        let explained = 1.0 - (squares - solved.dot(&right)) / (squares - plane.dot(&right.xyz()));
        (explained > EXPLAINED && (HEIGHTS.0..HEIGHTS.1).contains(&solved.w)).then(|| (explained, solved.xyz()))
    }
}
