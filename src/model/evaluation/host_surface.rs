//! The surfaces that features stand on.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{
    Aabb3, Bvh, CappedMesh, EdgeKind, Hit, MeshTopology, Segmentation, SurfacePoint, SurfaceView, Vec3, is_drawn,
    rounding_of,
};
use crate::model::kinds::faces::reworking::Reworked;
use crate::model::{BasePatch, FeatureId};

/// The whole base, or a piece of it with some features on it already.
#[derive(Debug)]
pub struct HostSurface {
    pub scan: Arc<CappedMesh>,
    pub surface: Arc<MeshTopology>,
    pub points: Vec<Vec3>,
    /// `None` for the base itself.
    pub raised: Option<Provenance>,
    /// That of the whole scan.
    pub diagonal: f64,
    /// How far rounding to single precision may have moved a vertex, with some room to spare.
    pub precision: f64,
    /// Whether a direct edit has replaced triangles, and so perhaps vertices.
    is_rebuilt: bool,
    /// What the face features have made of it.
    pub reworked: Arc<Reworked>,
    /// Its faces before that, which every surface that is made from it shares.
    segmentation: Arc<Faces>,
    seams: OnceLock<FxHashSet<[u32; 2]>>,
    tree: OnceLock<Bvh>,
}

#[derive(Debug, Default)]
struct Faces {
    tolerance: OnceLock<f64>,
    is_drawn: OnceLock<bool>,
    all: OnceLock<Segmentation>,
}

/// How a piece came from the base.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// Where each vertex would lie without the features.
    pub feet: Vec<Vec3>,
    pub origins: Vec<VertexOrigin>,
    /// Its seams, and the edges that it shares with the rest of the base. Ends ascend.
    pub marks: FxHashMap<[u32; 2], EdgeKind>,
}

impl Provenance {
    /// For each vertex of the scan that it has, its own number for that.
    pub fn numbers(&self) -> FxHashMap<u32, u32> {
        self.origins.iter().zip(0..).filter_map(|(origin, k)| Some((origin.vertex?, k))).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct VertexOrigin {
    /// Its number in the scan, unless a feature added it.
    pub vertex: Option<u32>,
    /// A triangle of the base at or near its foot.
    pub base_triangle: u32,
    /// The topmost feature that displaces it.
    pub owner: Option<FeatureId>,
    /// Whether the rest of the base uses it too, so that it must not move.
    pub is_shared: bool,
}

/// A point of a host surface, and what lies beneath it.
#[derive(Clone, Copy, Debug)]
pub struct ShapeHit {
    pub distance: f64,
    pub point: Vec3,
    pub foot: Vec3,
    /// The normal of its triangle, out of the material.
    pub facing: Vec3,
    pub origin: VertexOrigin,
}

impl HostSurface {
    /// The scan without what `patches` lift.
    pub fn base<'a>(scan: Arc<CappedMesh>, patches: impl Iterator<Item = &'a Arc<BasePatch>>) -> Self {
        let mut points = scan.points();
        let (aabb, surface) = (Aabb3::of(points.iter().copied()), scan.surface.clone());
        let (diagonal, farthest) = (aabb.diagonal(), aabb.low.amax().max(aabb.high.amax()));
        let precision = (5e-7 * farthest).min(1e-4 * diagonal);
        for (&vertex, lift) in patches.flat_map(|patch| patch.vertices.iter().zip(&patch.lifts)) {
            points[vertex as usize] -= lift;
        }
        Self {
            scan,
            surface,
            points,
            diagonal,
            precision,
            raised: None,
            is_rebuilt: false,
            reworked: Arc::default(),
            segmentation: Arc::default(),
            seams: OnceLock::new(),
            tree: OnceLock::new(),
        }
    }

    /// This base with its vertices at `points`, and perhaps other triangles.
    pub fn moved(&self, scan: Arc<CappedMesh>, points: Vec<Vec3>) -> Self {
        let (diagonal, surface) = (Aabb3::of(points.iter().copied()).diagonal(), scan.surface.clone());
        let (precision, seams, tree) = (self.precision, OnceLock::new(), OnceLock::new());
        let is_rebuilt = self.is_rebuilt || !Arc::ptr_eq(&scan, &self.scan);
        let (reworked, segmentation) = (self.reworked.clone(), self.segmentation.clone());
        Self {
            scan,
            surface,
            points,
            diagonal,
            precision,
            raised: None,
            is_rebuilt,
            reworked,
            segmentation,
            seams,
            tree,
        }
    }

    /// How far a vertex may lie from its face. A file in text has only six digits, and a CAD kernel has its own tolerance.
    pub fn tolerance(&self) -> f64 {
        let rounding = || 2.0 * rounding_of(&self.scan.mesh.positions, self.diagonal);
        *self.segmentation.tolerance.get_or_init(|| (10.0 * self.precision).max(5e-6 * self.diagonal).max(rounding()))
    }

    /// Its faces, which are found on first use. Only the base as it was before any edit may be the first to ask.
    pub fn segmentation(&self) -> &Segmentation {
        self.segmentation
            .all
            .get_or_init(|| Segmentation::new(self.view(), self.tolerance(), self.scan.is_inside_out()))
    }

    /// Whether it looks like an export from CAD, and so has faces worth finding.
    pub fn is_drawn(&self) -> bool {
        *self
            .segmentation
            .is_drawn
            .get_or_init(|| !self.is_cloud() && is_drawn(self.view(), self.diagonal, self.tolerance()))
    }

    /// Its point beneath an anchor that was set down beside `vertex`.
    pub fn seat(&self, vertex: u32, anchor: Vec3) -> Option<Hit> {
        let view = self.view();
        if self.is_rebuilt {
            view.nearest(anchor)
        } else {
            Some(view.nearest_from(*view.surface.fan(vertex).first()?, anchor))
        }
    }

    /// However large a feature is, a triangle with a longer edge is a flat face and no sample of a curved one.
    pub fn longest_sample(&self) -> f64 {
        0.1 * self.diagonal
    }

    /// A piece that came from this host surface.
    pub fn piece(&self, surface: MeshTopology, points: Vec<Vec3>, raised: Provenance) -> Self {
        let (scan, surface) = (self.scan.clone(), Arc::new(surface));
        Self {
            scan,
            surface,
            points,
            diagonal: self.diagonal,
            precision: self.precision,
            raised: Some(raised),
            is_rebuilt: false,
            reworked: self.reworked.clone(),
            segmentation: self.segmentation.clone(),
            seams: OnceLock::new(),
            tree: OnceLock::new(),
        }
    }

    pub fn is_cloud(&self) -> bool {
        self.scan.mesh.attributes.cloud.is_some()
    }

    pub fn view(&self) -> SurfaceView<'_> {
        SurfaceView { surface: &self.surface, points: &self.points }
    }

