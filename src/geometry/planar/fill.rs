//! Triangles for loops of vertices. Unlike a general triangulator this uses every vertex, collinear or not, since
//! neighbouring triangles end there.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::geometry::predicates::{breaks_delaunay, is_clearly_ccw};
use crate::geometry::{Triangle, Vec2, corners, edges_of, orientation, polygon_contains, signed_area};

type Corner = (u32, Vec2);

/// Triangles for an anticlockwise ring, with only such diagonals as `may_join` allows, if there are any.
pub fn ears(mut ring: Vec<Corner>, may_join: impl Fn(u32, u32) -> bool) -> Option<Vec<Triangle>> {
    let mut filling = Vec::new();
    while ring.len() >= 3 {
        let ear = (0..ring.len()).find(|&k| is_ear(&ring, k, &may_join))?;
        filling.push(clip(&mut ring, ear));
    }
    Some(filling)
}

fn ear_at(ring: &[Corner], k: usize) -> [Corner; 3] {
    [k, k + 1, k + 2].map(|k| ring[k % ring.len()])
}

fn is_ear(ring: &[Corner], k: usize, may_join: impl Fn(u32, u32) -> bool) -> bool {
    let [(first, a), (middle, b), (last, c)] = ear_at(ring, k);
    // A ring passes twice through each end of a bridge to an island.
    let is_clear = |(vertex, p): Corner| {
        [first, middle, last].contains(&vertex)
            || edges_of([a, b, c]).into_iter().any(|[from, to]| is_clearly_ccw(from, p, to))
    };
    is_clearly_ccw(a, b, c)
        && (3..ring.len()).all(|other| is_clear(ring[(k + other) % ring.len()]))
        && (ring.len() == 3 || may_join(first, last))
}

fn clip(ring: &mut Vec<Corner>, k: usize) -> Triangle {
    let triangle = ear_at(ring, k).map(|(vertex, _)| vertex);
    ring.remove((k + 1) % ring.len());
    triangle
}

/// Delaunay triangles for what lies on the left of `loops`. Their border is always those loops, so a mesh stays
/// closed even where the loops cross themselves and some triangles must lie face down.
pub fn fill(loops: &[Vec<u32>], place: impl Fn(u32) -> Vec2) -> Vec<Triangle> {
    let polygons: Vec<Vec<Vec2>> = loops.iter().map(|ring| ring.iter().map(|&v| place(v)).collect()).collect();
    let areas: Vec<f64> = polygons.iter().map(|polygon| signed_area(polygon)).collect();
    let mut rings: Vec<Vec<Corner>> = loops.iter().map(|ring| ring.iter().map(|&v| (v, place(v))).collect()).collect();
    let rightmost = |k: usize| polygons[k].iter().map(|point| point.x).fold(f64::MIN, f64::max);
    let mut islands: Vec<usize> = (0..loops.len()).filter(|&k| areas[k] < 0.0).collect();
    islands.sort_by(|&a, &b| rightmost(b).total_cmp(&rightmost(a)));
    for island in islands {
        let holds = |&k: &usize| areas[k] > 0.0 && polygon_contains(&polygons[k], polygons[island][0]);
        if let Some(shore) = (0..loops.len()).filter(holds).min_by(|&a, &b| areas[a].total_cmp(&areas[b])) {
            let island = std::mem::take(&mut rings[island]);
            bridge(&mut rings[shore], island);
        }
    }
    let mut triangles = Vec::new();
    for mut ring in rings {
        let mut k = 0;
        while ring.len() >= 3 {
            let size = |k: &usize| {
                let [(first, a), (_, b), (last, c)] = ear_at(&ring, *k);
                (first == last, orientation(a, b, c).abs().to_bits())
            };
            let ear = (k + 1..=k + ring.len()).find(|&k| is_ear(&ring, k, |_, _| true));
            k = ear.or_else(|| (0..ring.len()).min_by_key(size)).unwrap_or(0) % ring.len();
            triangles.push(clip(&mut ring, k));
        }
    }
    make_delaunay(&mut triangles, place);
    triangles
}

/// Joins an island to the ring round it. Islands must come from right to left, so that none is in the way.
fn bridge(ring: &mut Vec<Corner>, mut island: Vec<Corner>) {
    let tip = (0..island.len()).max_by(|&a, &b| island[a].1.x.total_cmp(&island[b].1.x)).unwrap_or(0);
    island.rotate_left(tip);
    let from = island[0].1;
    let is_seen = |&k: &usize| {
        let [(_, before), (vertex, to), (_, after)] = ear_at(ring, k + ring.len() - 1);
        let [left, right] = [orientation(before, to, from) > 0.0, orientation(to, after, from) > 0.0];
        let crosses = |side: usize| {
            let [(first, a), (second, b), _] = ear_at(ring, side);
            first != vertex
                && second != vertex
                && orientation(from, to, a) * orientation(from, to, b) <= 0.0
                && orientation(a, b, from) * orientation(a, b, to) < 0.0
        };
        let is_within = if orientation(before, to, after) > 0.0 { left && right } else { left || right };
        to.x > from.x && is_within && !(0..ring.len()).any(crosses)
    };
    let mut by_distance: Vec<usize> = (0..ring.len()).collect();
    by_distance.sort_by_key(|&k| (ring[k].1 - from).norm_squared().to_bits());
    let shore = by_distance.iter().copied().find(is_seen).unwrap_or(by_distance[0]);
    island.extend([island[0], ring[shore]]);
    ring.splice(shore + 1..shore + 1, island);
}

