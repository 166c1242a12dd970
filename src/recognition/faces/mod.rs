//! Recognition from faces, for meshes that were exported from CAD. `docs/internals/cad-faces.md` explains the method.

mod catalogue;
mod measuring;
mod reading;
mod result;

use self::measuring::Aim;
use self::reading::{Reader, Reading};
use super::{Found, Method, Selection, Settings};
use crate::geometry::{Segmentation, Surface, SurfaceView, Vec3, longest_edge};
use crate::model::Model;
use crate::{Error, Result};

/// A face of which this fraction of the vertices lie within it samples a shape, and does not draw it.
const SAMPLED: f64 = 0.6;
/// A relief's area is at least this fraction of its rim's length squared, as that of an oblong of 15 by 1 is.
const NARROWEST: f64 = 0.015;
/// The mean of the normals round a relief is at least this long. Round the corner of a box it is 0.8.
const LEVEL: f64 = 0.88;

/// The faces of a model's scan, as they were before any edit.
pub struct Part<'a> {
    model: &'a Model,
    view: SurfaceView<'a>,
    segmentation: &'a Segmentation,
    reader: Reader<'a>,
}

/// What a click on a CAD mesh means.
pub enum Click {
    /// The triangles of each of its readings, the likeliest first.
    Readings(Vec<Vec<[Vec3; 3]>>),
    /// A plain face of the part itself.
    Body,
    /// Something that only the search can tell.
    FreeForm,
}

impl Settings {
    /// Whether they leave the way open. Those that ask for a search get one.
    pub(super) fn allow_faces(&self) -> bool {
        self.method == Method::Hybrid && self.limits.is_empty() && !self.split && self.base.is_none()
    }

    pub(super) fn accept(&self, found: &Found) -> bool {
        let name = found.feature.parts[0].instance.feature_type.name();
        self.feature_type.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(name))
    }
}

impl<'a> Part<'a> {
    /// `None` if the model is no CAD mesh.
    pub fn of(model: &'a Model) -> Option<Self> {
        let base = &model.shape().foundation.unmoved;
        let segmentation = base.is_drawn().then(|| base.segmentation())?;
        Some(Self { model, view: base.view(), segmentation, reader: Reader::new(&segmentation.brep) })
    }

    fn aim(&self, at: Vec3) -> Option<Aim> {
        let (face, point) =
            self.model.shape().face_at(at).filter(|(face, _)| (*face as usize) < self.reader.brep.faces.len())?;
        Some(Aim { face: Some(face), point })
    }

    /// Whether it was drawn in CAD. A free-form dent on a CAD part was not, and neither was anything on a grid.
    fn is_drawn(&self, reading: &Reading) -> bool {
        let (brep, Some(own)) = (self.reader.brep, reading.assembly()) else { return true };
        let is_sampled = |face: u32| {
            brep[face].triangles.len() as f64 * (1.0 - SAMPLED) > (1.0 + SAMPLED) * brep[face].border().count() as f64
        };
        let is_lofted = |face: u32| {
            brep[face].surface == Surface::Free && brep[face].triangles.len() > 2 * brep[face].border().count()
        };
        let area = |faces: &mut dyn Iterator<Item = u32>| faces.map(|face| brep[face].area).sum::<f64>();
        let faces = || own.main.faces.iter().copied();
        let is_steep = |face: u32| self.reader.links(face).iter().any(|link| link.bend.abs() > 0.6);
        let is_ragged = own.main.hosts().any(is_sampled) && own.main.faces.len() > 12;
        let has_edges = faces().any(is_steep) || faces().all(|face| brep[face].surface != Surface::Free);
        has_edges && !is_ragged && area(&mut faces().filter(|&face| is_lofted(face))) < 0.6 * area(&mut faces())
    }

