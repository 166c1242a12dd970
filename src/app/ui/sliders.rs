//! The selected feature's sliders.

use bevy_egui::egui::{self, Ui};

use super::links::Links;
use super::numbers::Ruler;
use super::slider::Control;
use super::widgets;
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::model::{MOUTH_PARAMETERS, Manner, capitalised, split_key};
use crate::{Command, Feature, FeatureId, Flaw, Nature, Unit};

/// A size's slider spans a quarter to seven quarters of its scale, and the height's three times its scale either way.
/// They are scaled anew once a knob rests nearly at an end.
const MID_SPAN: std::ops::Range<f64> = 0.3..1.7;
const NEAR_END: f64 = 2.9;

#[derive(Default)]
pub struct Sliders {
    pub links: Links,
    /// Whether the drag under way has made its step of undo yet.
    pub(super) has_begun_step: bool,
    /// The values that the sliders are scaled for. They must not follow a drag, or its slider would run away.
    scaled_for: Option<(FeatureId, Vec<f64>)>,
    /// The parameter that was last changed here, and so may be to blame for a flaw.
    pub(super) last_changed: String,
}

/// One feature's sliders in one frame.
pub struct Rows<'a> {
    pub(super) sliders: &'a mut Sliders,
    pub(super) feature: Feature<'a>,
    pub(super) flaws: &'a [Flaw],
    scale: Vec<f64>,
    model_size: f64,
    pub(super) ruler: Ruler,
}

impl Sliders {
    pub fn of<'a>(
        &'a mut self,
        ui: &Ui,
        feature: Feature<'a>,
        flaws: &'a [Flaw],
        model_size: f64,
        ruler: Ruler,
    ) -> Rows<'a> {
        let is_held = ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        self.has_begun_step &= is_held;
        let (values, [length, width, height]) = (&feature.instance.values, feature.feature_type().dimensions());
        let still_suits = |(id, scale): &(FeatureId, Vec<f64>)| {
            let is_mid_span = |k: usize| MID_SPAN.contains(&(values[k] / scale[k]));
            // A height near zero keeps its scale, unless that was made for a wild value since taken back.
            let is_too_coarse = || scale[height] > values[width].max(10.0 * values[height].abs());
            *id == feature.id()
                && scale.len() == values.len()
                && (is_held || !is_too_coarse())
                && (is_held
                    || is_mid_span(length)
                        && is_mid_span(width)
                        && values[height].abs() < NEAR_END * scale[height].abs())
        };
        let kept = self.scaled_for.take().filter(still_suits);
        if kept.is_none() {
            self.last_changed.clear();
        }
        let fresh = || {
            let mut scale = values.clone();
            scale[height] = values[height].abs().max(0.01 * values[width]);
            (feature.id(), scale)
        };
        let scale = self.scaled_for.insert(kept.unwrap_or_else(fresh)).1.clone();
        Rows { sliders: self, feature, flaws, scale, model_size, ruler }
    }
}

impl<'a> Rows<'a> {
    pub fn size(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let [length, width, height] = self.feature.feature_type().dimensions();
        let kind = self.feature.feature_type();
        if let Some(radius) = kind.position_of("radius").filter(|_| kind.is_fillet()) {
            return [radius, length].into_iter().for_each(|index| self.own(ui, index, actions));
        } else if !self.feature.instance.is_cut() {
            self.own(ui, height, actions);
            let (about, span) =
                ("Its length, with the width in proportion.", 0.25 * self.scale[length]..=1.75 * self.scale[length]);
            if kind.position_of("size").is_none() {
                self.slider(
                    ui,
                    &Control { name: "size", about, span, original: self.scanned(length), unit: Unit::Length },
                    actions,
                );
            }
            return [length, width].into_iter().for_each(|index| self.own(ui, index, actions));
        }
        let (span, original) = (0.25 * self.scale[width]..=1.75 * self.scale[width], self.scanned(width));
        let about = "Its width, with the length in proportion.";
        self.slider(ui, &Control { name: "diameter", about, span, original, unit: Unit::Length }, actions);
        [length, width, height].into_iter().for_each(|index| self.own(ui, index, actions));
    }

    fn scanned(&self, index: usize) -> Option<f64> {
        self.feature.instance.scan.as_ref().map(|scan| scan.values[index])
    }

    /// The counterbore and countersink at each end of a hole.
    fn mouths(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let [_, width, _] = self.feature.feature_type().dimensions().map(|index| self.scale[index]);
        for (end, title) in ["Counterbore", "Counterbore at the far end"].into_iter().enumerate() {
            let abouts = [
                "The width of the mouth. It counts once it exceeds the hole's, and has a depth or a cone.",
                "How far the mouth goes straight down.",
                "How far the countersink below that goes down.",
            ];
            let header = egui::CollapsingHeader::new(title).id_salt((end, self.feature.id().0));
            let shown = header.default_open(self.feature.instance.mouths[end].width > 0.0).show_unindented(ui, |ui| {
                for ((name, about), reach) in MOUTH_PARAMETERS[end].into_iter().zip(abouts).zip([3.0, 2.0, 1.0]) {
                    self.slider(
                        ui,
                        &Control { name, about, span: 0.0..=reach * width, original: None, unit: Unit::Length },
                        actions,
                    );
                }
            });
            shown.header_response.named(title);
        }
    }