/// Lawson's flips.
fn make_delaunay(triangles: &mut [Triangle], place: impl Fn(u32) -> Vec2) {
    let sides = |[a, b, c]: Triangle, index: usize| [([a, b], (c, index)), ([b, c], (a, index)), ([c, a], (b, index))];
    let mut beside: FxHashMap<[u32; 2], (u32, usize)> =
        triangles.iter().enumerate().flat_map(|(index, &triangle)| sides(triangle, index)).collect();
    let mut suspects: Vec<[u32; 2]> = triangles.iter().flat_map(|&triangle| edges_of(triangle)).collect();
    let mut budget = Budget::new(64 * triangles.len(), "Delaunay flips in a polygon");
    while let Some([a, b]) = suspects.pop() {
        let (Some(&(c, one)), Some(&(d, other))) = (beside.get(&[a, b]), beside.get(&[b, a])) else { continue };
        let [p, q, r, s] = [a, b, c, d].map(&place);
        let is_new = !beside.contains_key(&[c, d]) && !beside.contains_key(&[d, c]);
        if is_new
            && is_clearly_ccw(r, p, s)
            && is_clearly_ccw(s, q, r)
            && breaks_delaunay([p, q, r, s])
            && budget.spend()
        {
            (triangles[one], triangles[other]) = ([c, a, d], [d, b, c]);
            [[a, b], [b, a]].iter().for_each(|edge| _ = beside.remove(edge));
            beside.extend([one, other].into_iter().flat_map(|index| sides(triangles[index], index)));
            suspects.extend([[c, a], [a, d], [d, b], [b, c]]);
        }
    }
}

/// Fills the anticlockwise `polygon` with triangles whose edges are about `spacing` long. Their new corners are appended to it.
pub fn fill_evenly(polygon: &mut Vec<Vec2>, spacing: f64) -> Vec<Triangle> {
    let rim = polygon.len();
    let mut triangles = fill(&[(0..rim as u32).collect()], |vertex| polygon[vertex as usize]);
    let bounds = crate::geometry::Aabb2::of(polygon.iter().copied());
    let steps = (bounds.size() / spacing).map(|count| (0.6 * count) as i32 + 1);
    let lattice = (-steps.y..=steps.y).flat_map(|row| (-steps.x..=steps.x).map(move |column| (column, row)));
    for (column, row) in lattice {
        let offset = Vec2::new(f64::from(column) + 0.5 * f64::from(row & 1), 0.866 * f64::from(row));
        let point = bounds.centre() + offset * spacing;
        let holds = |&triangle: &Triangle| {
            edges_of(corners(polygon, triangle)).into_iter().all(|[from, to]| orientation(from, to, point) >= 0.0)
        };
        let is_clear = crate::geometry::distance_to_polygon(&polygon[..rim], point) > 0.6 * spacing;
        if let Some(index) = is_clear.then(|| triangles.iter().position(holds)).flatten() {
            let ([a, b, c], new) = (triangles.swap_remove(index), polygon.len() as u32);
            triangles.extend([[a, b, new], [b, c, new], [c, a, new]]);
            polygon.push(point);
        }
        if column == steps.x {
            make_delaunay(&mut triangles, |vertex| polygon[vertex as usize]);
        }
    }
    triangles
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn areas(points: &[Vec2], triangles: &[Triangle]) -> Vec<f64> {
        triangles.iter().map(|&triangle| signed_area(&corners(points, triangle))).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn a_square_with_islands_keeps_its_area_and_all_its_vertices(y in -0.5..0.5, turn in 0.0..6.3) {
            let square = [(-2, -2), (0, -2), (2, -2), (2, 0), (2, 2), (0, 2), (-2, 2), (-2, 0)];
            let mut points: Vec<Vec2> = square.map(|(x, y)| Vec2::new(f64::from(x), f64::from(y))).into();
            for centre in [Vec2::new(-1.0, y), Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.2)] {
                let angles = (0..6).map(|k| turn - f64::from(k) * std::f64::consts::FRAC_PI_3);
                points.extend(angles.map(|angle: f64| centre + Vec2::new(angle.cos(), angle.sin()) * 0.5));
            }
            let loops = [0..8, 8..14, 14..20, 20..26].map(Vec::from_iter);
            let areas = areas(&points, &fill(&loops, |vertex| points[vertex as usize]));
            prop_assert!(areas.len() == 26 + 4 && areas.iter().all(|&area| area > 1e-4));
            prop_assert!((areas.iter().sum::<f64>() - (16.0 - 4.5 * 3_f64.sqrt() * 0.25)).abs() < 1e-12);
        }
    }

    #[test]
    fn an_even_filling_has_triangles_of_the_size_asked_for() {
        let mut disc: Vec<Vec2> = (0..63).map(|k| 0.1 * f64::from(k)).map(|a| Vec2::new(a.cos(), a.sin())).collect();
        let triangles = fill_evenly(&mut disc, 0.1);
        assert!(areas(&disc, &triangles).iter().all(|area| (0.002..0.009).contains(area)));
    }
}
