//! Other grooves or ribs that cross a swept feature or end on it, and that must outlast its deletion.

use super::flanks::Flanks;
use crate::geometry::{CurveCoordinates, Hit, SurfaceView, Vec3, smoothstep};

/// In half-widths: the step between samples of a flank, and how far they go on past an end.
const STEP: f64 = 0.125;
const OVERRUN: f64 = 3.0;
/// A flank's relief counts from this fraction of the feature's height on.
const FAINT_RELIEF: f64 = 0.06;
/// From this fraction on, it counts wholly.
const PLAIN_RELIEF: f64 = 0.25;
/// A branch's foot reaches this many samples beyond what counts.
const FOOT: usize = 4;
/// A branch may cross at up to this slope, 56°, from square.
const GREATEST_SLANT: f64 = 1.5;
/// It is sought in this many steps each way.
const SLANTS: i32 = 6;

/// The relief along both flanks, as fractions of the feature's height.
pub struct Branches {
    /// On the right and on the left.
    sides: [Vec<f64>; 2],
    half_width: f64,
    /// How many half-widths out they were measured.
    out: f64,
    /// Where the first sample lies and how far apart they are, in half-widths.
    first: f64,
    step: f64,
    is_closed: bool,
}

impl Branches {
    /// `seats` are triangles along the feature.
    pub fn of(view: SurfaceView<'_>, seats: &[u32], flanks: &Flanks, out: f64, height: f64) -> Self {
        let (track, half_width) = (&flanks.track, flanks.half_width);
        let first = if track.is_closed { 0.0 } else { -OVERRUN };
        let span = track.length() / half_width - 2.0 * first;
        let (count, floor) = ((span / STEP).ceil(), FAINT_RELIEF + 2.0 * flanks.roughness() / height.abs());
        let side = |sign: f64| {
            let start = view.nearest_among(seats.iter().copied(), track.frames[0].origin);
            let fraction = |seat: &mut u32, k: usize| {
                let along = (first + k as f64 * span / count) * half_width;
                let beyond = along - along.clamp(0.0, track.length());
                let frame = track.frame_at(along);
                let probe = |height: f64| frame.world(Vec3::new(beyond, sign * out * half_width, height));
                // From the level of the base, a groove's wall is nearer than its floor.
                let lower = |hit: Hit, _| view.nearest_from(hit.triangle, probe(frame.local(hit.point).z));
                let hit = (0..3).fold(view.nearest_from(*seat, probe(0.0)), lower);
                *seat = hit.triangle;
                // On the inside of a corner, one stretch's flank lies on the next stretch.
                let at = track.coordinates_of(hit.point).filter(|at| flanks.remoteness(at) > 0.8 * out);
                Some(at.map_or(0.0, |at| flanks.height(hit.point, &at) / height).max(0.0))
            };
            let fractions: Vec<f64> =
                (0..count as usize).scan(start.map_or(seats[0], |hit| hit.triangle), fraction).collect();
            let peak_near = |k: usize| {
                fractions.iter().take(k + FOOT + 1).skip(k.saturating_sub(FOOT)).copied().fold(0.0, f64::max)
            };
            (0..fractions.len())
                .map(|k| fractions[k] * smoothstep((peak_near(k) - floor) / (PLAIN_RELIEF - FAINT_RELIEF)))
                .collect()
        };
        Self { sides: [side(-1.0), side(1.0)], half_width, out, first, step: span / count, is_closed: track.is_closed }
    }

    fn on_flank(&self, side: usize, along: f64) -> f64 {
        let (fractions, place) = (&self.sides[side], (along - self.first) / self.step);
        let sample = |k: f64| {
            let k = if self.is_closed { k.rem_euclid(fractions.len() as f64) } else { k };
            fractions.get(k as usize).copied().unwrap_or(0.0)
        };
        let (before, fraction) = (place.floor(), place - place.floor());
        sample(before) * (1.0 - fraction) + sample(before + 1.0) * fraction
    }

    /// Their fraction of the height at a place. What shows on both flanks runs straight through, and what shows on one
    /// runs out at the feature's middle.
    pub fn fraction(&self, at: &CurveCoordinates) -> f64 {
        let (along, across) = ((at.along + at.beyond) / self.half_width, at.across / self.half_width);
        let through = |k: i32| {
            let slope = GREATEST_SLANT * f64::from(k) / f64::from(SLANTS);
            let [right, left] = [-self.out, self.out].map(|flank| along + slope * (flank - across));
            self.on_flank(0, right).min(self.on_flank(1, left))
        };
        let ending = self.on_flank(usize::from(across > 0.0), along) * smoothstep(across.abs() / self.out);
        (-SLANTS..=SLANTS).map(through).fold(ending, f64::max)
    }
}
