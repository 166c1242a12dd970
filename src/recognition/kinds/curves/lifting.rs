//! Putting a swept feature's vertices back onto its base, and tying them to its profile.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::branches::Branches;
use super::fitting::Fit;
use super::flanks::Flanks;
use crate::feature::Site;
use crate::geometry::{
    Aabb2, CurveCoordinates, Moves, SurfaceView, Triangle, Vec2, Vec3, edges_of, iron, renumbered, smoothstep,
};
use crate::model::{Deviation, Tie, tie_place};
use crate::recognition::base::texture::textures;
use crate::recognition::numeric::statistics::robust_scale;

/// The feature's claim ends this many half-widths out, unless its flanks end sooner.
const FARTHEST: f64 = 1.3;
/// A triangle that is turned further from the way up than this cosine, 75°, is a wall.
const WALL: f64 = 0.26;
/// A wall takes this fraction of the floor's width, so that a delete leaves it some area.
const WALL_FRACTION: f64 = 0.3;

/// A sheer wall lies within this many half-widths of its profile's.
const SHEER: f64 = 0.08;

/// What the feature does to the scan's vertices, ascending.
pub struct Lifted {
    pub vertices: Vec<u32>,
    pub lifts: Vec<Vec3>,
    pub textures: Vec<Vec3>,
    pub ties: Vec<Tie>,
    pub triangles: Vec<Triangle>,
    pub deviation: Deviation,
}

#[derive(Clone, Copy)]
struct Mark {
    vertex: u32,
    at: CurveCoordinates,
    /// Above the base.
    height: f64,
    /// The part of that which belongs to the features that cross it.
    foreign: f64,
    /// 1 under the feature, fading to 0 where its claim ends.
    belonging: f64,
}

/// The triangles that the feature may reach, and their vertices as they lie to it.
fn marked(view: SurfaceView<'_>, seats: &[u32], flanks: &Flanks, fit: &Fit) -> (Vec<u32>, Vec<Mark>) {
    let farthest = FARTHEST.min(flanks.outer);
    let branches = fit.is_flush().then(|| Branches::of(view, seats, flanks, farthest, fit.height));
    let mark = |vertex: u32| {
        let at = flanks.track.coordinates_of(view.point(vertex))?;
        let (height, remoteness) = (flanks.height(view.point(vertex), &at), flanks.remoteness(&at));
        let is_near = height.abs() < 3.0 * fit.height.abs() + 4.0 * flanks.roughness();
        let foreign = branches.as_ref().map_or(0.0, |others| others.fraction(&at).min((height / fit.height).max(0.0)));
        Some(Mark {
            vertex,
            at,
            height,
            foreign: foreign * fit.height,
            belonging: smoothstep((farthest - remoteness) / (farthest - 1.0)) * f64::from(is_near),
        })
    };
    let is_claimed = |vertex: u32| {
        flanks.track.coordinates_of(view.point(vertex)).is_some_and(|at| flanks.remoteness(&at) < farthest)
    };
    let band = view.surface.flood_triangles(seats, |triangle| view.triangle(triangle).into_iter().any(is_claimed));
    let (vertices, _) = renumbered(band.iter().map(|&triangle| view.triangle(triangle)));
    (band, vertices.into_par_iter().filter_map(mark).collect())
}

fn measure_height(view: SurfaceView<'_>, fit: &mut Fit, marks: &[Mark]) {
    let relief = |fit: &Fit, at: &CurveCoordinates| fit.relief(at.across / fit.half_width, at.beyond / fit.half_width);
    let inner = marks
        .iter()
        .filter(|mark| mark.belonging > 0.0 && mark.at.beyond == 0.0 && mark.foreign == 0.0)
        .filter(|mark| view.normal(mark.vertex).dot(&mark.at.up) > WALL)
        .map(|mark| (relief(fit, &mark.at), mark.height));
    // On a steep wall or at its foot, a vertex says little about the height.
    let inner = inner.filter(|(ideal, height)| *ideal > 0.6 && height / fit.height > 0.25);
    let (products, squares) = inner.fold((0.0, 0.0), |(p, s), (ideal, height)| (p + ideal * height, s + ideal * ideal));
    if squares > 10.0 && fit.fillet.is_none() && (0.5..2.0).contains(&(products / squares / fit.height)) {
        fit.height = products / squares;
    }
}

