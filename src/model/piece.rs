//! Evaluating features that share triangles of the base, level by level of their nesting.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::drilling::{Drilled, drill};
use super::embedding::embed;
use super::ground::{Ground, Origin, Raised};
use super::laying::Laid;
use super::overlap::{Combined, Level};
use super::{Content, FeatureId};
use crate::geometry::{Cuboid, EdgeKind, Editable, Surface, Thinning, Vec3, area_vector, corners};

/// Faces that meet at a cosine below this, about 150°, have folded.
const FOLD: f64 = -0.866;

/// A part of the base, and what its features make of it.
#[derive(Debug)]
pub struct Piece {
    /// The triangles of the base that it stands for, ascending.
    pub region: Vec<u32>,
    /// Those on the base first, then those that ride on them, and so on.
    pub(super) levels: Vec<Level>,
    /// The finished surface.
    pub top: Arc<Ground>,
    pub space: Cuboid,
    /// Each pair both ways round.
    pub(super) overlaps: BTreeSet<(FeatureId, FeatureId)>,
    /// Edges at which a feature doubles the surface back.
    pub(super) folds: Vec<(FeatureId, Vec3)>,
    pub(super) holes: Vec<Drilled>,
}

impl Piece {
    pub(super) fn new(base: &Arc<Ground>, region: Vec<u32>, roots: Vec<Arc<Laid>>, content: &Content) -> Self {
        let (overlaps, space) = (BTreeSet::new(), Cuboid::of([]));
        let mut piece = Self {
            region,
            levels: Vec::new(),
            top: base.clone(),
            space,
            overlaps,
            folds: Vec::new(),
            holes: Vec::new(),
        };
        let mut level = Level::new(roots);
        while !level.features().is_empty() {
            piece.raise(&level);
            let lay = |parent: &Arc<Laid>| -> Vec<Arc<Laid>> {
                let children = content.children(parent.id);
                children.filter_map(|id| Laid::new(id, content, &piece.top, Some(parent), None)).map(Arc::new).collect()
            };
            let next = Level::new(level.features().iter().flat_map(lay).collect());
            piece.levels.push(std::mem::replace(&mut level, next));
        }
        let holes: Vec<&Arc<Laid>> = piece.features().filter(|laid| laid.instance.is_cut()).collect();
        if !holes.is_empty() {
            let (top, holes) = drill(&piece.top, &holes, content);
            let cut = holes
                .iter()
                .flat_map(|hole| hole.through.iter().flat_map(|&other| [(hole.id, other), (other, hole.id)]));
            piece.overlaps.extend(cut);
            (piece.top, piece.holes) = (Arc::new(top), holes);
        }
        piece.space = Cuboid::of(piece.top.points.iter().copied());
        piece
    }

    pub(super) fn features(&self) -> impl Iterator<Item = &Arc<Laid>> {
        self.levels.iter().flat_map(Level::features)
    }

    /// Puts one level of features on the top.
    fn raise(&mut self, level: &Level) {
        let (ground, view) = (self.top.clone(), self.top.view());
        let whole: Vec<u32> = (0..ground.raised.as_ref().map_or(0, |_| view.surface.triangles.len() as u32)).collect();
        let part = if ground.raised.is_some() { &whole } else { &self.region };
        let mut mesh = Editable::new(view, part, |ends| ground.mark(ends));
        let mut origins: Vec<Origin> = mesh.spots.iter().map(|&spot| ground.origin(spot)).collect();
        origins.iter_mut().zip(&mesh.is_shared).for_each(|(origin, is_shared)| origin.is_shared |= is_shared);
        let (samples, is_spare) = embed(&mut mesh, level);
        origins.extend(mesh.spots[origins.len()..].iter().map(|&spot| Origin {
            vertex: None,
            is_shared: false,
            ..ground.origin(spot)
        }));

        let below: Vec<Vec3> = mesh.spots.iter().map(|spot| spot.point(view)).collect();
        let displaced = |((point, sample), origin): ((&Vec3, &Combined), &Origin)| {
            let moved = if origin.is_shared { *point } else { point + sample.vector };
            // The base is the scan less a lift, and adding that again must give the scan to the last bit.
            let rounding = 8.0 * f64::EPSILON * (point.amax() + sample.vector.amax());
            let scanned = origin.vertex.map(|vertex| ground.scan.point(vertex));
            scanned.filter(|scanned| (scanned - moved).amax() <= rounding).unwrap_or(moved)
        };
        let points: Vec<Vec3> = below.iter().zip(&samples).zip(&origins).map(displaced).collect();
        origins.iter_mut().zip(&samples).for_each(|(origin, sample)| origin.owner = sample.owner.or(origin.owner));
        if mesh.spots.len() > mesh.given.len() {
            let allowances = samples.iter().map(|sample| level.slack(sample)).collect();
            Thinning { below: &below, points: &points, allowances, is_spare: &is_spare }.run(&mut mesh);
            mesh.untangle(&below, &points);
        }
        self.note_overlaps(level, &mesh, &samples);
        self.note_folds(level, &mesh, &samples, [&below, &points], &origins);
        self.top = Arc::new(compacted(&ground, &mesh, &points, &origins));
    }

