//! The choices for writing a model's shape as a mesh, as STEP or as a drawing.

use crate::progress::Progress;
use crate::{Detail, Drawing, FeatureId, Mesh, Model, Result, Step, StepOptions, Units};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Export {
    pub is_clean: bool,
    pub is_triangulated: bool,
    /// Those to convert it to.
    pub units: Option<Units>,
    /// That of a STEP file's free-form faces.
    pub tolerance: Option<f64>,
    /// Those that a STEP file or a drawing is limited to.
    pub features: Vec<FeatureId>,
    /// A drawing of outlines has none.
    pub section: Option<Section>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    /// Square to one of the model's axes, at a position on it or else through the model's middle.
    Across(usize, Option<f64>),
    /// Through the middle of the first of the features: along it, or else across it.
    Through { is_across: bool },
}

impl Export {
    fn detail(&self) -> Detail {
        if self.is_clean { Detail::Clean } else { Detail::Scanned }
    }

    pub fn mesh(&self, model: &Model) -> Mesh {
        let mesh = model.to_mesh(self.detail());
        self.units.into_iter().fold(if self.is_triangulated { mesh.triangulated() } else { mesh }, Mesh::converted)
    }

    pub fn step(&self, model: &Model, progress: &Progress) -> Result<Step> {
        let (tolerance, features) = (self.tolerance, self.features.clone());
        model.to_step_with_progress(
            &StepOptions { tolerance, features, detail: self.detail(), units: self.units },
            progress,
        )
    }

    pub fn drawing(&self, model: &Model) -> Result<Drawing> {
        let drawing = match (self.section, &self.features[..]) {
            (None, []) => model
                .draw_outlines(&Vec::from_iter(model.features().filter(|own| !own.is_hidden()).map(|own| own.id()))),
            (None, features) => model.draw_outlines(features),
            (Some(Section::Across(axis, position)), _) => {
                let (mut at, mut normal): ([f64; 3], _) = (model.aabb().centre().into(), [0.0; 3]);
                // From the right, from the front and from above, so that the drawing's axes run as the model's do.
                (at[axis], normal[axis]) = (position.unwrap_or(at[axis]), if axis == 1 { -1.0 } else { 1.0 });
                model.draw_section(at, normal, self.detail())
            }
            (Some(Section::Through { is_across }), [first, ..]) => {
                let (plane, _) = model.existing(*first)?.section_plane(is_across, 0.0);
                model.draw_section(plane.origin.into(), plane.x.cross(&plane.z).into(), self.detail())
            }
            (Some(Section::Through { .. }), []) => {
                Err(crate::Error::Invalid("a section along or across a feature needs that feature".into()))
            }
        };
        Ok(self.units.into_iter().fold(drawing?, Drawing::converted))
    }
}
