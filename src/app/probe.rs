//! Lets a test that drives the real window see its state, so that it can wait for a state and not for a time.
//!
//! If `RELIEVO_PROBE` names a file, that file is kept up to date with JSON. It is no interface for scripts.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::egui;
use serde_json::{Map, Value, json};

use super::notice::Notice;
use super::ui::Overview;
use super::view::camera::Orbit;

#[derive(Resource)]
pub struct Probe(PathBuf);

pub fn plugin(app: &mut App) {
    if let Some(path) = std::env::var_os("RELIEVO_PROBE") {
        app.insert_resource(Probe(path.into()));
    }
}

#[derive(Clone, Default)]
struct Landmarks(Map<String, Value>);

/// Gives a widget a name by which a test can find it.
pub trait Named {
    fn named(self, name: &str) -> Self;
}

impl Named for egui::Response {
    fn named(self, name: &str) -> Self {
        // In its first frame a dialog is only measured, out of place and disabled.
        if self.enabled() {
            mark(&self.ctx, name, self.rect);
        }
        self
    }
}

/// The same for something that is only painted.
pub fn mark(context: &egui::Context, name: &str, rect: egui::Rect) {
    let rect = json!([rect.left(), rect.top(), rect.right(), rect.bottom()]);
    context.data_mut(|data| data.get_temp_mut_or_default::<Landmarks>(egui::Id::NULL).0.insert(name.into(), rect));
}

/// Ends a frame of the interface.
pub fn report(probe: Option<&Probe>, context: &egui::Context, overview: &Overview<'_>, orbit: &Orbit, is_idle: bool) {
    let widgets = context.data_mut(|data| data.remove_temp::<Landmarks>(egui::Id::NULL)).unwrap_or_default().0;
    let Some(Probe(path)) = probe else { return };
    let features = overview.surface.iter().flat_map(|surface| surface.model.features());
    let described = |feature: crate::Feature<'_>| {
        let mut fields: Map<String, Value> =
            feature.parameters().map(|(name, value)| (name.into(), value.into())).collect();
        let facts = [
            ("type", json!(feature.feature_type().name())),
            ("at", json!(feature.at())),
            ("parent", json!(feature.parent())),
            ("points", json!(feature.points())),
            ("closed", json!(feature.is_closed())),
            ("text", json!(feature.text())),
            ("name", json!(feature.name())),
            ("hidden", json!(feature.is_hidden())),
            ("locked", json!(feature.is_locked())),
        ];
        fields.extend(facts.map(|(name, value)| (name.to_string(), value)));
        Value::Object(fields)
    };
    let is_press = |event: &&egui::Event| matches!(event, egui::Event::Key { pressed: true, .. });
    let pressed = context.input(|input| input.events.iter().filter(is_press).count());
    let keys = context.data(|data| data.get_temp::<usize>(egui::Id::NULL)).unwrap_or(0) + pressed;
    context.data_mut(|data| data.insert_temp(egui::Id::NULL, keys));
    let centre = orbit.viewport.center();
    let state = json!({
        "widgets": widgets,
        "settled": is_idle && !overview.is_busy && context.input(|input| input.events.is_empty()),
        "pointer": context.input(|input| input.pointer.latest_pos().map(|at| json!([at.x, at.y, input.pointer.any_down()]))),
        "keys": keys,
        "frame": context.cumulative_frame_nr(),
        "viewport": [orbit.viewport.left(), orbit.viewport.top()],
        "typing": context.egui_wants_keyboard_input(),
        "revision": overview.surface.map(|surface| surface.revision),
        "features": features.map(described).collect::<Value>(),
        "generations": overview.population.map(|population| population.progress.generations.len()),
        "generation shown": overview.population.map(|population| population.shown()),
        "region": overview.region.and_then(|region| region.aabb).map(|aabb| [aabb.low, aabb.high]),
        "lit": overview.lit,
    "found": overview.population.and_then(|own| Some(own.found()?.summary(overview.surface?.model.units()))),
    "drawn": overview.drawn.map(|showing| format!("{showing:?}")),
        "units": overview.surface.map(|surface| surface.model.units()),
        "notice": match overview.notice { Notice::None => "", Notice::Done(text) | Notice::Warning(text) | Notice::Lasting(text) | Notice::Problem(text) => text },
        "eye": orbit.eye(),
        "centre": [centre.x, centre.y],
        "sights": ([egui::Vec2::ZERO, egui::Vec2::X, egui::Vec2::Y].map(|step| orbit.sight(centre + step))),
    });
    if let Err(error) = crate::files::write_atomically(path, |out| Ok(serde_json::to_writer(out, &state)?)) {
        error!("{error}");
    }
}
