//! What a format cannot hold of a mesh.

use std::path::Path;

use super::Format;
use super::mesh::{ply, three_mf};
use crate::geometry::{FaceGroup, FaceGroupKind, Mesh, Precision};

/// Rounding by this fraction of the diagonal is worth a warning. Near the origin, single precision is a hundred times finer.
const COARSE: f64 = 5e-6;

impl Mesh {
    /// What would be lost if it were [saved](Self::save) to `path`, each as a sentence without its capital and full stop.
    pub fn losses(&self, path: impl AsRef<Path>) -> Vec<String> {
        let Some(format) = Format::of_name(path.as_ref()).filter(|format| *format != Format::Model) else {
            return Vec::new();
        };
        let (lost, attributes) = (self.without_place_in(format), &self.attributes);
        let guess = || format!("3MF needs units, so {} were guessed from its size", self.likely_units().symbol());
        let losses = [
            (!lost.is_empty()).then(|| format!("{} has no place for its {}", format.title(), lost.join(", "))),
            self.rounding_in(format),
            (format == Format::ThreeMf && self.units().is_none()).then(guess),
            (!attributes.passed_over.is_empty()).then(|| {
                format!("of the file that it came from, this was not kept: {}", attributes.passed_over.join(", "))
            }),
            (format == Format::Obj && !attributes.missing.is_empty()).then(|| {
                format!(
                    "its materials or textures will be missing, as these files were not found: {}",
                    attributes.missing.join(", ")
                )
            }),
        ];
        losses.into_iter().flatten().collect()
    }

    fn without_place_in(&self, format: Format) -> Vec<&'static str> {
        use Format::{Obj, Ply, Stl, ThreeMf, Xyz};

        let (materials, is_in) = (self.materials(), |formats: &[Format]| formats.contains(&format));
        let textures = materials.iter().filter_map(|material| self.image(material.texture.as_ref()?));
        let has_texture = textures.clone().next().is_some();
        let has_colours = !self.colours.is_empty() || self.has_group(FaceGroupKind::Colour);
        let names = |kind: FaceGroupKind| {
            self.sections.iter().filter(|section| section.kind == kind && !section.name.is_empty()).count()
        };
        let has_groups = names(FaceGroupKind::Object) > 1 || names(FaceGroupKind::Group) > 1;
        let keeps_groups = || {
            format == Obj
                || format == ThreeMf
                    && names(FaceGroupKind::Object).min(names(FaceGroupKind::Group)) < 2
                    && three_mf::objects_of(self).is_some()
        };
        let keeps_materials = || match format {
            Ply => ply::only_texture(self).is_some(),
            ThreeMf => has_texture || !has_colours,
            _ => format == Obj,
        };
        let has_normals = !self.normals.values.is_empty() && !self.has_estimated_normals();
        let is_smoothing =
            |own: &FaceGroup| own.kind == FaceGroupKind::Smoothing && !["", "0", "1", "off"].contains(&&*own.name);
        let losses = [
            ("faces", format == Xyz && self.own_faces().next().is_some()),
            ("polygons", is_in(&[Stl, ThreeMf]) && self.own_faces().any(|face| face.len() > 3)),
            ("colours", has_colours && (format == Stl || format == ThreeMf && has_texture)),
            ("face colours", is_in(&[Obj, Xyz]) && self.has_group(FaceGroupKind::Colour)),
            ("transparency", is_in(&[Obj, Xyz]) && self.colours.iter().any(|colour| colour[3] < 1.0)),
            ("UVs", !self.uvs.values.is_empty() && (is_in(&[Stl, Xyz]) || format == ThreeMf && !has_texture)),
            ("normals", has_normals && format != Obj && (is_in(&[Stl, ThreeMf]) || self.vertex_normals().is_none())),
            ("smoothing groups", format != Obj && self.sections.iter().any(is_smoothing)),
            ("units", format == Xyz && self.units().is_some()),
            ("groups", has_groups && !keeps_groups()),
            (
                "textures that are neither PNG nor JPEG",
                format == ThreeMf && textures.clone().any(|image| three_mf::kind_of(image).is_none()),
            ),
            ("materials' options and further maps", is_in(&[Ply, ThreeMf]) && materials.iter().any(|own| own.has_more)),
            ("materials", names(FaceGroupKind::Material) > 0 && !keeps_materials()),
        ];
        losses.into_iter().filter(|(_, is_lost)| *is_lost).map(|(what, _)| what).collect()
    }

    fn rounding_in(&self, format: Format) -> Option<String> {
        (format == Format::Stl || format == Format::Ply && self.precision == Precision::Single).then_some(())?;
        let error =
            self.positions.iter().map(|point| (point - point.cast::<f32>().cast::<f64>()).amax()).fold(0.0, f64::max);
        (error > COARSE * self.aabb().diagonal()).then(|| {
            format!("this far from the origin, single precision moves points by up to {error:.1e}; OBJ and 3MF keep every digit")
        })
    }
}