    /// Its triangles, lying on the base.
    pub fn flattened(&self) -> SurfaceView<'_> {
        SurfaceView { surface: &self.surface, points: self.raised.as_ref().map_or(&self.points, |raised| &raised.feet) }
    }

    /// What a point of it comes from. Only a vertex has a `vertex` or `is_shared`.
    pub fn origin(&self, surface_point: SurfacePoint) -> VertexOrigin {
        let heaviest = surface_point.support(self.view()).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let origin = match &self.raised {
            Some(raised) => raised.origins[heaviest.0 as usize],
            None => VertexOrigin {
                vertex: Some(heaviest.0),
                base_triangle: surface_point.triangle,
                owner: None,
                is_shared: false,
            },
        };
        if heaviest.1 == 1.0 { origin } else { VertexOrigin { vertex: None, is_shared: false, ..origin } }
    }

    pub fn touch(&self, hit: Hit) -> ShapeHit {
        let surface_point = SurfacePoint::below(self.view(), hit.triangle, hit.point);
        let foot = if self.raised.is_some() { surface_point.point(self.flattened()) } else { hit.point };
        let facing = self.view().facing(hit.triangle) * if self.scan.is_inside_out() { -1.0 } else { 1.0 };
        ShapeHit { distance: hit.distance, point: hit.point, foot, facing, origin: self.origin(surface_point) }
    }

    /// What the edge between two ascending vertices is, if it is special.
    pub fn mark(&self, ends: [u32; 2]) -> Option<EdgeKind> {
        match &self.raised {
            Some(raised) => raised.marks.get(&ends).copied(),
            None => self
                .seams
                .get_or_init(|| self.scan.mesh.seams(&self.scan.scanned))
                .contains(&ends)
                .then_some(EdgeKind::Seam),
        }
    }

    /// The triangles in and about `aabb`.
    pub fn triangles_near(&self, aabb: &Aabb3) -> impl Iterator<Item = u32> + use<'_> {
        self.tree().near(aabb)
    }

    /// It is built on first use.
    pub fn tree(&self) -> &Bvh {
        let build = || Bvh::new(self.surface.triangles.len(), |triangle| Aabb3::of(self.view().corners(triangle)));
        self.tree.get_or_init(build)
    }

    /// The first point at which the ray meets a triangle that `counts`. Its distance is in lengths of `direction`.
    pub fn cast(&self, origin: Vec3, direction: Vec3, counts: impl Fn(u32) -> bool) -> Option<Hit> {
        let meet = |triangle: u32| {
            let distance = crate::geometry::pierce(self.view().corners(triangle), origin, direction)?;
            counts(triangle).then(|| Hit { triangle, point: origin + direction * distance, distance })
        };
        let near = self.tree().within(&|aabb| aabb.is_on_line(origin, direction));
        near.filter_map(meet).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}
