//! A recognition as it runs, and its result.

use bevy_egui::egui::{self, RichText, Ui};

use super::{numbers, plot, search_options, theme};
use crate::app::action::Action;
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::search::{Population, SearchSettings};
use crate::{Found, Generation, Library, Stage, Traced};

pub fn show(
    ui: &mut Ui,
    population: &Population,
    library: &Library,
    search: &mut SearchSettings,
    actions: &mut Vec<Action>,
) {
    let generations = &population.progress.generations;
    match &population.outcome {
        None => {
            let [title, step] =
                if population.is_tracing { ["Tracing…", "Step"] } else { ["Recognising…", "Generation"] };
            ui.heading(title);
            ui.label(format!("{step} {}", generations.len()));
        }
        Some(Ok(found)) => {
            summary(ui, found);
            if population.is_splitting && found.count() == 1 {
                ui.weak("No second feature explains enough more.");
            }
        }
        Some(Err(crate::Error::NothingFound(reason))) => {
            ui.heading("No feature here").named("nothing found");
            ui.label(sentence(reason));
        }
        Some(Err(error)) => {
            ui.heading("Cannot search here");
            ui.colored_label(theme::PROBLEM, sentence(&error.to_string()));
        }
    }
    ui.horizontal(|ui| {
        if population.found().is_some()
            && theme::primary_button(ui, "Accept").on_hover_text("Enter").named("Accept").clicked()
        {
            actions.push(Action::Accept);
        }
        if ui
            .button(if population.outcome.is_some() { "Discard" } else { "Cancel" })
            .on_hover_text("Esc")
            .named("Discard")
            .clicked()
        {
            actions.push(Action::Discard);
        }
        let about = "Searches again, and allows several features that overlap.";
        if population.outcome.is_some()
            && !(population.is_splitting || population.is_tracing)
            && ui.button("Split").on_hover_text(about).named("Split").clicked()
        {
            actions.push(Action::Split);
        }
    });

    theme::caption(ui, if population.is_tracing { "Deviation by step" } else { "Deviation by generation" });
    plot::show(ui, generations);
    stages(ui, population);
    match generations.iter().rfind(|generation| !generation.shares.is_empty()) {
        _ if population.outcome.is_some() && !population.contenders().is_empty() => {
            contenders(ui, population, library, actions)
        }
        Some(generation) => census(ui, generation, library),
        None => {}
    }
    ui.add_space(6.0);
    search_options::show(ui, library, search);
    if population.outcome.is_some()
        && ui.button("Search again").on_hover_text("The same selection, with the options above.").clicked()
    {
        actions.push(Action::RecognizeAgain(None));
    }
}

fn summary(ui: &mut Ui, found: &Found) {
    let names: Vec<&str> = found.feature.parts.iter().map(|part| part.instance.feature_type.name()).collect();
    ui.heading(match names[..] {
        [name] if found.traced.is_some() => format!("Traced a {name} profile"),
        [name] if name.starts_with(['a', 'e', 'i', 'o', 'u']) => format!("Found an {name}"),
        [name] => format!("Found a {name}"),
        _ => format!("Found {} features", names.len()),
    });
    for (part, name) in found.feature.parts.iter().zip(&names) {
        let size = theme::size_in_words(&part.instance);
        ui.label(if names.len() == 1 { size } else { format!("{}: {size}", theme::capitalised(name)) });
    }
    if let Some(Traced { sections, step_length, control_points }) = found.traced {
        ui.weak(format!("{sections} sections, {} apart; {control_points} control points", numbers::short(step_length)));
    }
    for warning in &found.warnings {
        ui.colored_label(theme::WARNING, sentence(warning));
    }
}

fn stages(ui: &mut Ui, population: &Population) {
    let (generations, is_running) = (&population.progress.generations, population.outcome.is_none());
    let skipped = if population.is_tracing { Stage::Parameters } else { Stage::Trace };
    for (number, stage) in (1..).zip(Stage::ALL.into_iter().filter(|stage| *stage != skipped)) {
        let last = generations.iter().rfind(|generation| generation.stage == stage);
        let is_current = is_running && generations.last().is_some_and(|generation| generation.stage == stage);
        let colour = if is_current {
            theme::ACCENT
        } else if last.is_some() {
            theme::TEXT
        } else {
            theme::FAINT
        };
        let deviation = last.map(|generation| numbers::short(generation.best)).unwrap_or_default();
        let (title, deviation) = (
            RichText::new(format!("{number}  {}", stage.title())).color(colour),
            RichText::new(deviation).color(colour),
        );
        egui::Sides::new().height(14.0).show(ui, |ui| ui.label(title), |ui| ui.label(deviation));
    }
}

/// Each type's share of the population, and the evolution's variables.
fn census(ui: &mut Ui, generation: &Generation, library: &Library) {
    theme::caption(ui, "Population");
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
            ui.label(RichText::new(format!("{name}\u{a0}{count}")).small().color(theme::colour_of(library, name)));
        }
    });
    if let Some(controls) = generation.controls {
        let (selection, chance, rate) =
            (controls.selection_size, controls.mutation_probability, controls.mutation_rate);
        ui.small(format!(
            "size {}, selection {selection:.2}, mutation {chance:.2} × {rate:.3}",
            controls.population_size
        ));
    }
}

fn contenders(ui: &mut Ui, population: &Population, library: &Library, actions: &mut Vec<Action>) {
    theme::caption(ui, "Types, by score");
    for (rank, contender) in population.contenders().iter().enumerate().take(4) {
        let name = &contender.feature_type;
        let is_shown = population.found().is_some_and(|found| found.contenders[0].feature_type == *name);
        ui.horizontal(|ui| {
            theme::swatch(ui, theme::colour_of(library, name));
            let button = egui::Button::selectable(is_shown, theme::capitalised(name))
                .right_text(format!("{:.2}", contender.score));
            let button =
                ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).on_hover_text("Fit this type instead.");
            if button.named(&format!("contender {rank}")).clicked() && !is_shown {
                actions.push(Action::RecognizeAgain(Some(name.clone())));
            }
        });
    }
}
