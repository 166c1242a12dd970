//! Finding the faces of a CAD part in its mesh.

mod curved;
mod facets;
mod junctions;

use rustc_hash::FxHashSet;

pub(super) use self::curved::revolved_faces_of;
pub(super) use self::facets::{Facet, facets_of};
pub(super) use self::junctions::split_at_junctions;
use super::{Brep, Change, Face};
use crate::geometry::{AtMost, SurfaceView, Triangle, Vec3, longest_edge, reversed};

/// A mesh is drawn, and not sampled, if this fraction of it lies in long triangles that share their plane with another.
const DRAWN_AREA: f64 = 0.05;
/// Long means this fraction of its diagonal.
const LONG: f64 = 0.05;

/// The faces of a mesh, and which of its triangles each has.
#[derive(Clone, Debug)]
pub struct Segmentation {
    pub brep: Brep,
    /// For each face and each of its triangles, the mesh's own that this is or is part of.
    sources: Vec<Vec<u32>>,
    face_of: Vec<u32>,
}

/// The power of ten that all coordinates were rounded to, if it is small beside the `diagonal`; or else zero.
pub fn rounding_of(points: &[Vec3], diagonal: f64) -> f64 {
    let some = Vec::from_iter(points.iter().at_most(100).flatten().copied());
    let share = |step: f64| {
        let is_on = |own: &&f64| (**own / step - (**own / step).round()).abs() * step <= 1.3e-7 * own.abs();
        some.iter().filter(is_on).count() as f64 / some.len() as f64
    };
    let steps = (0..2).map(|finer| 10_f64.powf((2e-4 * diagonal).log10().floor() - f64::from(finer)));
    // A part may also have been drawn in round numbers, but then it has no use for the last digit.
    steps.into_iter().find(|&step| share(step) == 1.0 && share(10.0 * step) < 0.6).unwrap_or(0.0)
}

/// Whether a mesh looks like an export from CAD. This costs the same for any size.
pub fn is_drawn(view: SurfaceView<'_>, diagonal: f64, tolerance: f64) -> bool {
    let (mut drawn, mut all) = (0.0, 0.0);
    for triangle in (0..view.surface.triangles.len() as u32).at_most(20_000) {
        let (own, area) = (view.corners(triangle), view.area_vector(triangle));
        let is_level = |other: u32| {
            view.corners(other).iter().all(|point| (point - own[0]).dot(&area).abs() <= 0.2 * tolerance * area.norm())
        };
        drawn += area.norm() * f64::from(longest_edge(own) > LONG * diagonal && view.beside(triangle).any(is_level));
        all += area.norm();
    }
    drawn > DRAWN_AREA * all
}

impl Segmentation {
    /// Vertices may lie `tolerance` from their faces. The faces of a mesh that `is_inside_out` are turned over.
    pub fn new(view: SurfaceView<'_>, tolerance: f64, is_inside_out: bool) -> Self {
        let (mut triangles, origins): (Vec<Triangle>, Vec<u32>) =
            split_at_junctions(view, tolerance).into_iter().unzip();
        triangles.iter_mut().filter(|_| is_inside_out).for_each(|own| *own = reversed(*own));
        let facets = facets_of(view.points, &triangles, tolerance);
        let (mut faces, mut sources, mut face_of) = (Vec::new(), Vec::new(), vec![0; view.surface.triangles.len()]);
        for (surface, members) in curved::faces_of(view.points, &facets, tolerance) {
            let own = members.iter().flat_map(|&facet| &facets[facet].triangles).map(|&own| own as usize);
            own.clone().for_each(|own| face_of[origins[own] as usize] = faces.len() as u32);
            sources.push(own.clone().map(|own| origins[own]).collect());
            faces.push((surface, own.map(|own| triangles[own]).collect()));
        }
        Self { brep: Brep::new(view.points.to_vec(), faces, tolerance), sources, face_of }
    }

    pub fn face_of(&self, triangle: u32) -> u32 {
        self.face_of[triangle as usize]
    }

    /// The mesh's own triangles in a face, ascending.
    pub fn triangles_of(&self, face: u32) -> Vec<u32> {
        let mut all = self.sources.get(face as usize).cloned().unwrap_or_default();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The faces that consist of just these `triangles`. One that has others too is divided, so what a model has stored
    /// means the same however the mesh is segmented.
    pub fn claim(&mut self, triangles: &[u32]) -> Vec<u32> {
        let (wanted, mut faces) = (FxHashSet::from_iter(triangles), Vec::new());
        for &triangle in triangles {
            let face = self.face_of(triangle);
            if faces.contains(&face) {
                continue;
            }
            faces.push(face);
            let Face { surface, triangles: own, .. } = &self.brep[face];
            let all = own.iter().copied().zip(self.sources[face as usize].iter().copied());
            let (within, beyond): (Vec<_>, Vec<_>) = all.partition(|(_, source)| wanted.contains(source));
            if !beyond.is_empty() {
                let ((within, kept), (beyond, parted)) = (within.into_iter().unzip(), beyond.into_iter().unzip());
                let (rest, parted): (u32, Vec<u32>) = (self.sources.len() as u32, parted);
                parted.iter().for_each(|&source| self.face_of[source as usize] = rest);
                self.sources[face as usize] = kept;
                self.sources.push(parted);
                let faces = [(face, (*surface, within)), (rest, (*surface, beyond))].into();
                self.brep.commit(Change { faces, ..Change::default() });
            }
        }
        faces
    }
}