/// `seats` are triangles along the feature. The height of `fit` is measured again on the vertices.
pub fn lifted(view: SurfaceView<'_>, seats: &[u32], flanks: &Flanks, fit: &mut Fit, coarseness: f64) -> Option<Lifted> {
    let (band, marks) = marked(view, seats, flanks, fit);
    measure_height(view, fit, &marks);
    let (fit, half_width) = (&*fit, fit.half_width);
    let slenderness = flanks.track.length() / half_width;
    let place = |at: &CurveCoordinates| {
        tie_place(at.along / flanks.track.length(), at.across / half_width, at.beyond / half_width, slenderness)
    };
    let slots: FxHashMap<u32, u32> = marks.iter().map(|mark| mark.vertex).zip(0..).collect();
    let in_slots = |&triangle: &u32| view.triangle(triangle).map(|vertex| slots.get(&vertex).copied());
    let triangles: Vec<Triangle> = band.iter().map(in_slots).filter_map(|[a, b, c]| Some([a?, b?, c?])).collect();
    let slides = if fit.fillet.is_some() {
        onto_edge(&marks, &triangles)
    } else {
        off_walls(view, &marks, &triangles, fit.height)
    };
    // A CAD wall has vertices only at its foot and its top, and they are no detail of the faces beside it.
    let is_cad = fit.fillet.is_none() && coarseness > half_width && slides.iter().any(|slide| *slide != Vec3::zeros());
    let expected = |mark: &Mark| {
        let beside =
            |by: f64| fit.relief(mark.at.across / half_width + by * f64::from(is_cad), mark.at.beyond / half_width);
        let (one, other) = (beside(-SHEER), beside(SHEER));
        let own = fit.height * (mark.height / fit.height).max(one.min(other)).min(one.max(other));
        if mark.foreign.abs() > own.abs() { mark.foreign } else { own }
    };
    let rests: Vec<(Vec2, f64)> = marks.iter().map(|mark| (place(&mark.at), mark.height - expected(mark))).collect();
    let beside = marks.iter().filter(|mark| (1.05..flanks.outer).contains(&flanks.remoteness(&mark.at)));
    let usual = robust_scale(beside.map(|mark| mark.height / half_width)) * half_width;
    let kept = textures(Aabb2::of(rests.iter().map(|rest| rest.0)), &rests, usual.min(0.08 * fit.height.abs()));

    let lift = |k: usize| {
        let (Mark { at, belonging, .. }, point) = (marks[k], view.point(marks[k].vertex));
        let (slid, moved) = (point + slides[k], flanks.track.coordinates_of(point + slides[k]).unwrap_or(at));
        let rise = if slides[k] == Vec3::zeros() { marks[k].height } else { flanks.height(slid, &moved) };
        let (lift, texture) =
            (at.up * ((rise - marks[k].foreign - kept[k]) * belonging) - slides[k], kept[k] * belonging);
        // A fillet's vertices slide only to make the edge sharp, which is no part of its shape.
        let foot = if fit.fillet.is_some() || is_cad { at } else { moved };
        let misfit = (rests[k].1 - kept[k]) * belonging / fit.height;
        let slide = Vec2::new(at.beyond - foot.beyond, at.across - foot.across) / half_width;
        let tie = Tie {
            site: Site { net: 0, uv: place(&foot) },
            misfit: Vec3::z() * misfit,
            slide,
            beyond_rim: at.across.hypot(at.beyond) > half_width * (1.0 + SHEER * f64::from(is_cad)),
        };
        (lift, (at.up * texture, tie))
    };
    let (mut lifts, (textures, ties)): (Vec<Vec3>, (Vec<Vec3>, Vec<Tie>)) =
        (0..marks.len()).into_par_iter().map(lift).unzip();
    if fit.fillet.is_none() && !is_cad && slides.iter().any(|slide| *slide != Vec3::zeros()) {
        without_folds(view, &marks, &mut lifts);
    }
    let deviation =
        Deviation::of(ties.iter().zip(&rests).filter(|(tie, _)| !tie.beyond_rim).map(|(_, rest)| rest.1.abs()));
    let vertices = marks.iter().map(|mark| mark.vertex).collect();
    ties.iter().any(|tie| !tie.beyond_rim).then_some(Lifted { vertices, lifts, textures, ties, triangles, deviation })
}

