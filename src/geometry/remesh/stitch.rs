//! Putting together changes that were made apart from one another to the same large triangles.
//!
//! Each change leaves a remainder of every flat face that it shares with another. The remainders are dropped, their
//! borders are added up, and what is left of the face is triangulated once for all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{
    Frame, SurfaceView, Triangle, Vec3, area_vector, border_of, corners, edges_of, renumbered, triangulate_within,
};

/// New triangles for a part of a surface.
pub struct Replacement<'a> {
    /// The surface's triangles that they stand for.
    pub region: &'a [u32],
    pub view: SurfaceView<'a>,
    /// For each of its vertices, the surface's own that it is.
    pub originals: Vec<Option<u32>>,
}

/// All replacements as one.
#[derive(Default)]
pub struct Stitched {
    /// Each vertex's replacement, and its number there.
    pub sources: Vec<(usize, u32)>,
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
}

impl Stitched {
    /// Without the vertices of remainders that are gone, such as a corner that one replacement kept and another moved.
    fn compacted(self) -> Self {
        let (used, triangles) = renumbered(self.triangles);
        let (sources, points) =
            used.into_iter().map(|own| (self.sources[own as usize], self.points[own as usize])).unzip();
        Self { sources, points, triangles }
    }
}

/// The triangles of the regions that lie in one plane, of which some are in several regions.
struct Face {
    plane: Frame,
    triangles: Vec<u32>,
    /// What the replacements add to its border, and with a negative count what they take from it.
    changes: Vec<([u32; 2], i32)>,
}

/// `None` if they are not apart after all, or share a face that has a seam. `precision` is that of the surface.
pub fn stitch(
    view: SurfaceView<'_>,
    parts: &[Replacement<'_>],
    is_seam: impl Fn([u32; 2]) -> bool,
    precision: f64,
) -> Option<Stitched> {
    let (mut faces, face_of) = shared_faces(view, parts, precision);
    let (mut whole, mut numbers) = (Stitched::default(), FxHashMap::default());
    let mut remainders: Vec<Vec<(usize, Vec<Triangle>)>> = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let mut number = |(vertex, (&point, original)): (u32, (&Vec3, &Option<u32>))| {
            let next = whole.points.len() as u32;
            let original = original.filter(|&own| view.point(own) == point);
            let number = original.map_or(next, |own| *numbers.entry(own).or_insert(next));
            if number == next {
                whole.points.push(point);
                whole.sources.push((index, vertex));
            }
            number
        };
        let own = Vec::from_iter((0..).zip(part.view.points.iter().zip(&part.originals)).map(&mut number));
        let mut touched = Vec::from_iter(part.region.iter().filter_map(|triangle| face_of.get(triangle).copied()));
        touched.sort_unstable();
        touched.dedup();
        let mut left = Vec::from_iter(touched.into_iter().map(|face| (face, Vec::new())));
        for &triangle in &part.view.surface.triangles {
            let points = corners(part.view.points, triangle);
            let remainder = left.iter_mut().find(|(face, _)| lies_in(faces[*face].plane, points, precision));
            remainder.map_or(&mut whole.triangles, |(_, own)| own).push(corners(&own, triangle));
        }
        remainders.push(left);
    }
    // A vertex that every replacement has moved or dropped still has its place in the sums, where it must cancel.
    let (mut points, kept) = (whole.points.clone(), whole.points.len() as u32);
    let mut border = |triangles: &mut dyn Iterator<Item = u32>| {
        let mut number = |vertex: u32| {
            *numbers.entry(vertex).or_insert_with(|| {
                points.push(view.point(vertex));
                points.len() as u32 - 1
            })
        };
        Vec::from_iter(border_of(triangles.map(|own| view.triangle(own))).into_iter().map(|ends| ends.map(&mut number)))
    };
    for (part, (face, remainder)) in
        parts.iter().zip(remainders).flat_map(|(part, own)| own.into_iter().map(move |own| (part, own)))
    {
        let before = border(&mut part.region.iter().copied().filter(|triangle| face_of.get(triangle) == Some(&face)));
        faces[face].changes.extend(before.into_iter().map(|ends| (ends, -1)));
        faces[face].changes.extend(border_of(remainder.into_iter()).into_iter().map(|ends| (ends, 1)));
    }
    let sides = Vec::from_iter(faces.iter().map(|face| border(&mut face.triangles.iter().copied())));
    for (face, sides) in faces.iter().zip(sides) {
        let edges = FxHashSet::from_iter(face.triangles.iter().flat_map(|&triangle| edges_of(view.triangle(triangle))));
        let has_seam = edges.iter().any(|&[a, b]| a < b && edges.contains(&[b, a]) && is_seam([a, b]));
        let border = Some(face.border(&sides, &points, precision)?).filter(|_| !has_seam)?;
        border.iter().flatten().all(|&vertex| vertex < kept).then_some(())?;
        whole.triangles.extend(triangulate_within(&border, |vertex| face.plane.local(points[vertex as usize]).xy())?);
    }
    // A vertex that comes within rounding of a side may have split it in only one of its two faces.
    let region = |triangles: &[u32]| border_length(view.points, triangles.iter().map(|&own| view.triangle(own)));
    let gain = |part: &Replacement<'_>| {
        border_length(part.view.points, part.view.surface.triangles.iter().copied()) - region(part.region)
    };
    let mut all = Vec::from_iter(parts.iter().flat_map(|part| part.region).copied());
    all.sort_unstable();
    all.dedup();
    let wanted = region(&all) + parts.iter().map(gain).sum::<f64>();
    ((border_length(&whole.points, whole.triangles.iter().copied()) - wanted).abs() < precision)
        .then(|| whole.compacted())
}

