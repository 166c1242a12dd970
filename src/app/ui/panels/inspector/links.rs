//! The parameters that follow other features, and a field for another.

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::{Command, Feature};

#[derive(Default)]
pub struct Links {
    typed: String,
}

impl Links {
    pub fn show(&mut self, ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
        let mut link = |parameter: &str, formula: Option<&str>| {
            actions.push(Action::Edit(Command::Link {
                feature: feature.id(),
                parameter: parameter.trim().into(),
                formula: formula.map(|text| text.trim().into()),
            }));
        };
        for (parameter, formula) in &feature.instance.links {
            ui.horizontal(|ui| {
                ui.small_button("×").on_hover_text("Unlink it").clicked().then(|| link(parameter, None));
                ui.add(egui::Label::new(format!("{parameter} = {formula}")).truncate());
            });
        }
        let field = ui.add(
            egui::TextEdit::singleline(&mut self.typed)
                .hint_text("height = 2 * f1.height")
                .desired_width(f32::INFINITY),
        );
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        field
            .on_hover_text(
                "Makes a parameter follow other features: f1.height is the height of feature 1, in the file's units.",
            )
            .named("link");
        if let Some((parameter, formula)) = self.typed.split_once('=').filter(|_| is_entered) {
            link(parameter, Some(formula));
        }
        if self
            .typed
            .split_once('=')
            .is_some_and(|(parameter, formula)| feature.link(parameter.trim()) == Some(formula.trim()))
        {
            self.typed.clear();
        }
    }
}
