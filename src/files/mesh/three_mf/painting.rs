//! What a designer has painted in a slicer (supports, seams, colours), carried over to new triangles.
//!
//! A triangle's paint is a tree, written as hexadecimal digits from right to left. A digit's low two bits count the sides
//! that are halved. If any are, its high bits name the corner to count from, and the children follow, the last one first.
//! If none is, they are the state; a 3 there means that further digits give it, up to the first that is not F.

use crate::geometry::{Aabb3, Bvh, Vec3, centroid, edges_of, longest_edge, nearest_in_triangle};

/// The attributes of PrusaSlicer, and those of Bambu Studio and OrcaSlicer.
pub const ATTRIBUTES: [&str; 8] = [
    "custom_supports",
    "custom_seam",
    "mmu_segmentation",
    "fuzzy_skin",
    "paint_supports",
    "paint_seam",
    "paint_color",
    "paint_fuzzy_skin",
];
/// The state of what is not painted.
pub const BARE: &str = "0";
const DEEPEST: usize = 64;
/// No triangle is halved to less than this fraction of its length, however large it is.
const FINEST_FRACTION: f64 = 1.0 / 2048.0;

/// Some triangles, as the pieces that have one state each.
pub struct Painting<'a> {
    pieces: Vec<Piece<'a>>,
    bvh: Bvh,
    /// The length down to which borders are followed.
    finest: f64,
}

#[derive(Clone, Copy)]
struct Piece<'a> {
    corners: [Vec3; 3],
    state: &'a str,
}

/// The children of a triangle that has so many `sides` halved, counted from its corner `first`.
fn children(corners: [Vec3; 3], sides: u32, first: usize) -> Vec<[Vec3; 3]> {
    let [a, b, c] = [0, 1, 2].map(|k| corners[(first + k) % 3]);
    let [ab, bc, ca] = edges_of([a, b, c]).map(|[from, to]| 0.5 * (from + to));
    match sides {
        1 => vec![[a, b, bc], [bc, c, a]],
        2 => vec![[a, ab, ca], [ab, b, ca], [b, c, ca]],
        _ => vec![[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]],
    }
}

/// Reads one tree off the end of `digits`, and returns what is left of those.
fn decode<'a>(digits: &'a str, corners: [Vec3; 3], depth: usize, pieces: &mut Vec<Piece<'a>>) -> Option<&'a str> {
    let digit = digits.chars().next_back()?.to_digit(16).filter(|_| depth < DEEPEST)?;
    let (sides, rest) = (digit & 3, &digits[..digits.len() - 1]);
    if sides > 0 {
        let own = children(corners, sides, digit as usize >> 2);
        return own.into_iter().rev().try_fold(rest, |rest, child| decode(rest, child, depth + 1, pieces));
    }
    let start = if digit >> 2 == 3 { rest.trim_end_matches(['F', 'f']).len().checked_sub(1)? } else { rest.len() };
    let (rest, state) =
        digits.split_at_checked(start).filter(|(_, state)| state.bytes().all(|own| own.is_ascii_hexdigit()))?;
    pieces.push(Piece { corners, state });
    Some(rest)
}

impl<'a> Painting<'a> {
    /// Of triangles with their digits. One whose digits make no sense counts as bare.
    pub fn of(triangles: impl Iterator<Item = ([Vec3; 3], &'a str)>, finest: f64) -> Self {
        let mut pieces = Vec::new();
        for (corners, digits) in triangles {
            let before = pieces.len();
            if decode(digits.trim(), corners, 0, &mut pieces) != Some("") {
                pieces.splice(before.., [Piece { corners, state: BARE }]);
            }
        }
        Self { bvh: Bvh::new(pieces.len(), |own| Aabb3::of(pieces[own as usize].corners)), pieces, finest }
    }

    /// The digits of a new triangle, every point of which takes the nearest paint. It comes from the triangle `source`.
    pub fn on(&self, corners: [Vec3; 3], source: [Vec3; 3]) -> String {
        let reach =
            corners.iter().map(|&own| (nearest_in_triangle(source, own) - own).norm()).fold(self.finest, f64::max);
        let near = Vec::from_iter(self.bvh.near(&Aabb3::of(corners).grown(reach)).map(|own| self.pieces[own as usize]));
        encode(corners, &near, self.finest.max(FINEST_FRACTION * longest_edge(corners)))
    }
}

fn encode(corners: [Vec3; 3], pieces: &[Piece<'_>], finest: f64) -> String {
    let (middle, length) = (centroid(corners), longest_edge(corners));
    let distances = Vec::from_iter(pieces.iter().map(|own| (nearest_in_triangle(own.corners, middle) - middle).norm()));
    let Some((least, nearest)) = distances.iter().zip(pieces).min_by(|a, b| a.0.total_cmp(b.0)) else {
        return BARE.into();
    };
    let radius = corners.iter().map(|own| (own - middle).norm()).fold(0.0, f64::max);
    // No other can be the nearest to any of its points.
    let rivals = distances.iter().zip(pieces).filter(|(distance, _)| **distance <= least + radius + radius.min(*least));
    let rivals = Vec::from_iter(rivals.map(|(_, own)| *own));
    if length <= finest || rivals.iter().all(|own| own.state == nearest.state) {
        return nearest.state.into();
    }
    let facing = |corner: usize| (corners[(corner + 1) % 3] - corners[(corner + 2) % 3]).norm().to_bits();
    let apex = (0..3).max_by_key(|&corner| facing(corner)).unwrap_or(0);
    let halves = Vec::from_iter(children(corners, 1, apex).into_iter().map(|half| encode(half, &rivals, finest)));
    let is_one_state = halves[0] == halves[1] && rivals.iter().any(|own| own.state == halves[0]);
    if is_one_state { halves[0].clone() } else { format!("{}{:X}", halves.concat(), apex << 2 | 1) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::area_vector;

    fn area_in(state: &str, corners: [Vec3; 3], digits: &str) -> f64 {
        let painting = Painting::of([(corners, digits)].into_iter(), 1.0);
        painting.pieces.iter().filter(|own| own.state == state).map(|own| area_vector(own.corners).norm()).sum()
    }

    #[test]
    fn paint_keeps_its_area_on_other_triangles() {
        let [a, b, c] = [Vec3::zeros(), 8.0 * Vec3::x(), 8.0 * Vec3::y()];
        // Of four quarters, the one at the first corner has the state 4, and half of the next has the sixth extruder.
        let digits = "43C01003";
        assert_eq!([area_in("4", [a, b, c], digits), area_in("3C", [a, b, c], digits)], [8.0, 4.0]);
        let (painting, within) = (Painting::of([([a, b, c], digits)].into_iter(), 0.05), Vec3::new(1.0, 2.0, 0.0));
        let thirds = [[a, b, within], [within, b, c], [c, a, within]].map(|own| (own, painting.on(own, [a, b, c])));
        for (state, wanted) in [("4", 8.0), ("3C", 4.0), (BARE, 20.0)] {
            let area: f64 = thirds.iter().map(|(own, digits)| area_in(state, *own, digits)).sum();
            assert!((area - wanted).abs() < 0.05, "{state}: {area}");
        }
        assert_eq!(painting.on([a, 3.0 * Vec3::x(), 3.0 * Vec3::y()], [a, b, c]), "4");
    }
}
