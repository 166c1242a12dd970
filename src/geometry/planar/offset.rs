//! Moving a polygon's sides outwards or inwards, with sharp corners.

use crate::geometry::{Vec2, cross};

/// Each corner of `polygon` once its sides have moved `distance` to their right. A side that shrinks to nothing on the
/// way leaves both its ends on one point, so the count stays the same. Sides that are not neighbours may cross.
pub fn offset_loop(polygon: &[Vec2], distance: f64) -> Vec<Vec2> {
    let count = polygon.len();
    if distance == 0.0 || count < 3 {
        return polygon.to_vec();
    }
    let ways = Vec::from_iter((0..count).map(|k| (polygon[(k + 1) % count] - polygon[k]).normalize()));
    let start = |side: usize, by: f64| polygon[side] + Vec2::new(ways[side].y, -ways[side].x) * by;
    let meeting = |before: usize, after: usize, by: f64| {
        let (own, turn) = (start(after, by), cross(ways[before], ways[after]));
        if turn.abs() < 1e-9 { own } else { own - ways[after] * (cross(ways[before], own - start(before, by)) / turn) }
    };
    let mut sides = Vec::from_iter(0..count);
    while sides.len() > 3 {
        // The fraction of the distance at which a side's length, which changes evenly, comes to zero.
        let lifetime = |k: usize| {
            let [before, side, after] = [k + sides.len() - 1, k, k + 1].map(|k| sides[k % sides.len()]);
            let [then, now] =
                [0.0, distance].map(|by| (meeting(side, after, by) - meeting(before, side, by)).dot(&ways[side]));
            let is_kept = now > 1e-9 * distance.abs() || ways[before].dot(&ways[after]) < -1.0 + 1e-9;
            (!is_kept).then(|| (then / (then - now), k))
        };
        let Some((_, first)) = (0..sides.len()).filter_map(lifetime).min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        sides.remove(first);
    }
    let corner = |k: usize| {
        let next = sides.partition_point(|&side| side < k);
        meeting(sides[(next + sides.len() - 1) % sides.len()], sides[next % sides.len()], distance)
    };
    (0..count).map(corner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_corner_goes_once_the_sides_have_moved_past_it() {
        let cut = [(0.0, 0.0), (10.0, 0.0), (10.0, 9.0), (9.0, 10.0), (0.0, 10.0)].map(|(x, y)| Vec2::new(x, y));
        let inner = offset_loop(&cut, -3.0);
        let wanted = [(3.0, 3.0), (7.0, 3.0), (7.0, 7.0), (7.0, 7.0), (3.0, 7.0)].map(|(x, y)| Vec2::new(x, y));
        assert!(inner[2] == inner[3] && inner.iter().zip(wanted).all(|(got, own)| (got - own).norm() < 1e-12));
        assert!((offset_loop(&cut, 1.0)[2] - Vec2::new(11.0, 8.0 + 2_f64.sqrt())).norm() < 1e-12);
    }
}
