//! A recognition as it runs, and its result.

use bevy_egui::egui::{self, RichText, Ui};

use super::verdict::Verdict;
use super::{corrections, region, search_options};
use crate::app::action::Action;
use crate::app::finding::region::Change;
use crate::app::finding::search::{Playback, Population};
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::ui::widgets::numbers::Ruler;
use crate::app::ui::widgets::{plot, theme};
use crate::app::ui::{UiContext, widgets};
use crate::model::capitalised;
use crate::{Found, Generation, Library, Stage, Traced};

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui, population: &Population) {
    let (generations, library, ruler) =
        (&population.progress.generations, ui_context.overview.library, ui_context.overview.ruler);
    let actions = &mut *ui_context.actions;
    match &population.outcome {
        None => {
            ui.heading(match population.paused_at {
                Some(_) => "Paused",
                None if population.is_tracing => "Tracing…",
                None => "Recognising…",
            });
            ui.label(generations.last().map_or("Selecting the region", |last| last.stage.title()));
        }
        Some(Ok(found)) => {
            summary(ui, found, ruler);
            if population.is_splitting && found.count() == 1 {
                ui.weak("A second feature would not fit much better.");
            }
        }
        Some(Err(crate::Error::NothingFound(reason))) => {
            ui.heading("No feature here").named("nothing found");
            ui.label(sentence(reason));
        }
        Some(Err(error)) => {
            ui.heading("Cannot search here");
            ui.colored_label(theme::of(ui).problem, sentence(&error.to_string()));
        }
    }
    ui.horizontal_wrapped(|ui| {
        let accept = population.found().map(|found| match Verdict::of(found) {
            Verdict::Sure => widgets::primary_button(ui, "Accept"),
            Verdict::Unsure => ui.button("Accept"),
            Verdict::Doubtful => ui.button("Accept anyway"),
        });
        actions.extend(
            accept.filter(|own| own.clone().on_hover_text("Enter").named("Accept").clicked()).map(|_| Action::Accept),
        );
        if ui
            .button(if population.outcome.is_some() { "Discard" } else { "Cancel" })
            .on_hover_text("Esc")
            .named("Discard")
            .clicked()
        {
            actions.push(Action::Discard);
        }
        if let Some((taken, count)) = ui_context.overview.region.and_then(|own| own.readings()) {
            let button = ui
                .button(format!(
                    "{} ({} of {count})",
                    if population.is_measured() { "Widen" } else { "Next" },
                    taken + 1
                ))
                .on_hover_text("The next thing that the click can mean (W).");
            actions.extend(button.named("Widen").clicked().then_some(Action::Region(Change::Widen)));
        }
    });

    if population.is_measured() {
        ui.weak("This was measured on the part's own faces, so there was nothing to search for.");
        return;
    }
    let can_split = population.outcome.is_some() && !(population.is_splitting || population.is_tracing);
    region::tools(ui, ui_context.overview, can_split, actions);
    corrections::show(ui_context, ui, population);
    let actions = &mut *ui_context.actions;

    let step = if population.is_tracing { "step" } else { "generation" };
    ui.add_space(8.0);
    ui.label(RichText::new(format!("Deviation in {} by {step}", ruler.shown.symbol())).small().weak());
    plot::show(ui, generations, population.paused_at.map(|_| population.shown()), ruler);
    transport(ui, population, &mut ui_context.preferences.instant, actions);
    let so_far = &generations[..generations.len().min(population.shown() + 1)];
    let is_over = population.outcome.is_some() && so_far.len() == generations.len();
    stages(ui, so_far, population.is_tracing, is_over, ruler);
    match so_far.iter().rfind(|generation| !generation.shares.is_empty()) {
        _ if is_over && !population.contenders().is_empty() => contenders(ui, population, library, actions),
        Some(generation) => summary_of(ui, generation, library),
        None => {}
    }
    ui.add_space(6.0);
    search_options::show(ui, ui_context.overview, ui_context.search);
    if population.outcome.is_some()
        && ui.button("Search again").on_hover_text("The same selection, with the options above.").clicked()
    {
        actions.push(Action::Recognize(None));
    }
}

/// Pausing, stepping, and going back through the generations that have run.
fn transport(ui: &mut Ui, population: &Population, is_instant: &mut bool, actions: &mut Vec<Action>) {
    let (count, shown, has_ended) =
        (population.progress.generations.len(), population.shown(), population.outcome.is_some());
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let (symbol, playback) =
            if population.paused_at.is_some() { ("▶", Playback::Resume) } else { ("⏸", Playback::Pause) };
        let buttons = [
            ("⏴", "Step back", "Left", shown > 0, Playback::GoTo(shown.saturating_sub(1))),
            (symbol, "Pause or resume", "Space", !has_ended, playback),
            ("⏵", "Step on", "Right", !has_ended || shown + 1 < count, Playback::GoTo(shown + 1)),
        ];
        for (symbol, title, key, is_enabled, playback) in buttons {
            let button = ui.add_enabled(is_enabled, egui::Button::new(symbol).min_size(egui::vec2(30.0, 0.0)));
            actions.extend(
                button
                    .on_hover_text(format!("{title} ({key})"))
                    .named(title)
                    .clicked()
                    .then_some(Action::Playback(playback)),
            );
        }
        ui.label(format!(" {} of {count}", count.min(shown + 1)));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.checkbox(is_instant, "Instant")
                .on_hover_text("Does not slow searches down to be watched.")
                .named("Instant");
        });
    });
    let mut wanted = shown;
    ui.spacing_mut().slider_width = ui.available_width();
    let slider = egui::Slider::new(&mut wanted, 0..=count.max(2) - 1).show_value(false).trailing_fill(true);
    ui.add(slider).on_hover_text("Goes back through the generations.").named("generation");
    actions.extend((wanted != shown).then_some(Action::Playback(Playback::GoTo(wanted))));
}

