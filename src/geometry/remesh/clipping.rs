//! Cutting out the part of a surface that some loops enclose, with a margin.

use rustc_hash::FxHashMap;

use crate::geometry::{
    Aabb3, Bvh, Mesh, MeshTopology, SegmentGrid, SurfaceView, Triangle, Vec3, corners, edges_of, is_collapsed,
};

/// Each round halves the edges near the loops, so this brings one a million margins long down to size.
const MOST_ROUNDS: usize = 40;

/// What lies within `margin` of `loops`, and whatever that encloses within `bounds`. Its border runs evenly along
/// the loops, however coarse the triangles are.
pub fn within_loops(view: SurfaceView<'_>, loops: &[Vec<Vec3>], margin: f64, bounds: Aabb3) -> Mesh {
    let sides = Vec::from_iter(loops.iter().flat_map(|own| own.windows(2).map(|ends| [ends[0], ends[1]])));
    let (grid, tree) =
        (SegmentGrid::new(sides.clone(), 3.0 * margin), Bvh::new(sides.len(), |side| Aabb3::of(sides[side as usize])));
    let beyond = |point: Vec3| grid.nearest(point).map_or(3.0 * margin, |own| own.distance) - margin;
    let near = Vec::from_iter(view.triangles_meeting(&bounds).into_iter().map(|own| view.triangle(own)));
    let (mut points, mut triangles) = (view.points.to_vec(), near);
    for _ in 0..MOST_ROUNDS {
        let is_long = |[a, b]: [Vec3; 2]| {
            let (length, middle) = ((a - b).norm(), 0.5 * (a + b));
            let reach = Aabb3::of([middle]).grown(length + margin);
            (length > 0.7 * margin && tree.near(&reach).any(|side| Aabb3::of(sides[side as usize]).meets(&reach)))
                .then_some(middle)
        };
        if !split(&mut points, &mut triangles, is_long) {
            break;
        }
    }
    let first_cut = points.len();
    let crossing = |[a, b]: [Vec3; 2]| {
        let (inner, outer) = if beyond(a) < 0.0 { (a, b) } else { (b, a) };
        let halve = |share: f64, k: i32| {
            if beyond(inner.lerp(&outer, share + 0.5_f64.powi(k))) < 0.0 { share + 0.5_f64.powi(k) } else { share }
        };
        (beyond(inner) < 0.0 && beyond(outer) >= 0.0)
            .then(|| inner.lerp(&outer, (1..12).fold(0.0, halve).clamp(0.02, 0.98)))
    };
    split(&mut points, &mut triangles, crossing);

    let surface = MeshTopology::from_triangles(points.len(), triangles);
    let is_band = |triangle: u32| {
        let mut old = surface.triangles[triangle as usize].into_iter().filter(|&own| (own as usize) < first_cut);
        old.all(|own| beyond(points[own as usize]) < 0.0)
    };
    let (mut sides, mut kept) = (vec![None; surface.triangles.len()], Vec::new());
    for seed in 0..surface.triangles.len() as u32 {
        if sides[seed as usize].is_none() {
            let piece = surface.flood_triangles(&[seed], |other| is_band(other) == is_band(seed));
            let mut all = piece.iter().flat_map(|&own| corners(&points, surface.triangles[own as usize]));
            let is_kept = is_band(seed) || all.all(|point| bounds.distance_to(point) == 0.0);
            piece.into_iter().for_each(|own| sides[own as usize] = Some(is_kept));
        }
    }
    // The far side of a thin wall may lie as near to the loops, but does not hang together with them.
    let mut is_left = Vec::from_iter(sides.into_iter().map(|own| own == Some(true)));
    let cut = SurfaceView { surface: &surface, points: &points };
    for hit in loops.iter().filter_map(|own| cut.nearest(*own.first()?)) {
        let seeds = Vec::from_iter(is_left[hit.triangle as usize].then_some(hit.triangle));
        for own in surface.flood_triangles(&seeds, |other| is_left[other as usize]) {
            is_left[own as usize] = false;
            kept.push(surface.triangles[own as usize]);
        }
    }
    Mesh::from_parts(points, kept)
}

/// Splits every edge at the point that `place` gives for it, if any. Returns whether there was one.
fn split(points: &mut Vec<Vec3>, triangles: &mut Vec<Triangle>, place: impl Fn([Vec3; 2]) -> Option<Vec3>) -> bool {
    let (count, mut middles) = (points.len(), FxHashMap::default());
    let mut waiting = std::mem::take(triangles);
    while let Some(own) = waiting.pop() {
        let mut middle = |k: usize| {
            let [a, b] = edges_of(own)[k];
            let ends = [a.min(b), a.max(b)];
            let known = *middles.entry(ends).or_insert_with(|| {
                let point = ((ends[1] as usize) < count).then(|| place(ends.map(|end| points[end as usize])))??;
                points.push(point);
                Some(points.len() as u32 - 1)
            });
            Some((k, known?, (points[a as usize] - points[b as usize]).norm().to_bits()))
        };
        match [middle(0), middle(1), middle(2)].into_iter().flatten().max_by_key(|own| own.2) {
            Some((k, middle, _)) => {
                let [a, b, c] = [0, 1, 2].map(|step| own[(k + step) % 3]);
                waiting.extend([[a, middle, c], [middle, b, c]].into_iter().filter(|&half| !is_collapsed(half)));
            }
            None => triangles.push(own),
        }
    }
    points.len() > count
}
