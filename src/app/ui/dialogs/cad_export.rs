//! The options of a STEP file and of a drawing.

use bevy_egui::egui::Ui;

use crate::Model;
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::ui::Overview;
use crate::app::ui::widgets::{self, numbers, theme};
use crate::files::{Export, Section};

/// How much of the model goes into the file.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Scope {
    #[default]
    Whole,
    Selected,
    Features,
}

impl Scope {
    /// Offers those of `options` that the model has features for, and puts the chosen one's into `export`.
    fn choose(&mut self, ui: &mut Ui, options: &[(&str, &str, Self)], export: &mut Export, overview: &Overview<'_>) {
        let all = || overview.surface.iter().flat_map(|own| own.model.features()).filter(|own| !own.is_hidden());
        let features = |scope: Self| match scope {
            Self::Whole => Vec::new(),
            Self::Selected => Vec::from_iter(overview.selected.map(|own| own.id())),
            Self::Features => all().map(|own| own.id()).collect(),
        };
        let offered = options.iter().copied().filter(|&(.., own)| own == Self::Whole || !features(own).is_empty());
        let present = if features(*self).is_empty() { Self::Whole } else { *self };
        *self = widgets::choice(ui, "Contents", present, offered).unwrap_or(present);
        export.features = features(*self);
    }
}

pub fn step(ui: &mut Ui, export: &mut Export, scope: &mut Scope, model: &Model, overview: &Overview<'_>) {
    let options = [
        ("Whole part", "One solid for each body.", Scope::Whole),
        ("Selected feature", "As B-spline surfaces, with the base beneath it.", Scope::Selected),
        ("All features", "Each as B-spline surfaces, with the base beneath it.", Scope::Features),
    ];
    scope.choose(ui, &options, export, overview);
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Tolerance".into());
        let usual = model.usual_tolerance(export.features.is_empty());
        let mut tolerance = export.tolerance.unwrap_or(usual);
        let field = overview.ruler.field(&mut tolerance, usual).range(model.precision()..=f64::MAX);
        if ui.add(field).on_hover_text("How far a free-form face may stray from the mesh.").named("tolerance").changed()
        {
            export.tolerance = Some(tolerance);
        }
    });
    let step = match overview.step {
        Some(Ok(step)) => step,
        Some(Err(error)) => return drop(ui.colored_label(theme::of(ui).warning, sentence(&error.to_string()))),
        None => return drop(ui.weak("Finding the faces…")),
    };
    for faces in step.faces() {
        ui.horizontal(|ui| {
            widgets::swatch(ui, theme::of_face(faces.kind));
            ui.label(format!("{} {}", faces.count, faces.kind.names()[usize::from(faces.count > 1)]))
                .named(faces.kind.names()[1]);
            ui.weak(format!("{} % of the area", numbers::short(100.0 * faces.share)));
        });
    }
    ui.label(sentence(&format!("the largest deviation is {}", overview.ruler.length(step.deviation()))))
        .named("deviation");
    step.warnings().iter().for_each(|own| _ = ui.colored_label(theme::of(ui).warning, sentence(own)));
}

pub fn drawing(ui: &mut Ui, export: &mut Export, scope: &mut Scope, model: &Model, overview: &Overview<'_>) {
    let options = [
        ("Section", "Where a plane cuts the model.", Scope::Whole),
        ("Selected feature", "Its outline or its curve, or a section through it.", Scope::Selected),
        ("All features", "Their outlines and curves, seen from above the first.", Scope::Features),
    ];
    scope.choose(ui, &options, export, overview);
    export.section = match (*scope, export.section) {
        (Scope::Features, _) => None,
        (Scope::Selected, section) => {
            let present = section.filter(|own| matches!(own, Section::Through { .. }));
            let ways = [
                ("Outline", "Seen from above it.", None),
                ("Section along", "Through its middle.", Some(Section::Through { is_across: false })),
                ("Section across", "Through its middle.", Some(Section::Through { is_across: true })),
            ];
            widgets::choice(ui, "Lines", present, ways).unwrap_or(present)
        }
        (Scope::Whole, section) => {
            let (axis, position) =
                if let Some(Section::Across(axis, position)) = section { (axis, position) } else { (2, None) };
            let other = widgets::choice(
                ui,
                "Square to",
                axis,
                ["X", "Y", "Z"].into_iter().zip(0..).map(|(name, own)| (name, "The plane's normal.", own)),
            );
            let (axis, aabb) = (other.unwrap_or(axis), model.aabb());
            let mut position = position.filter(|_| other.is_none()).unwrap_or(aabb.centre()[axis]);
            ui.horizontal(|ui| {
                widgets::row_label(ui, "At".into());
                ui.add(overview.ruler.field(&mut position, 0.1 * aabb.diagonal())).named("section position");
            });
            Some(Section::Across(axis, Some(position)))
        }
    };
}