    /// Whether a search could find a relief on a face. A dent runs smoothly into what is round it, as a fillet does, but is
    /// not so narrow, and does not go round a corner. It may also lie within a large free face.
    fn may_hold_relief(&self, face: u32) -> bool {
        let (own, links) = (&self.reader.brep[face], self.reader.links(face));
        let length = |limit: f64| links.iter().filter(|own| own.bend.abs() < limit).map(|own| own.length).sum::<f64>();
        let (smooth, rim) = (length(0.3), length(f64::INFINITY));
        let is_level = || {
            let normals = self.reader.brep.vertex_normals(face);
            own.border().map(|[from, _]| normals[&from]).sum::<Vec3>().norm() > LEVEL * own.border().count() as f64
        };
        own.surface == Surface::Free
            && own.triangles.len() > 100.max(4 * own.border().count())
            && (own.area > 0.1 * self.reader.area
                || 2.0 * smooth > rim && own.area > NARROWEST * rim * rim && is_level())
    }

    /// Whether a search would find nothing at a face that is no part of a drawn detail.
    fn is_body(&self, face: u32) -> bool {
        let brep = self.reader.brep;
        let is_large = brep.corners_of(face).any(|own| longest_edge(own) > 0.05 * self.reader.size);
        let mut near = self.reader.links(face).iter().map(|link| link.face).chain([face]);
        is_large && (brep[face].surface.is_plane() || brep[face].surface.ruled().is_some())
            || self.reader.first(face).is_none() && !near.any(|face| self.may_hold_relief(face))
    }

    fn has_free_form(&self, holds: &dyn Fn(Vec3) -> bool) -> bool {
        let brep = self.reader.brep;
        brep.ids().any(|face| brep[face].surface == Surface::Free && brep.corners_of(face).flatten().all(holds))
    }

    fn readings_at(&self, aim: Aim, count: usize) -> Vec<Reading> {
        let all = aim
            .face
            .map(|face| if count > 1 { self.reader.all(face) } else { Vec::from_iter(self.reader.first(face)) });
        all.into_iter().flatten().take_while(|own| self.is_drawn(own)).take(count).collect()
    }

    /// What a click at a point means, in at most `count` readings.
    pub fn click(&self, at: Vec3, count: usize) -> Click {
        let Some(aim) = self.aim(at) else { return Click::FreeForm };
        // They are shown as other features have left them.
        let shown = self.model.shape().faces().unwrap_or(self.reader.brep);
        let triangles = |own: &Reading| own.shown().into_iter().flat_map(|face| shown.corners_of(face)).collect();

        match Vec::from_iter(self.readings_at(aim, count).iter().map(triangles)) {
            all if !all.is_empty() => Click::Readings(all),
            _ if aim.face.is_some_and(|face| self.is_body(face)) => Click::Body,
            _ => Click::FreeForm,
        }
    }

    /// The detail that a selection means, if it means one.
    pub fn meant(&self, selection: &Selection) -> Result<Option<Found>> {
        if let Some((at, number)) = selection.clicked() {
            let Some(aim) = self.aim(at) else { return Ok(None) };
            let all = self.readings_at(aim, if number == 0 { 1 } else { usize::MAX });
            return match all.get(number) {
                None if number > 0 => {
                    Err(Error::Invalid(format!("that click has {} readings, numbered from 1", all.len())))
                }
                reading => Ok(reading.and_then(|own| self.found(own, aim))),
            };
        }
        let Some(enclosure) = selection.enclosure(self.model) else { return Ok(None) };
        let (centre, radius) = (enclosure.centre, enclosure.radius);
        if let Some(reading) = self.held(&*enclosure.holds, (centre, radius), enclosure.facing) {
            return Ok(self.found(&reading, Aim { face: None, point: centre }));
        }
        // A selection within a detail, or across a long one, is as good as a click.
        let aim = self.aim(centre).filter(|_| !self.has_free_form(&*enclosure.holds));
        let is_small =
            |own: &Reading| own.assembly().is_none_or(|own| own.main.mouths[0].area < 12.0 * radius * radius);
        Ok(aim.and_then(|aim| self.found(&self.readings_at(aim, 1).pop().filter(is_small)?, aim)))
    }

    /// Whether a search could find anything that its faces do not show.
    pub fn needs_search(&self, found: &[Found]) -> bool {
        let (brep, mut is_known) = (self.reader.brep, vec![false; self.reader.brep.faces.len()]);
        for triangle in found.iter().flat_map(|own| own.feature.face_marks(self.view.surface)) {
            is_known[self.segmentation.face_of(triangle) as usize] = true;
        }

        brep.ids().any(|face| !is_known[face as usize] && self.may_hold_relief(face))
    }
}
