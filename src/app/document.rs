//! The open model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;

use super::Phase;
use super::editing::Edits;
use super::view::shading::Shading;
use crate::files::{Appearance, Format};
use crate::geometry::Vec3 as Point;
use crate::{Condition, Model};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    File(PathBuf),
    Sample,
    Enclosure,
}

impl Source {
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Sample => Path::new("soap bottle"),
            Self::Enclosure => Path::new("enclosure"),
        }
    }

    pub fn name(&self) -> String {
        file_name(self.path())
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The surface in which features are embedded, and the model that holds them. Whatever belongs to it is its child.
#[derive(Component)]
#[require(Transform, Visibility, Edits, Shading)]
pub struct EmbeddingSurface {
    pub model: Arc<Model>,
    pub source: Source,
    /// The backup that it was read from instead.
    pub recovered_from: Option<PathBuf>,
    /// The folders in which its file names others that it was not allowed to read.
    pub refused: Vec<PathBuf>,
    /// The middle and radius of the scan. The scene is in single precision, so it holds the model at radius one.
    pub centre: Point,
    pub radius: f64,
    pub size: Point,
    pub condition: Condition,
    /// As it was opened.
    pub is_closed: bool,
    pub has_colours: bool,
    /// Counts the changes to the model.
    pub revision: u64,
    pub saved_revision: u64,
}

impl EmbeddingSurface {
    /// This takes time in proportion to the scan.
    pub fn new(model: Model, source: Source) -> Self {
        let aabb = model.aabb();
        let radius = Some(0.5 * aabb.diagonal()).filter(|radius| *radius > 0.0).unwrap_or(1.0);
        Self {
            condition: model.condition(),
            is_closed: model.is_closed(),
            has_colours: Appearance::exists_for(model.scan()),
            model: Arc::new(model),
            source,
            recovered_from: None,
            refused: Vec::new(),
            centre: aabb.centre(),
            radius,
            size: aabb.high - aabb.low,
            revision: 0,
            saved_revision: 0,
        }
    }

    pub fn scene_from_model(&self) -> impl Fn(Point) -> Vec3 + Copy + use<> {
        let (centre, radius) = (self.centre, self.radius);
        move |point| Vec3::from_array(((point - centre) / radius).cast::<f32>().into())
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.revision != self.saved_revision
    }

    /// The `.relievo` file that it came from or was last saved to.
    pub fn model_file(&self) -> Option<&Path> {
        Some(self.source.path()).filter(|path| Format::for_writing(path).is_ok_and(|format| format == Format::Model))
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, title_window.in_set(Phase::Follow));
}

fn title_window(surface: Single<&EmbeddingSurface, Changed<EmbeddingSurface>>, mut window: Single<&mut Window>) {
    let name = surface.source.name();
    window.title = format!("{name}{} - Relievo", if surface.has_unsaved_work() { " *" } else { "" });
}
