//! Evaluating features that share triangles of the base, level by level of their nesting.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::embedding::embed;
use super::host_surface::{HostSurface, Provenance, ShapeHit, VertexOrigin};
use super::overlap::{Combined, Level};
use super::placed_feature::PlacedFeature;
use crate::geometry::{
    Aabb3, EdgeKind, FOLD, HalfEdgeMesh, Hit, MeshTopology, SliverCollapse, Solid, Vec3, area_vector, corners,
    nearest_in_triangle,
};
use crate::model::Flaw;
use crate::model::kinds::FINISHING;
use crate::model::kinds::solid::combining::Tooling;
use crate::model::{Content, FeatureId};

/// A point lies on a solid if it is within this many precisions of it.
const ON_SOLID: f64 = 20.0;

/// A part of the base, and what its features make of it.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The triangles of the base that it stands for, ascending.
    pub region: Vec<u32>,
    /// Those on the base first, then those that are nested on them, and so on.
    pub levels: Vec<Level>,
    /// The finished surface.
    pub top: Arc<HostSurface>,
    pub aabb: Aabb3,
    /// Each pair both ways round.
    pub overlaps: BTreeSet<(FeatureId, FeatureId)>,
    /// Edges at which a feature doubles the surface back.
    pub folds: Vec<(FeatureId, Vec3)>,
    pub cuts: Vec<Cut>,
    pub defects: OnceLock<Vec<(FeatureId, Flaw)>>,
    /// What it was on the way. If that had no defect, the triangles that they share need no second look.
    pub earlier: Option<Arc<Piece>>,
}

/// What became of one feature that adds or removes a volume.
#[derive(Clone, Debug)]
pub struct Cut {
    pub id: FeatureId,
    /// The length of its tunnel. An opening in a sheet has none.
    pub depth: Option<f64>,
    pub is_as_scanned: bool,
    pub flaw: Option<Flaw>,
    /// The features that it cuts away some of.
    pub through: BTreeSet<FeatureId>,
    /// Its solids as they were applied, each with its box.
    pub solids: Vec<Arc<(Aabb3, Solid)>>,
}

impl Piece {
    /// With nothing on it yet.
    pub fn bare(base: &Arc<HostSurface>, region: Vec<u32>) -> Self {
        let (levels, overlaps, folds, cuts, defects, earlier) = Default::default();
        Self { region, levels, top: base.clone(), aabb: Aabb3::of([]), overlaps, folds, cuts, defects, earlier }
    }

    /// The `reliefs` on the base come first; then [each solid](Self::combine) in order; and [last](Self::finished) the holes.
    pub fn begun(
        base: &Arc<HostSurface>,
        region: Vec<u32>,
        reliefs: Vec<Arc<PlacedFeature>>,
        content: &Content,
    ) -> Self {
        let mut piece = Self::bare(base, region);
        piece.stack(Level::new(reliefs), content);
        piece
    }

    /// Applies a feature's solids, and then the reliefs on it. `uncut` is the top before any solid.
    pub fn combine(&mut self, tooling: &Tooling, base: &HostSurface, uncut: &HostSurface, content: &Content) {
        tooling.apply(self, base, uncut);
        if tooling.placed.instance.kind.is_rigid() {
            self.levels.push(Level::new(vec![tooling.placed.clone()]));
            let children = Level::new(self.reliefs_on(&tooling.placed, content));
            (!children.features().is_empty()).then(|| self.stack(children, content));
        }
    }

    pub fn finished(mut self, content: &Content) -> Self {
        for finish in FINISHING {
            let Some((top, cuts)) = finish(&self.top, &Vec::from_iter(self.features()), content) else { continue };
            cuts.into_iter().for_each(|cut| self.add(cut));
            self.top = Arc::new(top);
        }
        self.aabb = Aabb3::of(self.top.points.iter().copied());
        self
    }

    /// Puts a level on the top, then the reliefs that are nested on those, and so on.
    fn stack(&mut self, mut level: Level, content: &Content) {
        loop {
            self.raise(&level);
            let next =
                Level::new(level.features().iter().flat_map(|parent| self.reliefs_on(parent, content)).collect());
            self.levels.push(std::mem::replace(&mut level, next));
            if level.features().is_empty() {
                return;
            }
        }
    }

    fn reliefs_on(&self, parent: &PlacedFeature, content: &Content) -> Vec<Arc<PlacedFeature>> {
        let children = content.children(parent.id).filter(|id| !content.features[id].kind.is_rigid());
        children.filter_map(|id| PlacedFeature::new(id, content, &self.top, Some(parent), None)).map(Arc::new).collect()
    }

    pub fn add(&mut self, cut: Cut) {
        self.overlaps.extend(cut.through.iter().flat_map(|&other| [(cut.id, other), (other, cut.id)]));
        self.cuts.push(cut);
    }

    pub fn is_rigid(&self, id: FeatureId) -> bool {
        self.features().any(|placed| placed.id == id && placed.instance.kind.is_rigid())
    }

    /// The last solid that has `point` on its surface. A vertex's owner cannot tell, since flat faces have no vertices of their own.
    pub fn solid_at(&self, point: Vec3) -> Option<FeatureId> {
        let reach = ON_SOLID * self.top.precision;
        let is_on = |own: [Vec3; 3]| {
            Aabb3::of(own).distance_to(point) <= reach && (nearest_in_triangle(own, point) - point).norm() <= reach
        };
        let has_it =
            |cut: &&Cut| cut.solids.iter().any(|own| own.0.distance_to(point) <= reach && own.1.corners().any(is_on));
        self.cuts.iter().rfind(has_it).map(|cut| cut.id)
    }

