//! Chamfers and fillets in the plane.

use crate::geometry::Vec2;

/// What is done to a corner. With both, the fillet rounds the two corners that the chamfer leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    /// How far from the corner it begins, along either side.
    pub chamfer: f64,
    /// Its radius.
    pub fillet: f64,
}

/// The number of chords that keep within `sag` of an arc.
pub fn chords(radius: f64, angle: f64, sag: f64) -> usize {
    let each = 2.0 * (1.0 - sag / radius).clamp(0.9, 1.0).acos();
    (angle.abs() / each).ceil().clamp(1.0, 1024.0) as usize
}

impl Blend {
    pub const NONE: Self = Self { chamfer: 0.0, fillet: 0.0 };

    /// The points that replace a corner at the origin, from the side along the unit vector `from` to that along `to`.
    /// An arc has `steps` chords.
    pub fn points(self, from: Vec2, to: Vec2, steps: usize) -> Vec<Vec2> {
        if self.chamfer <= 0.0 {
            return rounded(Vec2::zeros(), [from, to], self.fillet, steps);
        }
        let across = (to - from).normalize();
        let first = rounded(from * self.chamfer, [from, across], self.fillet, steps.div_ceil(2));
        [first, rounded(to * self.chamfer, [-across, to], self.fillet, steps.div_ceil(2))].concat()
    }
}

fn rounded(corner: Vec2, [from, to]: [Vec2; 2], radius: f64, steps: usize) -> Vec<Vec2> {
    let half = 0.5 * from.angle(&to);
    let Some(inwards) = (from + to).try_normalize(1e-9).filter(|_| radius > 0.0) else { return vec![corner] };
    let (centre, ends) = (inwards * (radius / half.sin()), [from, to].map(|side| side * (radius / half.tan())));
    let turn = std::f64::consts::PI - 2.0 * half;
    let on_arc = |k: usize| {
        let angle = turn * k as f64 / steps as f64;
        centre + ((ends[0] - centre) * (turn - angle).sin() + (ends[1] - centre) * angle.sin()) / turn.sin()
    };
    [ends[0]].into_iter().chain((1..steps).map(on_arc)).chain([ends[1]]).map(|point| corner + point).collect()
}
