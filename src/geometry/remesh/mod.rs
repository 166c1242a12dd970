//! Changing the triangles of a part of a surface, and leaving the surface itself where it is.

mod cutter;
mod editable;
mod thinning;
mod untangling;

pub use cutter::Cutter;
pub use editable::{Edge, Editable};
pub use thinning::Thinning;

use super::{Triangle, Vec2, cross};

/// A triangle flatter than this, as height over base, has no area to speak of.
const FLAT: f64 = 1e-7;

/// Whether the way from `a` through `b` to `c` turns left by more than rounding.
fn is_turning(a: Vec2, b: Vec2, c: Vec2) -> bool {
    cross(b - a, c - a) > FLAT * (b - a).norm_squared().max((c - a).norm_squared())
}

/// Triangles for an anticlockwise ring of vertices, with only such diagonals as `may_join` allows. Unlike a general
/// triangulator it uses every vertex, collinear or not, since neighbouring triangles end there.
fn ears(mut ring: Vec<(u32, Vec2)>, may_join: impl Fn(u32, u32) -> bool) -> Option<Vec<Triangle>> {
    let mut filling = Vec::new();
    while ring.len() >= 3 {
        let ear = |k: usize| [k, k + 1, k + 2].map(|k| ring[k % ring.len()]);
        let is_ear = |&k: &usize| {
            let [(first, a), (_, b), (last, c)] = ear(k);
            let is_outside = |p: Vec2| [(a, b), (b, c), (c, a)].iter().any(|&(from, to)| is_turning(from, p, to));
            is_turning(a, b, c)
                && (3..ring.len()).all(|other| is_outside(ring[(k + other) % ring.len()].1))
                && (ring.len() == 3 || may_join(first, last))
        };
        let k = (0..ring.len()).find(is_ear)?;
        filling.push(ear(k).map(|(corner, _)| corner));
        ring.remove((k + 1) % ring.len());
    }
    Some(filling)
}
