//! The options of an export, and what its format would lose.

use std::path::{Path, PathBuf};

use bevy_egui::egui::Ui;

use super::Purpose;
use super::cad_export::{self, Scope};
use crate::Units;
use crate::app::document::EmbeddingSurface;
use crate::app::job::Job;
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::files::{Export, is_drawing, is_step};

#[derive(Default)]
pub struct ExportOptions {
    pub chosen: Export,
    scope: Scope,
    /// The extension and the options that the losses are of, or soon will be.
    weighed: Option<(String, Export)>,
    job: Option<Job<Vec<String>>>,
    losses: Vec<String>,
}

impl ExportOptions {
    /// Returns another path if another format is chosen.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        surface: &EmbeddingSurface,
        path: &Path,
        overview: &Overview<'_>,
    ) -> Option<PathBuf> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let titles: Vec<(String, &str)> = Purpose::Export
            .extensions()
            .iter()
            .filter(|own| **own != "stp")
            .map(|own| (own.to_uppercase(), *own))
            .collect();
        let formats = titles.iter().map(|(title, own)| (title.as_str(), "Changes the file's extension.", *own));
        let format = widgets::choice(ui, "Format", extension.as_str(), formats).map(|own| path.with_extension(own));
        let (own, about) = (surface.model.units(), "The shape is scaled into these units.");
        let units = widgets::choice(
            ui,
            "Units",
            self.chosen.units.unwrap_or(own),
            Units::ALL.map(|to| (to.symbol(), about, to)),
        );
        self.chosen.units = units.or(self.chosen.units).filter(|units| *units != own);
        ui.checkbox(&mut self.chosen.is_clean, "Ideal shapes only, without the features' scan detail");
        if is_step(path) {
            cad_export::step(ui, &mut self.chosen, &mut self.scope, &surface.model, overview);
            return format;
        } else if is_drawing(path) {
            cad_export::drawing(ui, &mut self.chosen, &mut self.scope, &surface.model, overview);
        } else {
            if surface.condition.point_cloud {
                ui.checkbox(&mut self.chosen.is_triangulated, "With the triangles that were estimated for the points")
                    .named("Triangulate");
            }
            if !["3mf", "glb", "gltf"].contains(&&*extension) && self.chosen.units.unwrap_or(own) != Units::Millimetres
            {
                ui.weak("Slicers take a file of this format to be in millimetres.");
            }
        }
        self.weigh(surface, path, extension);
        self.job.is_some().then(|| ui.request_repaint());
        let hidden =
            surface.model.features().any(|feature| feature.is_hidden()).then_some("hidden features are left out");
        for (number, loss) in self.losses.iter().map(String::as_str).chain(hidden).enumerate() {
            ui.colored_label(theme::of(ui).warning, sentence(loss)).named(&format!("loss {number}"));
        }
        format
    }

    fn weigh(&mut self, surface: &EmbeddingSurface, path: &Path, extension: String) {
        let wanted = Some((extension, self.chosen.clone()));
        if self.job.is_none() && self.weighed != wanted {
            let (model, path, export) = (surface.model.clone(), path.to_owned(), self.chosen.clone());
            let losses = move |_: &_| match is_drawing(&path) {
                true => Ok(export
                    .drawing(&model)
                    .map_or_else(|error| vec![error.to_string()], |own| own.warnings().to_vec())),
                false => Ok(export.mesh(&model).losses(path)),
            };
            (self.weighed, self.job) = (wanted, Some(Job::start(losses)));
        }
        if let Some(losses) = Job::finished(&mut self.job) {
            self.losses = losses.unwrap_or_default();
        }
    }
}
