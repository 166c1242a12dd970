//! The selected feature's sliders.

mod row;

use bevy_egui::egui::{self, Ui};

use crate::app::ui::widgets::numbers::Ruler;

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::widgets;
use crate::model::offers::{Row, Slider, SliderScale};
use crate::model::{Options, capitalised};
use crate::{Command, Feature, FeatureId, Flaw, Unit};

/// A size's slider spans a quarter to seven quarters of its scale, and the height's three times its scale either way.
/// They are scaled anew once a knob rests nearly at an end.
const MID_SPAN: std::ops::Range<f64> = 0.3..1.7;
const NEAR_END: f64 = 2.9;

#[derive(Default)]
pub struct Sliders {
    /// Whether the drag under way has made its step of undo yet.
    pub(in crate::app) has_begun_step: bool,
    /// The values that the sliders are scaled for. They must not follow a drag, or its slider would run away.
    scaled_for: Option<(FeatureId, Vec<f64>)>,
    /// The parameter that was last changed here, and so may be to blame for a flaw.
    pub(in crate::app) last_changed: String,
}

/// One feature's sliders in one frame.
pub struct Rows<'a> {
    pub(in crate::app) sliders: &'a mut Sliders,
    pub(in crate::app) feature: Feature<'a>,
    pub(in crate::app) flaws: &'a [Flaw],
    scale: Vec<f64>,
    model_size: f64,
    pub(in crate::app) ruler: Ruler,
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

impl Rows<'_> {
    /// The main sizes and the clearance; and then the rest of what the feature's kind offers.
    pub fn of_kind(&mut self, ui: &mut Ui, actions: &mut Vec<Action>, more: impl FnOnce(&mut Ui, &mut Vec<Action>)) {
        let (feature, values) = (self.feature.instance, self.scale.clone());
        let mut rows = feature.kind.rows(&SliderScale { feature, values: &values, model_size: self.model_size });
        for name in feature.main_sizes().into_iter().chain(["clearance"]) {
            let own = Vec::from_iter(rows.extract_if(.., |row| matches!(row, Row::Slider(own) if own.name == name)));
            self.rows(ui, own, actions);
        }
        more(ui, actions);
        (!rows.is_empty()).then(|| widgets::fold(ui, "Shape", |ui| self.rows(ui, rows, actions)));
    }

    fn rows(&mut self, ui: &mut Ui, rows: Vec<Row<'_>>, actions: &mut Vec<Action>) {
        let id = self.feature.id();
        for row in rows {
            match row {
                Row::Caption(caption) => widgets::caption(ui, caption),
                Row::Slider(slider) => self.slider(ui, &slider, actions),
                Row::Fold { title, is_open, sliders } => {
                    let header = egui::CollapsingHeader::new(title).id_salt((title, id.0)).default_open(is_open);
                    let shown =
                        header.show_unindented(ui, |ui| sliders.iter().for_each(|own| self.slider(ui, own, actions)));
                    shown.header_response.named(title);
                }
                Row::Varying(name) => {
                    _ = ui.horizontal(|ui| {
                        widgets::row_label(ui, capitalised(name).into());
                        let button = ui.small_button("Same all along").named(&format!("unvary {name}"));
                        actions.extend(button.clicked().then(|| Action::Edit(Command::Unvary(id, name.into()))));
                    })
                }
                Row::VaryMenu(even) => vary_menu(ui, id, &even, actions),
            }
        }
    }

    pub fn placement(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let length = self.scale[self.feature.feature_type().dimensions()[0]];
        for (name, about, reach, unit) in [
            ("x", "Shifts it along its length.", length, Unit::Length),
            ("y", "Shifts it across.", length, Unit::Length),
            ("rotation", "Turns it on the base.", 180.0, Unit::Degrees),
        ] {
            self.slider(ui, &Slider::new(name, about, unit, -reach..=reach, Some(0.0)), actions);
        }
    }

    /// Solids are applied in order, so where two overlap the later one decides.
    pub fn precedence(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let Some(own) = self
            .feature
            .value("precedence")
            .filter(|_| self.feature.instance.kind.faces().is_none())
            .map(|own| own as u32)
        else {
            return;
        };
        let all = self.feature.model.content().features.values().filter_map(|other| other.kind.precedence());
        let others =
            Vec::from_iter(self.feature.overlapping().into_iter().filter_map(|id| self.feature.model.feature(id)));
        let about = "Where solids overlap, the one with the higher number decides.";
        let span = 0.0..=f64::from(all.max().unwrap_or(own)).min(f64::from(own) + 50.0) + 1.0;
        self.slider(ui, &Slider::new("precedence", about, Unit::Count, span, None), actions);
        let order = |feature: &Feature<'_>| (feature.instance.kind.precedence(), feature.id());
        let (before, after): (Vec<&Feature<'_>>, Vec<_>) =
            others.iter().partition(|other| order(other) < order(&self.feature));
        for (word, group) in [("After", before), ("Before", after)].into_iter().filter(|(_, group)| !group.is_empty()) {
            let titles = Vec::from_iter(group.iter().map(|other| other.caption()));
            ui.add(egui::Label::new(egui::RichText::new(format!("{word} {}", titles.join(", "))).weak()).truncate());
        }
    }

    pub fn dimensions(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        for (number, from) in (1..).zip(self.feature.dimensioned_from()) {
            let from =
                from.and_then(|id| self.feature.model.feature(id)).map_or("the part".into(), |other| other.caption());
            let (name, about) = (format!("distance_{number}"), format!("How far its middle is from {from}."));
            self.slider(ui, &Slider::new(&name, &about, Unit::Length, 0.0..=self.model_size, None), actions);
        }
    }

    pub fn tolerance(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let about = "How far the mesh may stray from the exact shape, as a fraction of its height.";
        let (span, original) = (2.0 * Options::TOLERANCES.0..=0.04, Some(Options::default().tolerance));
        self.slider(ui, &Slider::new("tolerance", about, Unit::Ratio, span, original), actions);
    }
}

/// A menu of the parameters that could vary along a curve, and are still `even`.
fn vary_menu(ui: &mut Ui, feature: FeatureId, even: &[(&str, f64)], actions: &mut Vec<Action>) {
    let menu = ui.menu_button("Vary…", |ui| {
        for &(name, value) in even {
            let key = |percent: u32| Command::Set { feature, parameter: format!("{name}@{percent}"), value };
            if ui.button(capitalised(name)).named(&format!("vary {name}")).clicked() {
                actions.push(Action::EditAll([0, 25, 50, 75, 100].map(key).into()));
            }
        }
    });
    menu.response.on_hover_text("Gives a parameter a slider at each quarter of the way.").named("Vary…");
}