fn summary(ui: &mut Ui, found: &Found, ruler: Ruler) {
    let (names, verdict) =
        (Vec::from_iter(found.feature.parts.iter().map(|part| part.instance.everyday_name())), Verdict::of(found));
    let heading = verdict.heading(found);
    ui.heading(RichText::new(&heading).color(verdict.colour(ui))).named(&heading);
    for (part, name) in found.feature.parts.iter().zip(&names) {
        let size = ruler.size_in_words(&part.instance);
        ui.label(if names.len() == 1 { size } else { format!("{}: {size}", capitalised(name)) });
    }
    if let Some(Traced { sections, step_length, control_points }) = found.traced {
        ui.weak(format!("{sections} sections, {} apart; {control_points} control points", ruler.length(step_length)));
    }
    if !found.feature.is_of_faces() {
        ui.weak(format!("Confidence {:.0} %", 100.0 * found.confidence))
            .on_hover_text("How likely it is that its edits will be clean.");
    }
    for warning in &found.warnings {
        ui.colored_label(theme::of(ui).warning, sentence(warning));
    }
    verdict.advice().into_iter().for_each(|advice| _ = ui.label(advice));
}

fn stages(ui: &mut Ui, generations: &[Generation], is_tracing: bool, is_over: bool, ruler: Ruler) {
    let skipped = if is_tracing { Stage::Parameters } else { Stage::Trace };
    for (number, stage) in (1..).zip(Stage::ALL.into_iter().filter(|stage| *stage != skipped)) {
        let last = generations.iter().rfind(|generation| generation.stage == stage);
        let is_current = !is_over && generations.last().is_some_and(|generation| generation.stage == stage);
        let colour = if is_current {
            theme::of(ui).accent
        } else if last.is_some() {
            theme::of(ui).text
        } else {
            theme::of(ui).faint
        };
        let deviation = last.map(|generation| ruler.number(generation.best)).unwrap_or_default();
        let (title, deviation) = (
            RichText::new(format!("{number}  {}", stage.title())).color(colour),
            RichText::new(deviation).color(colour),
        );
        egui::Sides::new().height(14.0).show(ui, |ui| ui.label(title), |ui| ui.label(deviation));
    }
}

/// Each type's fraction of the population, and the evolution's variables.
fn summary_of(ui: &mut Ui, generation: &Generation, library: &Library) {
    widgets::caption(ui, "Population");
    let total: usize = generation.shares.iter().map(|(_, count)| count).sum();
    let (bar, _) = ui.allocate_exact_size(egui::vec2(ui.available_width(), 10.0), egui::Sense::hover());
    let mut left = bar.left();
    for (name, count) in &generation.shares {
        let width = bar.width() * *count as f32 / total as f32;
        ui.painter().rect_filled(
            egui::Rect::from_x_y_ranges(left..=left + width - 1.0, bar.y_range()),
            0,
            theme::colour_of(library, name),
        );
        left += width;
    }
    ui.horizontal_wrapped(|ui| {
        for (name, count) in &generation.shares {
            let percent = 100.0 * *count as f32 / total as f32;
            ui.label(
                RichText::new(format!("{name}\u{a0}{percent:.0}\u{a0}%"))
                    .small()
                    .color(theme::colour_of(library, name)),
            );
        }
    });
    if let Some(controls) = generation.controls {
        let rows = [
            ("Population size", controls.population_size.to_string()),
            ("Selection size", format!("{:.2}", controls.selection_size)),
            ("Mutation probability", format!("{:.2}", controls.mutation_probability)),
            ("Mutation rate", format!("{:.3}", controls.mutation_rate)),
        ];
        for (title, value) in rows {
            egui::Sides::new().height(10.0).show(ui, |ui| ui.small(title), |ui| ui.small(value));
        }
    }
}

fn contenders(ui: &mut Ui, population: &Population, library: &Library, actions: &mut Vec<Action>) {
    widgets::caption(ui, "Types, by score");
    for (rank, contender) in population.contenders().iter().enumerate().take(4) {
        let name = &contender.feature_type;
        let is_shown =
            population.found().and_then(|found| found.contenders.first()).is_some_and(|own| own.feature_type == *name);
        ui.horizontal(|ui| {
            widgets::swatch(ui, theme::colour_of(library, name));
            let button =
                egui::Button::selectable(is_shown, capitalised(name)).right_text(format!("{:.2}", contender.score));
            let button =
                ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).on_hover_text("Fit this type instead.");
            if button.named(&format!("contender {rank}")).clicked() && !is_shown {
                actions.push(Action::Recognize(Some(name.clone())));
            }
        });
    }
}
