//! Resizing a scanned hole by moving its own wall, so that it keeps its outline and its lips.

use super::HoleKind;
use crate::geometry::{Frame, MARGIN, Moves, Plug, SurfaceView, Vec2, Vec3};
use crate::model::evaluation::placed_feature::PlacedFeature;

/// A mouth that goes straight down by this fraction of the hole's width is a counterbore, and keeps its own size.
const COUNTERBORE: f64 = 0.15;

/// From a hole as it was scanned to the size that it has now.
pub struct Warp {
    frame: Frame,
    /// Half its scanned length and width, and how much each has grown.
    half: Vec2,
    growth: Vec2,
    /// For each end, how far outside the hole the move has died away.
    ledges: [f64; 2],
    depth: f64,
}

impl Warp {
    /// `None` if it has its scanned size.
    pub fn of(hole: &HoleKind, placed: &PlacedFeature) -> Option<Self> {
        let (feature, scanned) = (&placed.instance, placed.instance.as_scanned().size());
        let growth = Some(0.5 * (feature.size() - scanned).xy()).filter(|own| *own != Vec2::zeros())?;
        let ledge = |mouth: super::Mouth| {
            let is_counterbore = mouth.depth > COUNTERBORE * scanned.y && mouth.width > scanned.y;
            if is_counterbore { (0.5 * (mouth.width - scanned.y)).max(1.5 * growth.amax()) } else { f64::INFINITY }
        };
        Some(Self {
            frame: placed.frame(),
            half: 0.5 * scanned.xy(),
            growth,
            ledges: hole.mouths.map(ledge),
            depth: -scanned.z,
        })
    }

    fn step(&self, point: Vec3) -> Vec3 {
        let point = self.frame.local(point);
        let place = point.xy().component_div(&self.half);
        // The corners of a square hole lie beyond its ellipse, and must move in proportion too.
        let beyond = place.amax().max(1.0);
        let left = 1.0 - (beyond - 1.0) * self.half.min() / self.ledges[usize::from(-point.z > 0.5 * self.depth)];
        self.frame.world_vector((place.component_mul(&self.growth) * (left.max(0.0) / beyond)).push(0.0))
    }

    /// The triangles of the base that its margin may move, and two rings more for mending.
    pub fn footprint(&self, base: SurfaceView<'_>, plug: &Plug) -> Vec<u32> {
        let steps = Moves::from_iter(plug.caps.iter().flatten().map(|&vertex| (vertex, self.step(base.point(vertex)))));
        let moved = Vec::from_iter(base.margin(&steps).into_keys().chain(steps.into_keys()));
        let ring = |inner: Vec<u32>, _| {
            base.surface.triangles_touching(inner).into_iter().flat_map(|own| base.triangle(own)).collect()
        };
        base.surface.triangles_touching((0..2).fold(moved, ring))
    }

    /// The moves of a `rim` over the `capped` surface and of its margin; and those of the `wall`, which follows the rim.
    pub fn moves(&self, capped: SurfaceView<'_>, [rim, caps]: [&[u32]; 2], wall: &[(u32, Vec3)]) -> Moves {
        let steps = Moves::from_iter(caps.iter().map(|&vertex| (vertex, self.step(capped.point(vertex)))));
        let mut moves = capped.margin(&steps);
        moves.extend(rim.iter().map(|&vertex| (vertex, capped.glide(vertex, steps[&vertex]))));
        let detours = Vec::from_iter(rim.iter().map(|vertex| (capped.point(*vertex), moves[vertex] - steps[vertex])));
        for &(vertex, point) in wall {
            let weight = |at: Vec3| (at - point).norm_squared().max(f64::MIN_POSITIVE.sqrt()).powi(-2);
            let sum: crate::geometry::Vec4 = detours.iter().map(|&(at, detour)| detour.push(1.0) * weight(at)).sum();
            // Only the lip gives way to the surface; the bore gets its size.
            let outside = self.frame.local(point).xy().component_div(&self.half).norm() - 1.0;
            let share = (outside * self.half.min() / (MARGIN * self.growth.amax())).clamp(0.0, 1.0);
            let detour = sum.xyz() / sum.w;
            let along = self.frame.z * detour.dot(&self.frame.z);
            moves.insert(vertex, self.step(point) + along + (detour - along) * share);
        }
        moves
    }
}
