//! The selected feature's sliders.

use std::ops::RangeInclusive;

use bevy_egui::egui::{self, RichText, Ui};

use super::numbers::{self, Ruler};
use super::theme;
use crate::app::action::Action;
use crate::app::probe::{self, Named};
use crate::model::{MOUTH_PARAMETERS, Manner, split_key};
use crate::{Command, Feature, FeatureId, Flaw, Nature, Unit};

#[derive(Default)]
pub struct Sliders {
    /// Whether the drag under way has made its step of undo yet.
    has_begun_step: bool,
    /// The values that the sliders are scaled for. They must not follow a drag, or its slider would run away.
    scaled_for: Option<(FeatureId, Vec<f64>)>,
    /// The parameter that was last changed here, and so may be to blame for a flaw.
    last_changed: String,
    /// The link that is being typed.
    link: String,
}

struct Control<'a> {
    name: &'a str,
    about: &'a str,
    /// What the slider spans. A typed value may lie beyond it.
    span: RangeInclusive<f64>,
    /// The value that it was recognised with, or the default.
    original: Option<f64>,
    unit: Unit,
}

/// One feature's sliders in one frame.
pub struct Rows<'a> {
    sliders: &'a mut Sliders,
    feature: Feature<'a>,
    flaws: &'a [Flaw],
    scale: Vec<f64>,
    model_size: f64,
    ruler: Ruler,
}