    pub fn touch(&self, hit: Hit) -> ShapeHit {
        let mut touch = self.top.touch(hit);
        let relief = touch.origin.owner.filter(|&owner| !self.is_rigid(owner));
        let is_raised = (touch.point - touch.foot).norm() > ON_SOLID * self.top.precision;
        touch.origin.owner = relief.filter(|_| is_raised).or_else(|| self.solid_at(hit.point)).or(relief);
        touch
    }

    /// A box round the vertices that are not the base's own.
    pub fn changed(&self) -> Aabb3 {
        let origins = self.top.raised.iter().flat_map(|raised| &raised.origins);
        Aabb3::of(origins.zip(&self.top.points).filter(|(origin, _)| origin.owner.is_some()).map(|(_, point)| *point))
    }

    pub fn features(&self) -> impl Iterator<Item = &Arc<PlacedFeature>> {
        self.levels.iter().flat_map(Level::features)
    }

    /// Puts one level of features on the top.
    fn raise(&mut self, level: &Level) {
        let (host, view) = (self.top.clone(), self.top.view());
        let whole: Vec<u32> = (0..host.raised.as_ref().map_or(0, |_| view.surface.triangles.len() as u32)).collect();
        let part = if host.raised.is_some() { &whole } else { &self.region };
        let mut mesh = HalfEdgeMesh::new(view, part, |ends| host.mark(ends));
        let mut origins: Vec<VertexOrigin> =
            mesh.surface_points.iter().map(|&surface_point| host.origin(surface_point)).collect();
        origins.iter_mut().zip(&mesh.is_shared).for_each(|(origin, is_shared)| origin.is_shared |= is_shared);
        let (samples, is_spare) = embed(&mut mesh, level);
        origins.extend(mesh.surface_points[origins.len()..].iter().map(|&surface_point| VertexOrigin {
            vertex: None,
            is_shared: false,
            ..host.origin(surface_point)
        }));

        let below: Vec<Vec3> = mesh.surface_points.iter().map(|surface_point| surface_point.point(view)).collect();
        let displaced = |((point, sample), origin): ((&Vec3, &Combined), &VertexOrigin)| {
            let moved = if origin.is_shared { *point } else { point + sample.vector };
            // The base is the scan less a lift, and adding that again must give the scan to the last bit.
            let rounding = 8.0 * f64::EPSILON * (point.amax() + sample.vector.amax());
            let scanned = origin.vertex.map(|vertex| host.scan.point(vertex));
            scanned.filter(|scanned| (scanned - moved).amax() <= rounding).unwrap_or(moved)
        };
        let points: Vec<Vec3> = below.iter().zip(&samples).zip(&origins).map(displaced).collect();
        origins.iter_mut().zip(&samples).for_each(|(origin, sample)| origin.owner = sample.owner.or(origin.owner));
        if mesh.surface_points.len() > mesh.given.len() {
            let allowances = samples.iter().map(|sample| level.slack(sample)).collect();
            SliverCollapse { below: &below, points: &points, allowances, is_spare: &is_spare }.run(&mut mesh);
            mesh.untangle(&below, &points);
        }
        self.note_overlaps(level, &mesh, &samples);
        self.note_folds(level, &mesh, &samples, [&below, &points], &origins);
        self.top = Arc::new(compacted(&host, &mesh, &points, &origins));
    }

    fn note_overlaps(&mut self, level: &Level, mesh: &HalfEdgeMesh, samples: &[Combined]) {
        for (&surface_point, _) in mesh.surface_points.iter().zip(samples).filter(|(_, sample)| sample.is_contested) {
            let present: Vec<FeatureId> = level.present_at(surface_point).collect();
            let pairs = present.iter().flat_map(|&one| present.iter().map(move |&other| (one, other)));
            self.overlaps.extend(pairs.filter(|(one, other)| one != other));
        }
    }

    /// Folds that neither the host surface nor the scan has.
    fn note_folds(
        &mut self,
        level: &Level,
        mesh: &HalfEdgeMesh,
        samples: &[Combined],
        [below, points]: [&[Vec3]; 2],
        origins: &[VertexOrigin],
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
                        samples[*end as usize].owner.or_else(|| level.any_at(mesh.surface_points[*end as usize]))?,
                        points[*end as usize],
                    ))
                };
                self.folds.extend(ends.iter().find_map(owner));
            }
        }
    }
}

/// `mesh` as a host surface, without the vertices that were removed from it.
fn compacted(below: &HostSurface, mesh: &HalfEdgeMesh, points: &[Vec3], origins: &[VertexOrigin]) -> HostSurface {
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
    let raised = Provenance {
        feet: kept.iter().map(|&vertex| mesh.surface_points[vertex].point(below.flattened())).collect(),
        origins: kept.iter().map(|&vertex| origins[vertex]).collect(),
        marks,
    };
    below.piece(
        MeshTopology::from_triangles(kept.len(), triangles),
        kept.iter().map(|&vertex| points[vertex]).collect(),
        raised,
    )
}