fn border_length(points: &[Vec3], triangles: impl Iterator<Item = Triangle>) -> f64 {
    border_of(triangles).into_iter().map(|[a, b]| (points[a as usize] - points[b as usize]).norm()).sum()
}

fn lies_in(plane: Frame, triangle: [Vec3; 3], precision: f64) -> bool {
    triangle.iter().all(|point| (point - plane.origin).dot(&plane.z).abs() <= precision)
        && area_vector(triangle).dot(&plane.z) >= 0.0
}

/// The faces, and for each of their triangles the face that it is in.
fn shared_faces(
    view: SurfaceView<'_>,
    parts: &[Replacement<'_>],
    precision: f64,
) -> (Vec<Face>, FxHashMap<u32, usize>) {
    let mut all = Vec::from_iter(parts.iter().flat_map(|part| part.region).copied());
    all.sort_unstable();
    let mut shared = Vec::from_iter(all.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).map(|same| same[0]));
    // A large triangle gives its plane best.
    shared.sort_by_key(|&triangle| std::cmp::Reverse(view.area_vector(triangle).norm().to_bits()));
    all.dedup();
    let (mut faces, mut face_of) = (Vec::new(), FxHashMap::default());
    for seed in shared {
        if face_of.contains_key(&seed) {
            continue;
        }
        let plane = Frame::facing(view.middle(seed), view.area_vector(seed));
        let triangles =
            Vec::from_iter(all.extract_if(.., |own| *own == seed || lies_in(plane, view.corners(*own), precision)));
        face_of.extend(triangles.iter().map(|&triangle| (triangle, faces.len())));
        faces.push(Face { plane, triangles, changes: Vec::new() });
    }
    (faces, face_of)
}

impl Face {
    /// What is left of it, from its own `sides` and the changes. `None` if some edge would count twice.
    fn border(&self, sides: &[[u32; 2]], points: &[Vec3], precision: f64) -> Option<Vec<[u32; 2]>> {
        let mut vertices = Vec::from_iter(self.changes.iter().flat_map(|(ends, _)| *ends));
        vertices.sort_unstable();
        vertices.dedup();
        // Each side with all vertices on it in order, and for each of those its sides and its place on them.
        let (mut runs, mut places) = (Vec::new(), FxHashMap::<u32, Vec<(usize, usize)>>::default());
        for &[a, b] in sides {
            let (from, side) = (points[a as usize], points[b as usize] - points[a as usize]);
            let along = |vertex: &u32| (points[*vertex as usize] - from).dot(&side) / side.norm_squared();
            let is_on = |vertex: &u32| {
                let fraction = along(vertex);
                0.0 < fraction
                    && fraction < 1.0
                    && *vertex != b
                    && (from + side * fraction - points[*vertex as usize]).norm() <= precision
            };
            let mut run = Vec::from_iter(vertices.iter().copied().filter(is_on));
            run.sort_by(|a, b| along(a).total_cmp(&along(b)));
            let run = [vec![a], run, vec![b]].concat();
            run.iter().enumerate().for_each(|(place, &own)| places.entry(own).or_default().push((runs.len(), place)));
            runs.push(run);
        }
        let mut counts: FxHashMap<[u32; 2], i32> = FxHashMap::default();
        let mut add = |[a, b]: [u32; 2], count: i32| {
            *counts.entry([a.min(b), a.max(b)]).or_default() += if a < b { count } else { -count }
        };
        for ([a, b], count) in sides.iter().map(|&ends| (ends, 1)).chain(self.changes.iter().copied()) {
            let on = |vertex: u32| places.get(&vertex).into_iter().flatten();
            match on(a).find_map(|&(run, from)| Some((run, from, on(b).find(|own| own.0 == run)?.1))) {
                Some((run, from, to)) => {
                    let steps = runs[run][from.min(to)..=from.max(to)].windows(2);
                    steps.for_each(|ends| add([ends[0], ends[1]], if from < to { count } else { -count }));
                }
                None => add([a, b], count),
            }
        }
        let edge =
            |([a, b], count): ([u32; 2], i32)| (count.abs() == 1).then_some(if count > 0 { [a, b] } else { [b, a] });
        let mut border: Vec<[u32; 2]> =
            counts.into_iter().filter(|(_, count)| *count != 0).map(edge).collect::<Option<_>>()?;
        border.sort_unstable();
        Some(border)
    }
}
