//! The base beneath a footprint, which is known before any type is.
//!
//! ```text
//! base = ground + what crosses the detail + what it takes to meet the scan all round
//! ```

use super::height_samples::HeightSamples;
use super::local_patch::Patch;
use super::recovery::Recovered;
use super::reference_surface::Reference;
use super::seams::Seams;
use crate::geometry::{
    Along, AtMost, Moves, SurfaceView, Vec2, Vec3, area_vector, corners, even_out, iron, smoothstep, spread_walls,
};
use crate::recognition::footprint::Footprint;

use crate::recognition::numeric::polynomial::Prior;
use crate::recognition::numeric::statistics::robust_scale;

/// If the designer has chosen the shape of the base, it has that from so many radii within its border.
const BLEND: f64 = 0.35;
const MOST_POINTS: usize = 200;
/// Normals cross at a distance of one over the curvature. Relief beyond this fraction of that is measured one way only.
const CROSSING: f64 = 0.3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Own,
    Plain,
    /// A side of the object, or a neighbour.
    Foreign,
}

/// The relief of `footprint` alone, on a base that is plain all round. `first_unseen` is as for a [`Patch`].
pub fn height_samples(view: SurfaceView<'_>, footprint: &Footprint, first_unseen: u32) -> Option<HeightSamples> {
    let mut patch = Patch::of_footprint(view, footprint)?;
    patch.first_unseen = first_unseen;
    let (parts, reference) = (parts_of(&patch, footprint), reference_of(&patch, footprint));
    let flat = Vec::from_iter(patch.points.iter().map(|&point| reference.flatten(point)));
    let those = |part: Part| Vec::from_iter((0..flat.len()).filter(|&vertex| parts[vertex] == part));
    let is_beside =
        |vertex: usize, part: Part| patch.surface.neighbours(vertex as u32).any(|other| parts[other as usize] == part);
    let (own, plain) = (those(Part::Own), those(Part::Plain));
    let roughness = robust_scale(plain.iter().map(|&vertex| flat[vertex].z));

    let beside = patch.surface.triangles.iter().filter(|own| corners(&parts, **own) != [Part::Own; 3]);
    let around = beside.map(|&own| corners(&flat, own)).filter(|&own| area_vector(own).normalize().z > 0.2);
    let places = Vec::from_iter(own.iter().map(|&vertex| flat[vertex].xy()));
    let seams = Seams::across(&Vec::from_iter(around), &places, footprint.step / patch.radius, roughness);
    let carried = |place: Vec2| seams.as_ref().map_or(0.0, |seams| seams.at(place));
    let rests =
        Vec::from_iter(plain.iter().filter(|&&vertex| is_beside(vertex, Part::Own)).map(|&vertex| flat[vertex]));
    let rests = Vec::from_iter(rests.iter().at_most(MOST_POINTS).map(|rest| rest - Vec3::z() * carried(rest.xy())));
    let reach = if footprint.is_shape_chosen { BLEND * footprint.radius / patch.radius } else { f64::INFINITY };
    let base = |place: Vec2| carried(place) + spanned(&rests, place, reach);

    let relief =
        |vertex: usize| if parts[vertex] == Part::Own { flat[vertex].z - base(flat[vertex].xy()) } else { 0.0 };
    let mut alone = Vec::from_iter((0..flat.len()).map(|vertex| flat[vertex].xy().push(relief(vertex))));
    let is_at_edge = Vec::from_iter((0..flat.len()).map(|vertex| is_beside(vertex, Part::Foreign)));
    // Where a recess runs out at an edge, its last vertices have begun to fall away with that. So must the base.
    for &vertex in own.iter().filter(|&&vertex| is_at_edge[vertex]) {
        let inner = patch.surface.neighbours(vertex as u32).map(|other| other as usize);
        let inner = inner.filter(|&other| parts[other] == Part::Own && !is_at_edge[other]);
        let most = inner.map(|other| alone[other].z.abs()).reduce(f64::max).unwrap_or(footprint.depth() / patch.radius);
        alone[vertex].z = footprint.sign * (footprint.sign * alone[vertex].z).clamp(0.0, most);
    }

    let movable = Vec::from_iter((0..flat.len()).map(|vertex| parts[vertex] == Part::Own && !is_at_edge[vertex]));
    let mut places = spread_walls(&patch.surface, &alone, &movable);
    even_out(&patch.surface, &alone, &mut places, &movable);
    let on_base = |vertex: usize| {
        let level = if movable[vertex] { base(places[vertex]) } else { flat[vertex].z - alone[vertex].z };
        (vertex as u32, reference.lift(places[vertex].push(level)) - reference.lift(flat[vertex]))
    };
    let points = mended(&patch, own.iter().map(|&vertex| on_base(vertex)).collect());
    let recovered =
        Recovered { points, places, textures: vec![0.0; flat.len()], is_nicked: false, roughness, elevation: 0.0 };
    (!own.is_empty()).then(|| HeightSamples::of_known_base(patch, reference, alone, recovered))
}