    fn note_overlaps(&mut self, level: &Level, mesh: &Editable, samples: &[Combined]) {
        for (&spot, _) in mesh.spots.iter().zip(samples).filter(|(_, sample)| sample.is_contested) {
            let present: Vec<FeatureId> = level.present_at(spot).collect();
            let pairs = present.iter().flat_map(|&one| present.iter().map(move |&other| (one, other)));
            self.overlaps.extend(pairs.filter(|(one, other)| one != other));
        }
    }

    /// Folds that neither the ground nor the scan has.
    fn note_folds(
        &mut self,
        level: &Level,
        mesh: &Editable,
        samples: &[Combined],
        [below, points]: [&[Vec3]; 2],
        origins: &[Origin],
    ) {
        let is_folded = |points: &[Vec3], edge: u32, twin: u32| {
            let [one, other] = [edge, twin].map(|side| area_vector(corners(points, mesh.triangle(side / 3))));
            let agreement = one.dot(&other);
            agreement < 0.0 && agreement < FOLD * one.norm() * other.norm()
        };
        let is_as_scanned = |vertex: u32| {
            origins[vertex as usize].vertex.is_some_and(|own| self.top.scan.point(own) == points[vertex as usize])
        };
        for (edge, twin) in mesh.edges().filter_map(|edge| Some((edge, mesh.twin(edge)?))) {
            let ends = mesh.ends(edge);
            if is_folded(points, edge, twin) && !is_folded(below, edge, twin) && !ends.into_iter().all(is_as_scanned) {
                let owner = |end: &u32| {
                    Some((
                        samples[*end as usize].owner.or_else(|| level.any_at(mesh.spots[*end as usize]))?,
                        points[*end as usize],
                    ))
                };
                self.folds.extend(ends.iter().find_map(owner));
            }
        }
    }
}

/// `mesh` as a ground, without the vertices that were removed from it.
fn compacted(below: &Ground, mesh: &Editable, points: &[Vec3], origins: &[Origin]) -> Ground {
    let (mut numbers, mut kept) = (vec![None; points.len()], Vec::new());
    let mut number = |vertex: u32| {
        *numbers[vertex as usize].get_or_insert_with(|| {
            kept.push(vertex as usize);
            kept.len() as u32 - 1
        })
    };
    let triangles = mesh.triangles().map(|triangle| mesh.triangle(triangle).map(&mut number)).collect();
    let mark = |edge: u32| {
        let [a, b] = mesh.ends(edge).map(&mut number);
        ([a.min(b), a.max(b)], mesh.kind(edge))
    };
    let marks = mesh.edges().filter(|&edge| mesh.kind(edge) >= EdgeKind::Seam).map(mark).collect();
    let raised = Raised {
        feet: kept.iter().map(|&vertex| mesh.spots[vertex].point(below.flattened())).collect(),
        origins: kept.iter().map(|&vertex| origins[vertex]).collect(),
        marks,
    };
    below.piece(
        Surface::from_triangles(kept.len(), triangles),
        kept.iter().map(|&vertex| points[vertex]).collect(),
        raised,
    )
}