impl Sliders {
    /// The parameters that follow other features, and a field for another.
    pub fn links(&mut self, ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
        let mut link = |parameter: &str, formula: Option<&str>| {
            actions.push(Action::Edit(Command::Link {
                feature: feature.id(),
                parameter: parameter.trim().into(),
                formula: formula.map(|text| text.trim().into()),
            }));
        };
        for (parameter, formula) in &feature.instance.links {
            ui.horizontal(|ui| {
                ui.small_button("×").on_hover_text("Free it").clicked().then(|| link(parameter, None));
                ui.add(egui::Label::new(format!("{parameter} = {formula}")).truncate());
            });
        }
        let field = ui.add(
            egui::TextEdit::singleline(&mut self.link).hint_text("height = 2 * f1.height").desired_width(f32::INFINITY),
        );
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        field
            .on_hover_text(
                "Makes a parameter follow other features: f1.height is the height of feature 1, in the file's units.",
            )
            .named("link");
        if let Some((parameter, formula)) = self.link.split_once('=').filter(|_| is_entered) {
            link(parameter, Some(formula));
        }
        if self
            .link
            .split_once('=')
            .is_some_and(|(parameter, formula)| feature.link(parameter.trim()) == Some(formula.trim()))
        {
            self.link.clear();
        }
    }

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
            let is_mid_span = |k: usize| (0.3..1.7).contains(&(values[k] / scale[k]));
            // A height near zero keeps its scale, unless that was made for a wild value since taken back.
            let is_too_coarse = || scale[height] > values[width].max(10.0 * values[height].abs());
            *id == feature.id()
                && scale.len() == values.len()
                && (is_held || !is_too_coarse())
                && (is_held
                    || is_mid_span(length) && is_mid_span(width) && values[height].abs() < 2.9 * scale[height].abs())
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
            theme::caption(ui, "Shape");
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
        theme::caption(ui, "Along the curve");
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
                theme::row_label(ui, theme::capitalised(&parameter.name).into());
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
                if ui.button(theme::capitalised(&parameter.name)).named(&format!("vary {}", parameter.name)).clicked() {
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

    fn slider(&mut self, ui: &mut Ui, control: &Control<'_>, actions: &mut Vec<Action>) {
        let Some(before) = self.feature.value(control.name) else { return };
        let mut value = before;
        let suspect = if self.feature.instance.is_cut() { "diameter" } else { "height" };
        let is_to_blame = !self.flaws.is_empty() && [suspect, &self.sliders.last_changed].contains(&control.name);
        ui.horizontal(|ui| {
            let title = RichText::new(title_of(control.name)).color(if is_to_blame {
                theme::of(ui).problem
            } else {
                theme::of(ui).text
            });
            let reset = if control.original.is_some() { "\nDouble-click to reset it." } else { "" };
            if theme::row_label(ui, title).on_hover_text(format!("{}{reset}", control.about)).double_clicked() {
                value = control.original.unwrap_or(value);
            }
            if let Some(formula) =
                self.feature.link(control.name).or(self.feature.feature_type().relation(control.name))
            {
                let formula = formula.rsplit('=').next().unwrap_or_default().trim();
                ui.add(
                    egui::Label::new(
                        RichText::new(format!(
                            "{} = {formula}",
                            if control.unit == Unit::Length {
                                self.ruler.length(before)
                            } else {
                                numbers::short(before)
                            }
                        ))
                        .weak(),
                    )
                    .truncate(),
                );
                return;
            }
            let is_count = control.unit == Unit::Count;
            let reach = control.span.end() - control.span.start();
            ui.spacing_mut().slider_width = ui.available_width() - 90.0;
            let slider = egui::Slider::new(&mut value, control.span.clone())
                .clamping(egui::SliderClamping::Never)
                .show_value(false);
            let slid = ui.add(slider).named(control.name);
            if is_to_blame {
                self.flag(ui, control, slid.rect, before);
            }
            let decimals = if is_count { 0 } else { numbers::decimals_for(0.3 * reach) };
            let field = match control.unit {
                Unit::Length => self.ruler.field(&mut value, 0.3 * reach),
                unit => egui::DragValue::new(&mut value)
                    .suffix(if unit == Unit::Degrees { "°" } else { "" })
                    .update_while_editing(false)
                    .custom_formatter(|value, _| format!("{value:.decimals$}"))
                    .custom_parser(numbers::typed),
            };
            let typed =
                ui.add_sized([82.0, 20.0], field.speed(reach / 400.0)).named(&format!("{} field", control.name));
            let value = if is_count { value.round() } else { value };
            if value != before {
                let command = Command::Set { feature: self.feature.id(), parameter: control.name.into(), value };
                let is_dragged =
                    [slid, typed].iter().any(|widget| widget.is_pointer_button_down_on() || widget.drag_stopped());
                let continues = std::mem::replace(&mut self.sliders.has_begun_step, is_dragged) && is_dragged;
                actions.push(if continues { Action::Amend(command) } else { Action::Edit(command) });
                self.sliders.last_changed = control.name.into();
            }
        });
    }

    /// Underlines the part of the slider that is flawed: for the height from where that begins, and otherwise at the knob.
    fn flag(&self, ui: &Ui, control: &Control<'_>, rail: egui::Rect, value: f64) {
        let (low, high) = (*control.span.start(), *control.span.end());
        let x_of =
            |value: f64| egui::lerp(rail.x_range().shrink(7.0), ((value - low) / (high - low)).clamp(0.0, 1.0) as f32);
        let limits = self.flaws.iter().filter_map(|flaw| flaw.from_height).filter(|_| control.name == "height");
        let (from, to) = match limits.min_by(|a, b| a.abs().total_cmp(&b.abs())) {
            Some(limit) => (x_of(limit), if limit < 0.0 { rail.left() } else { rail.right() }),
            None => (x_of(value) - 7.0, x_of(value) + 7.0),
        };
        ui.painter().hline(from.min(to)..=from.max(to), rail.bottom() + 1.5, (3.0, theme::of(ui).problem));
        probe::mark(ui.ctx(), &format!("{} flag", control.name), rail);
    }
}

/// The sliders of a mouth or a variation stand under a heading that says the rest.
fn title_of(name: &str) -> String {
    if let Some((_, percent)) = name.split_once('@') {
        return format!("at {percent} %");
    }
    let of_mouth = MOUTH_PARAMETERS.as_flattened().iter().position(|known| *known == name);
    theme::capitalised(of_mouth.map_or(name, |k| ["width", "depth", "cone"][k % 3]))
}
