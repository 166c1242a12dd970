//! From a mesh to a boundary representation as CAD programs have it: trimmed surfaces that share their edges.
//!
//! The triangles become an oriented [`sheet`], whose [`partition`] gives each face a surface. After [`snapping`], the
//! borders between the faces are the [`topology`], and each gets one of the [`curves`]. A face that then fails
//! [`checking`] falls back on the mesh's own edges, and at last on its own triangles. So what was closed stays closed.

mod bodies;
mod borders;
mod carriers;
mod checking;
mod curves;
mod cusps;
mod partition;
mod sheet;
mod short_edges;
mod snapping;
mod topology;

pub use self::bodies::Body;
pub use self::carriers::Carrier;
pub use self::curves::Path;
use self::partition::Region;
use self::sheet::Sheet;
use self::topology::{Pins, Topology};
use crate::geometry::{SurfaceView, Triangle, Vec3, area_vector, corners};
use crate::progress::{Cancelled, Progress};

/// After so many rounds, a face that fails is not given the chance of straight edges first.
const PATIENT_ROUNDS: usize = 6;

/// Both are distances.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// How far rounding may have moved a vertex from its true surface.
    pub precision: f64,
    /// How far a free-form surface may stray from the triangles.
    pub tolerance: f64,
}

/// The kinds of surface that a face of a STEP file lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FaceKind {
    /// A flat face of the part.
    Plane,
    /// A circular cylinder.
    Cylinder,
    /// A circular cone.
    Cone,
    /// A sphere.
    Sphere,
    /// A torus.
    Torus,
    /// A free curve, carried along a straight line.
    Extrusion,
    /// A B-spline surface, within the tolerance.
    Spline,
    /// A flat piece of the mesh, where no surface could be fitted.
    Facet,
}

#[derive(Debug)]
pub struct ExactBrep {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    pub bodies: Vec<Body>,
    /// The corners of the faces' triangles.
    pub points: Vec<Vec3>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub ends: [u32; 2],
    /// From the first end to the second.
    pub path: Path,
    /// How far it lies from the farther of its faces' surfaces.
    pub gap: f64,
}

/// An edge as one loop runs along it.
#[derive(Clone, Copy, Debug)]
pub struct Coedge {
    pub edge: u32,
    pub is_forward: bool,
}

#[derive(Debug)]
pub struct Face {
    pub kind: FaceKind,
    pub carrier: Carrier,
    /// Each has the face on its left, seen from outside. A sliver that has been collapsed has none, and is in no body.
    pub loops: Vec<Vec<Coedge>>,
    /// The loop that runs round all the others. A face that goes right round an axis has none.
    pub outer: Option<usize>,
    /// Those that it stands for.
    pub triangles: Vec<Triangle>,
    /// How far its surface lies from the mesh's vertices, or if it is free-form from any point of its triangles.
    pub deviation: f64,
    /// How far it stands off the flat facets between those vertices.
    pub sag: f64,
}

impl ExactBrep {
    /// That of a part, with every true surface that can be found.
    pub fn of_part(view: SurfaceView<'_>, accuracy: Accuracy, progress: &Progress) -> Result<Self, Cancelled> {
        let sheet = Sheet::new(view, accuracy.precision);
        let mut regions = partition::of_part(&sheet, accuracy, progress)?;
        snapping::snap(&mut regions, &sheet, accuracy.precision);
        Self::joined(sheet, regions, accuracy, progress)
    }

    /// That of a piece of a scan, in B-splines alone.
    pub fn of_free_form(view: SurfaceView<'_>, accuracy: Accuracy, progress: &Progress) -> Result<Self, Cancelled> {
        let sheet = Sheet::new(view, accuracy.precision);
        let regions = partition::of_free_form(&sheet, accuracy, progress)?;
        Self::joined(sheet, regions, accuracy, progress)
    }

    fn joined(
        sheet: Sheet,
        mut regions: Vec<Region>,
        accuracy: Accuracy,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let (mut pins, mut known) = (Pins::new(&sheet), topology::Known::default());
        let mut round = 0;
        // Each round pins an edge or breaks up a face, and one triangle never fails, so this ends.
        loop {
            round += 1;
            progress.report("Joining the faces", None)?;
            let topology = Topology::new(&sheet, &regions, &pins, accuracy, &mut known);
            let verdicts = checking::verdicts(&topology, &sheet, &regions, accuracy.tolerance);
            let mut failed = Vec::new();
            for (region, verdict) in verdicts.iter().enumerate() {
                let Err(edges) = verdict else { continue };
                let chains = edges.iter().map(|&edge| &topology.chains[edge as usize][..]);
                if round > PATIENT_ROUNDS || chains.clone().all(|chain| topology.was_pinned(chain)) {
                    failed.push(region);
                }
                chains.for_each(|chain| pins.hold(&sheet, chain));
            }
            log::debug!("{} of {} faces fail", verdicts.iter().filter(|own| own.is_err()).count(), regions.len());
            if verdicts.iter().all(Result::is_ok) {
                return Ok(Self::of(sheet, regions, topology, verdicts.into_iter().flatten(), accuracy.precision));
            }
            for region in failed.into_iter().rev() {
                let pieces = regions.swap_remove(region).broken_up(&sheet, accuracy, progress)?;
                regions.extend(pieces);
            }
        }
    }

    fn of(
        sheet: Sheet,
        regions: Vec<Region>,
        mut topology: Topology,
        outers: impl Iterator<Item = Option<usize>>,
        precision: f64,
    ) -> Self {
        let bodies = bodies::of(&sheet, &topology.face_of, &mut topology.loops);
        let face = |((region, loops), outer): ((Region, _), _)| {
            let ((deviation, sag), kind) = (region.deviation(&sheet, precision), region.kind());
            let triangles = region.triangles.iter().map(|&own| sheet.triangles[own as usize]).collect();
            Face { kind, carrier: region.carrier, loops, outer, triangles, deviation, sag }
        };
        let faces = regions.into_iter().zip(topology.loops).zip(outers).map(face).collect();
        Self { vertices: topology.vertices, edges: topology.edges, faces, bodies, points: sheet.points }
    }

    /// Those that are in a body.
    pub fn faces(&self) -> impl Iterator<Item = &Face> {
        self.faces.iter().filter(|face| !face.loops.is_empty())
    }

    /// Those that are in a loop, ascending.
    pub fn used_edges(&self) -> std::collections::BTreeSet<u32> {
        self.faces.iter().flat_map(|face| &face.loops).flatten().map(|coedge| coedge.edge).collect()
    }

    pub fn corners_of<'a>(&'a self, face: &'a Face) -> impl Iterator<Item = [Vec3; 3]> + 'a {
        face.triangles.iter().map(|&own| corners(&self.points, own))
    }

    pub fn area_of(&self, face: &Face) -> f64 {
        self.corners_of(face).map(|own| area_vector(own).norm()).sum()
    }
}

impl FaceKind {
    /// What one such face is called, and what several are.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::Plane => ["plane", "planes"],
            Self::Cylinder => ["cylinder", "cylinders"],
            Self::Cone => ["cone", "cones"],
            Self::Sphere => ["sphere", "spheres"],
            Self::Torus => ["torus", "tori"],
            Self::Extrusion => ["extrusion", "extrusions"],
            Self::Spline => ["B-spline", "B-splines"],
            Self::Facet => ["facet", "facets"],
        }
    }
}