/// Holes in the detail may have been closed since it was found. Their near caps are its own, and their far rims are not.
fn parts_of(patch: &Patch, footprint: &Footprint) -> Vec<Part> {
    let is_among = |all: &[u32], vertex: u32| all.binary_search(&patch.vertices[vertex as usize]).is_ok();
    let is_plain = |vertex: u32| is_among(&footprint.plain, vertex);
    let all = 0..patch.points.len() as u32;
    let seeds =
        all.clone().filter(|&vertex| patch.normals[vertex as usize].z > 0.5 && is_among(&footprint.own, vertex));
    let own = patch.surface.flood(seeds, |vertex| is_among(&footprint.own, vertex) || !patch.is_seen(vertex));
    let part = |vertex: u32| match own.binary_search(&vertex) {
        Ok(_) => Part::Own,
        Err(_) if is_plain(vertex) => Part::Plain,
        Err(_) => Part::Foreign,
    };
    all.map(part).collect()
}

/// The footprint's ground, over the patch's plane.
fn reference_of(patch: &Patch, footprint: &Footprint) -> Reference {
    let rim = Vec::from_iter(footprint.surround().into_iter().at_most(24));
    let spokes = rim.iter().flat_map(|point| (0..6).map(|k| footprint.frame.origin.lerp(point, 0.2 * f64::from(k))));
    let on_ground = spokes.map(|point| (patch.frame.local(footprint.beneath(point)) / patch.radius, 1.0));
    let mut reference = Reference::fit(on_ground, 1e-4, Prior { degree: 4, slope: 0.3 });
    if footprint.is_deep() || footprint.depth() / patch.radius * reference.curvature(&patch.rim) > CROSSING {
        reference.along = Along::Direction;
    }
    reference
}

/// A mean of `rests` at `place`, by nearness. Unlike a stiff sheet, it never overshoots them. It ends at `reach`.
fn spanned(rests: &[Vec3], place: Vec2, reach: f64) -> f64 {
    let squares = rests.iter().map(|rest| (rest.xy() - place).norm_squared() + 1e-6);
    let sum: Vec2 =
        rests.iter().zip(squares.clone()).map(|(rest, square)| Vec2::new(rest.z, 1.0) / (square * square.sqrt())).sum();
    let nearest = squares.fold(f64::MAX, f64::min).sqrt();
    sum.x / sum.y.max(f64::MIN_POSITIVE) * smoothstep(1.0 - nearest / reach)
}

/// The patch's points after `moves`, with whatever folds those leave ironed out.
fn mended(patch: &Patch, mut moves: Moves) -> Vec<Vec3> {
    let scanned = |vertex: u32| patch.points[vertex as usize];
    iron(&patch.surface, scanned, &mut moves);
    (0..patch.points.len() as u32)
        .map(|vertex| moves.get(&vertex).map_or(scanned(vertex), |own| scanned(vertex) + own))
        .collect()
}