    pub fn shape(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let dimensions = self.feature.feature_type().dimensions();
        if self.feature.instance.is_cut() {
            let kind = self.feature.feature_type();
            let is_free =
                |index: &usize| !dimensions.contains(index) && kind.relation(&kind.parameters()[*index].name).is_none();
            (0..self.scale.len()).filter(is_free).for_each(|index| self.own(ui, index, actions));
            return self.mouths(ui, actions);
        } else if self.scale.len() > dimensions.len() || self.feature.value("detail").is_some() {
            widgets::caption(ui, "Shape");
        }
        let kind = self.feature.feature_type();
        let radius = kind.position_of("radius").filter(|_| kind.is_fillet());
        (0..self.scale.len())
            .filter(|index| !dimensions.contains(index) && Some(*index) != radius)
            .for_each(|index| self.own(ui, index, actions));
        let about = "From the ideal shape at 0 to the scanned one at 1.";
        self.slider(
            ui,
            &Control { name: "detail", about, span: 0.0..=1.0, original: Some(1.0), unit: Unit::Ratio },
            actions,
        );
    }

    /// The parameters that vary along a curve, and a menu of those that could.
    pub fn variations(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let (feature, id) = (self.feature, self.feature.id());
        if !feature.instance.is_swept() {
            return;
        }
        widgets::caption(ui, "Along the curve");
        let mut even = Vec::new();
        for (index, parameter) in feature.feature_type().parameters().iter().enumerate() {
            let own =
                |(key, _): (&'a str, f64)| Some((split_key(key).filter(|(name, _)| *name == parameter.name)?.1, key));
            let mut keys: Vec<(f64, &str)> = feature.instance.keys().filter_map(own).collect();
            keys.sort_by(|a, b| a.0.total_cmp(&b.0));
            if keys.is_empty() {
                even.extend(
                    feature.instance.variable(&parameter.name).map(|_| (parameter, feature.instance.values[index])),
                );
                continue;
            }
            ui.horizontal(|ui| {
                widgets::row_label(ui, capitalised(&parameter.name).into());
                let button = ui.small_button("Same all along").named(&format!("unvary {}", parameter.name));
                actions.extend(button.clicked().then(|| Action::Edit(Command::Unvary(id, parameter.name.clone()))));
            });
            for (_, name) in keys {
                let (about, original) = ("Its value so far along the curve.", Some(feature.instance.values[index]));
                self.slider(ui, &Control { name, about, original, ..self.control(index) }, actions);
            }
        }
        let menu = ui.menu_button("Vary…", |ui| {
            for (parameter, value) in even {
                let key = |percent: u32| Command::Set {
                    feature: id,
                    parameter: format!("{}@{percent}", parameter.name),
                    value,
                };
                if ui.button(capitalised(&parameter.name)).named(&format!("vary {}", parameter.name)).clicked() {
                    actions.push(Action::EditAll([0, 25, 50, 75, 100].map(key).into()));
                }
            }
        });
        menu.response.on_hover_text("Gives a parameter a slider at each quarter of the way.").named("Vary…");
    }

    pub fn placement(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let length = self.scale[self.feature.feature_type().dimensions()[0]];
        for (name, about, reach, unit) in [
            ("x", "Shifts it along its length.", length, Unit::Length),
            ("y", "Shifts it across.", length, Unit::Length),
            ("rotation", "Turns it on the base.", 180.0, Unit::Degrees),
        ] {
            self.slider(ui, &Control { name, about, span: -reach..=reach, original: Some(0.0), unit }, actions);
        }
    }

    pub fn tolerance(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let about = "How far the mesh may stray from the exact shape, as a share of its height.";
        let (span, original) = (2.0 * Manner::TOLERANCES.0..=0.04, Some(Manner::default().tolerance));
        self.slider(ui, &Control { name: "tolerance", about, span, original, unit: Unit::Ratio }, actions);
    }

    fn own(&mut self, ui: &mut Ui, index: usize, actions: &mut Vec<Action>) {
        self.slider(ui, &self.control(index), actions);
    }

    fn control(&self, index: usize) -> Control<'a> {
        let (parameter, scale) = (&self.feature.feature_type().parameters()[index], self.scale[index]);
        let nature = self.feature.feature_type().nature();
        let span = match (parameter.range, parameter.name.as_str()) {
            (Some((low, high)), _) => low..=high,
            (None, "length" | "width") => 0.25 * scale..=1.75 * scale,
            (None, "height") if nature == Nature::Additive => 0.0..=3.0 * scale,
            (None, "height") if self.feature.instance.is_cut() => -self.model_size..=0.0,
            (None, "height") if nature == Nature::Subtractive => -3.0 * scale..=0.0,
            (None, "blend" | "radius") if self.feature.instance.guide.is_some() => 0.05 * scale..=3.0 * scale,
            (None, _) => -3.0 * scale.abs()..=3.0 * scale.abs(),
        };
        let original = self.scanned(index).or(parameter.range.map(|_| parameter.default));

        Control { name: &parameter.name, about: &parameter.about, span, original, unit: parameter.unit }
    }
}
