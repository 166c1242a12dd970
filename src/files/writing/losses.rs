//! What a format cannot hold of a mesh.

use crate::files::Format;
use crate::files::materials::pictures::portable_kind_of;
use crate::files::mesh::{objects_of, ply, stl};
use crate::geometry::{FaceGroup, FaceGroupKind, Mesh, Precision, Project, Role};

/// Rounding by this fraction of the diagonal is worth a warning. Near the origin, single precision is a hundred times finer.
const COARSE: f64 = 5e-6;

/// What becomes of a project's helper volumes outside it. `is_complete` is whether the negative ones could be subtracted.
pub fn of_helpers(project: &Project, is_complete: bool) -> Vec<String> {
    let listed = |is_negative: bool| {
        Some(project.helpers_in_words(|role| (role == Role::Negative) == is_negative).join(", "))
            .filter(|own| !own.is_empty())
    };
    let fates =
        [listed(true).map(|own| format!("{own} subtracted")), listed(false).map(|own| format!("{own} left out"))];
    let fates = Vec::from_iter(fates.into_iter().flatten()).join(", and ");
    let losses = [
        (!fates.is_empty()).then(|| format!("this is what would be printed, with {fates}")),
        (!is_complete).then(|| "a negative volume could not be subtracted, as it or its part is not closed".into()),
    ];
    losses.into_iter().flatten().collect()
}

impl Mesh {
    pub(super) fn losses_in(&self, format: Format) -> Vec<String> {
        let (lost, attributes) = (self.without_place_in(format), &self.attributes);
        let guess = || {
            format!("{} needs units, so {} were guessed from its size", format.title(), self.likely_units().symbol())
        };
        let unread = [&attributes.missing[..], &attributes.withheld].concat();
        let losses = [
            (!lost.is_empty()).then(|| format!("{} has no place for its {}", format.title(), lost.join(", "))),
            self.rounding_in(format),
            ((format == Format::ThreeMf || format.is_gltf()) && self.units().is_none()).then(guess),
            (!attributes.passed_over.is_empty()).then(|| {
                format!("of the file that it came from, this was not kept: {}", attributes.passed_over.join(", "))
            }),
            (!matches!(format, Format::Stl | Format::Xyz) && !unread.is_empty()).then(|| {
                format!(
                    "its materials or textures will be missing, as these files were {}: {}",
                    if attributes.withheld.is_empty() { "not found" } else { "not read" },
                    unread.join(", ")
                )
            }),
        ];
        losses.into_iter().flatten().collect()
    }

    fn without_place_in(&self, format: Format) -> Vec<&'static str> {
        use Format::{Glb, Gltf, Obj, Ply, Stl, ThreeMf, Xyz};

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
                || is_in(&[ThreeMf, Glb, Gltf])
                    && names(FaceGroupKind::Object).min(names(FaceGroupKind::Group)) < 2
                    && objects_of(self).is_some()
        };
        let keeps_materials = || match format {
            Ply => ply::only_texture(self).is_some(),
            ThreeMf => has_texture || !has_colours,
            _ => is_in(&[Obj, Glb, Gltf]),
        };
        let has_normals = !self.normals.values.is_empty() && !self.has_estimated_normals();
        let is_smoothing =
            |own: &FaceGroup| own.kind == FaceGroupKind::Smoothing && !["", "0", "1", "off"].contains(&&*own.name);
        let losses = [
            ("faces", format == Xyz && self.own_faces().next().is_some()),
            ("polygons", is_in(&[Stl, ThreeMf, Glb, Gltf]) && self.own_faces().any(|face| face.len() > 3)),
            ("colours", format == Stl && !self.colours.is_empty() || format == ThreeMf && has_colours && has_texture),
            ("exact face colours", format == Stl && !stl::holds_face_colours(self)),
            ("face colours", is_in(&[Obj, Xyz]) && self.has_group(FaceGroupKind::Colour)),
            ("transparency", is_in(&[Obj, Xyz]) && self.colours.iter().any(|colour| colour[3] < 1.0)),
            ("UVs", !self.uvs.values.is_empty() && (is_in(&[Stl, Xyz]) || format == ThreeMf && !has_texture)),
            (
                "normals",
                has_normals && !is_in(&[Obj, Glb, Gltf]) && (is_in(&[Stl, ThreeMf]) || self.vertex_normals().is_none()),
            ),
            ("smoothing groups", format != Obj && self.sections.iter().any(is_smoothing)),
            ("units", format == Xyz && self.units().is_some()),
            ("groups", has_groups && !keeps_groups()),
            (
                "textures that are neither PNG nor JPEG",
                is_in(&[ThreeMf, Glb, Gltf]) && textures.clone().any(|image| portable_kind_of(&image.bytes).is_none()),
            ),
            (
                "materials' options and further maps",
                is_in(&[Ply, ThreeMf, Glb, Gltf]) && materials.iter().any(|own| own.has_more),
            ),
            ("materials", names(FaceGroupKind::Material) > 0 && !keeps_materials()),
        ];
        losses.into_iter().filter(|(_, is_lost)| *is_lost).map(|(what, _)| what).collect()
    }

    fn rounding_in(&self, format: Format) -> Option<String> {
        (format == Format::Stl || format.is_gltf() || format == Format::Ply && self.precision == Precision::Single)
            .then_some(())?;
        let error =
            self.positions.iter().map(|point| (point - point.cast::<f32>().cast::<f64>()).amax()).fold(0.0, f64::max);
        (error > COARSE * self.aabb().diagonal()).then(|| {
            format!("this far from the origin, single precision moves points by up to {error:.1e}; OBJ and 3MF keep every digit")
        })
    }
}
