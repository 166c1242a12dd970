//! Coordinates along and across a curve on a surface.
//!
//! They come from the nearest point of the curve. So unlike a chart they serve a ring, and a corner is round on its
//! outside and mitred on its inside.

use crate::geometry::spatial::segment_grid::SegmentGrid;
use crate::geometry::{Frame, Vec3};

/// A polyline with a frame at each point, whose x-axis runs along it.
#[derive(Debug)]
pub struct FramedCurve {
    pub frames: Vec<Frame>,
    pub is_closed: bool,
    /// How far along it each frame lies, and then for a closed one its length.
    distances: Vec<f64>,
    sides: SegmentGrid,
}

/// Where a point lies from a track.
#[derive(Clone, Copy, Debug)]
pub struct CurveCoordinates {
    /// The frames before and after it, and how far it is on the way between them.
    pub between: [usize; 2],
    pub fraction: f64,
    /// The nearest point of the track, and the ways up and to the left there.
    pub foot: Vec3,
    pub up: Vec3,
    pub left: Vec3,
    pub along: f64,
    /// Positive on the left.
    pub across: f64,
    /// How far past the last point it lies, or if negative before the first.
    pub beyond: f64,
}

impl FramedCurve {
    /// It takes at least two `frames`, and serves points within `reach`.
    pub fn new(frames: Vec<Frame>, is_closed: bool, reach: f64) -> Self {
        let side = |k: usize| [k, (k + 1) % frames.len()].map(|end| frames[end].origin);
        let sides: Vec<[Vec3; 2]> = (0..frames.len() - usize::from(!is_closed)).map(side).collect();
        let mut distances = vec![0.0];
        sides.iter().for_each(|[a, b]| distances.push(distances[distances.len() - 1] + (b - a).norm()));
        Self { frames, is_closed, distances, sides: SegmentGrid::new(sides, reach) }
    }

    pub fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    pub fn distance_of(&self, frame: usize) -> f64 {
        self.distances[frame]
    }

    /// The frame at a distance along it.
    pub fn frame_at(&self, along: f64) -> Frame {
        let side = self.distances.partition_point(|distance| *distance <= along).clamp(1, self.distances.len() - 1) - 1;
        let fraction = (along - self.distances[side]) / (self.distances[side + 1] - self.distances[side]);
        let (a, b, fraction) =
            (self.frames[side], self.frames[(side + 1) % self.frames.len()], fraction.clamp(0.0, 1.0));
        Frame::new(a.origin.lerp(&b.origin, fraction), a.z.lerp(&b.z, fraction), a.x.lerp(&b.x, fraction))
    }

    pub fn coordinates_of(&self, point: Vec3) -> Option<CurveCoordinates> {
        let nearest = self.sides.nearest(point)?;
        let (between, fraction) = ([nearest.segment, (nearest.segment + 1) % self.frames.len()], nearest.fraction);
        let [a, b] = between.map(|end| self.frames[end]);
        let (foot, up) = (a.origin.lerp(&b.origin, fraction), a.z.lerp(&b.z, fraction).try_normalize(0.0)?);
        let along =
            self.distances[between[0]] + fraction * (self.distances[between[0] + 1] - self.distances[between[0]]);
        let is_at_end = !self.is_closed
            && (between[0] == 0 && fraction == 0.0 || between[1] + 1 == self.frames.len() && fraction == 1.0);
        let frame = Frame::new(foot, up, a.x.lerp(&b.x, fraction));
        let (local, left) = (frame.local(point), up.cross(&frame.x));
        let (across, beyond) = if is_at_end { (local.y, local.x) } else { (local.xy().norm().copysign(local.y), 0.0) };
        Some(CurveCoordinates { between, fraction, foot, up, left, along, across, beyond })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_a_ring_its_coordinates_are_polar() {
        let frame = |k: u32| Frame::new(Vec3::zeros(), Vec3::z(), Vec3::y()).turned(f64::from(k) / 2.0);
        let frames = (0..720).map(frame).map(|frame| Frame { origin: frame.world(Vec3::y() * -10.0), ..frame });
        let track = FramedCurve::new(frames.collect(), true, 3.0);
        for (angle, radius) in [(0.3_f64, 8.5), (3.0, 12.0), (6.27, 10.5)] {
            let at = track.coordinates_of(Vec3::new(radius * angle.cos(), radius * angle.sin(), 0.7)).unwrap();
            assert!((at.along - 10.0 * angle).abs() < 0.01 && (at.across - (10.0 - radius)).abs() < 1e-3);
        }
        assert!(track.coordinates_of(Vec3::zeros()).is_none());
    }
}