/// Irons out the folds that an undercut wall leaves on the base.
fn without_folds(view: SurfaceView<'_>, marks: &[Mark], lifts: &mut [Vec3]) {
    let claimed = marks.iter().zip(&*lifts).filter(|(mark, _)| mark.belonging > 0.0);
    let mut moves: Moves = claimed.map(|(mark, lift)| (mark.vertex, -lift)).collect();
    iron(view.surface, |vertex| view.point(vertex), &mut moves);
    marks.iter().zip(lifts).for_each(|(mark, lift)| *lift = moves.get(&mark.vertex).map_or(*lift, |own| -own));
}

/// From a vertex to straight above the curve.
fn inwards(point: Vec3, at: &CurveCoordinates) -> Vec3 {
    let way = at.foot - point;
    way - at.up * way.dot(&at.up)
}

/// Draws the floor together if there are walls.
fn off_walls(view: SurfaceView<'_>, marks: &[Mark], triangles: &[Triangle], height: f64) -> Vec<Vec3> {
    let (mut steep, mut all) = (0.0, 0.0);
    for own in triangles
        .iter()
        .map(|triangle| triangle.map(|slot| marks[slot as usize]))
        .filter(|own| own.iter().all(|mark| mark.belonging > 0.0))
    {
        let area = crate::geometry::area_vector(own.map(|mark| view.point(mark.vertex)));
        (steep, all) =
            (steep + area.norm() * f64::from(area.dot(&own[0].at.up) < WALL * area.norm()), all + area.norm());
    }
    let fraction = |mark: &Mark| {
        if steep > 0.02 * all {
            WALL_FRACTION * ((mark.height - mark.foreign) / height).clamp(0.0, 1.5) * mark.belonging
        } else {
            0.0
        }
    };
    marks.iter().map(|mark| inwards(view.point(mark.vertex), &mark.at) * fraction(mark)).collect()
}

/// Moves one end of each edge that crosses the curve onto it, so that the faces meet in a sharp edge.
fn onto_edge(marks: &[Mark], triangles: &[Triangle]) -> Vec<Vec3> {
    let across = |slot: u32| marks[slot as usize].at.across;
    let crossing =
        triangles.iter().flat_map(|&triangle| edges_of(triangle)).filter(|&[a, b]| across(a) * across(b) < 0.0);
    let mut edges: Vec<[u32; 2]> =
        crossing.map(|[a, b]| if across(a).abs() < across(b).abs() { [a, b] } else { [b, a] }).collect();
    edges.sort_by_key(|&[near, _]| across(near).abs().to_bits());
    let (surface, mut is_on_edge) =
        (crate::geometry::MeshTopology::from_triangles(marks.len(), triangles.to_vec()), vec![false; marks.len()]);
    for [near, far] in edges {
        let flattens = surface.wedges(near).any(|others| others.iter().all(|&other| is_on_edge[other as usize]));
        is_on_edge[near as usize] |= !is_on_edge[far as usize] && !flattens && marks[near as usize].belonging == 1.0;
    }
    let slide = |(mark, is_on_edge): (&Mark, bool)| mark.at.left * (-mark.at.across * f64::from(is_on_edge));
    marks.iter().zip(is_on_edge).map(slide).collect()
}
