//! The menu bar, the tools and their shortcuts.

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

use super::Overview;
use super::dialogs::{Dialogs, Purpose};
use super::editor::Editor;
use super::tools::{Tool, Tools};
use crate::Command;
use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::probe::Named;
use crate::app::sweep::{Request, Sweep};

/// What a menu item does. Some need a dialog first.
enum Choice {
    Do(Action),
    Leave(Action),
    Ask(Purpose),
    Save,
    Copy,
    Paste,
    PutDown,
    FinishSketch,
    TakePointBack,
    SaveType,
    /// Redo or undo in the type editor.
    StepType {
        forwards: bool,
    },
}

struct Item {
    title: &'static str,
    shortcut: Option<KeyboardShortcut>,
    /// `None` while it cannot be chosen.
    choice: Option<Choice>,
}

fn menus(overview: &Overview<'_>, tools: &Tools, editor: &Editor) -> [(&'static str, Vec<Item>); 3] {
    let item = |title, shortcut: Option<(Modifiers, Key)>, choice| Item {
        title,
        shortcut: shortcut.map(|(m, key)| KeyboardShortcut::new(m, key)),
        choice,
    };
    let (command, shifted, plain) = (Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT, Modifiers::NONE);
    let (model, population) = (overview.surface.map(|surface| &surface.model), overview.population);
    let file = vec![
        item("Open…", Some((command, Key::O)), Some(Choice::Ask(Purpose::Open))),
        item("Open the sample", None, Some(Choice::Leave(Action::Open(Source::Sample)))),
        match editor.is_open {
            true => item("Save the type", Some((command, Key::S)), Some(Choice::SaveType)),
            false => item("Save", Some((command, Key::S)), model.map(|_| Choice::Save)),
        },
        item("Save as…", Some((shifted, Key::S)), model.map(|_| Choice::Ask(Purpose::Save))),
        item("Export mesh…", Some((command, Key::E)), model.map(|_| Choice::Ask(Purpose::Export))),
        item("Import a type…", None, Some(Choice::Ask(Purpose::ImportType))),
        item("Quit", Some((command, Key::Q)), Some(Choice::Leave(Action::Quit))),
    ];
    let [undo, redo] = match editor.is_open {
        true => [(editor.can_undo(), false), (editor.can_redo(), true)]
            .map(|(can, forwards)| can.then_some(Choice::StepType { forwards })),
        false => [
            model.filter(|model| model.can_undo()).map(|_| Choice::Do(Action::Undo)),
            model.filter(|model| model.can_redo()).map(|_| Choice::Do(Action::Redo)),
        ],
    };
    let edit = vec![
        item("Undo", Some((command, Key::Z)), undo),
        item("Redo", Some((shifted, Key::Z)), redo),
        item("Copy the feature", Some((command, Key::C)), overview.selected.map(|_| Choice::Copy)),
        item("Paste", Some((command, Key::V)), model.and(tools.clipboard.as_ref()).map(|_| Choice::Paste)),
        match tools.sketch.is_begun() {
            true => item("Finish the sketch", Some((plain, Key::Enter)), Some(Choice::FinishSketch)),
            false => item(
                "Accept the feature found",
                Some((plain, Key::Enter)),
                population.and_then(|p| p.found()).map(|_| Choice::Do(Action::Accept)),
            ),
        },
        item(
            "Take a point back",
            Some((plain, Key::Backspace)),
            tools.sketch.is_begun().then_some(Choice::TakePointBack),
        ),
        item(
            "Find all features",
            Some((command, Key::F)),
            model.map(|_| Choice::Do(Action::Sweep(Request::Start(None)))),
        ),
        item(
            "Find similar features",
            Some((shifted, Key::F)),
            overview
                .selected
                .filter(|f| f.instance.guide.is_none())
                .map(|f| Choice::Do(Action::Sweep(Request::Start(Some(f.id()))))),
        ),
        match tools.chosen {
            Tool::Sketch => item("Stop sketching", Some((plain, Key::Escape)), Some(Choice::PutDown)),
            Tool::Place => item("Stop placing", Some((plain, Key::Escape)), Some(Choice::PutDown)),
            _ if overview.sweep.is_some_and(Sweep::is_running) => {
                item("Stop finding", Some((plain, Key::Escape)), Some(Choice::Do(Action::Sweep(Request::Stop))))
            }
            _ => {
                item("Discard the search", Some((plain, Key::Escape)), population.map(|_| Choice::Do(Action::Discard)))
            }
        },
        item(
            "Delete the feature",
            Some((plain, Key::Delete)),
            overview.selected.map(|f| Choice::Do(Action::Edit(Command::Delete(f.id())))),
        ),
    ];
    let view = vec![item("Frame the model", Some((plain, Key::F)), model.map(|_| Choice::Do(Action::FrameAll)))];
    [("File", file), ("Edit", edit), ("View", view)]
}

pub fn show(
    ui: &mut Ui,
    overview: &Overview<'_>,
    tools: &mut Tools,
    editor: &mut Editor,
    dialogs: &mut Dialogs,
    actions: &mut Vec<Action>,
) {
    let (is_typing, is_asking) = (ui.ctx().egui_wants_keyboard_input(), dialogs.is_open(overview));
    // Shift must match exactly, or Redo would also be Undo.
    let is_pressed = |ui: &Ui, shortcut: KeyboardShortcut| {
        let is_it = |event: &egui::Event| {
            matches!(event, egui::Event::Key { key, pressed: true, modifiers, .. }
            if *key == shortcut.logical_key && modifiers.matches_exact(shortcut.modifiers))
        };
        let is_for_files = shortcut.modifiers.command && matches!(shortcut.logical_key, Key::S | Key::O | Key::Q);
        !is_asking && (is_for_files || !is_typing) && ui.input(|input| input.events.iter().any(is_it))
    };
    let mut chosen = None;
    egui::MenuBar::new().ui(ui, |ui| {
        for (title, mut items) in menus(overview, tools, editor) {
            let menu = ui.menu_button(title, |ui| {
                for item in &mut items {
                    let keys = item.shortcut.map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
                    if ui
                        .add_enabled(item.choice.is_some(), egui::Button::new(item.title).shortcut_text(keys))
                        .named(item.title)
                        .clicked()
                    {
                        chosen = item.choice.take();
                    }
                }
            });
            menu.response.named(title);
            let by_key = items.into_iter().find(|item| item.shortcut.is_some_and(|shortcut| is_pressed(ui, shortcut)));
            chosen = chosen.take().or(by_key.and_then(|item| item.choice));
        }
        ui.separator();
        ui.selectable_value(&mut editor.is_open, false, "Model").named("Model");
        ui.selectable_value(&mut editor.is_open, true, "Type editor").named("Type editor");
        if overview.surface.is_some() && !editor.is_open {
            ui.separator();
            let follows = tools.type_in_hand(overview.library).and_then(|kind| kind.follows());
            let is_lettering = tools.chosen == Tool::Place && follows.is_some();
            for (choice, title, key) in [
                (Tool::Select, "Select", Key::V),
                (Tool::Lasso, "Lasso", Key::L),
                (Tool::Trace, "Trace", Key::T),
                (Tool::Sketch, "Sketch", Key::S),
                (Tool::Place, "Place", Key::P),
            ] {
                let button = ui
                    .selectable_label(tools.chosen == choice && !is_lettering, title)
                    .on_hover_text(format!("{} ({})", choice.purpose(), key.name()));
                if button.named(title).clicked() || is_pressed(ui, KeyboardShortcut::new(Modifiers::NONE, key)) {
                    tools.take_plain(choice, overview.library);
                }
            }
            let button = ui.selectable_label(is_lettering, "Text").on_hover_text("Emboss a text or an SVG logo");
            button.named("Text").clicked().then(|| tools.take_outline(overview.library));
            ui.separator();
            let button = ui.button("Find all").on_hover_text("Finds features without a lasso, to accept or dismiss.");
            actions.extend(button.named("Find all").clicked().then_some(Action::Sweep(Request::Start(None))));
        }
    });
    match (chosen, overview.surface.and_then(|surface| surface.model_file())) {
        (Some(Choice::Do(action)), _) => actions.push(action),
        (Some(Choice::Leave(action)), _) => dialogs.leave_for(action),
        (Some(Choice::Save), Some(path)) => actions.push(Action::Write(path.into(), crate::Detail::Scanned)),
        (Some(Choice::Save), None) => dialogs.ask(Purpose::Save, overview.surface),
        (Some(Choice::Ask(purpose)), _) => dialogs.ask(purpose, overview.surface),
        (Some(Choice::Copy), _) => tools.clipboard = overview.selected.map(|feature| feature.stamp()),
        (Some(Choice::Paste), _) => tools.take_clipboard(),
        (Some(Choice::PutDown), _) => tools.take(Tool::Select),
        (Some(Choice::FinishSketch), _) => actions.extend(tools.finish_sketch(false, overview)),
        (Some(Choice::TakePointBack), _) => tools.sketch.take_back(),
        (Some(Choice::SaveType), _) => actions.push(editor.save()),
        (Some(Choice::StepType { forwards }), _) => editor.step(forwards),
        (None, _) => {}
    }
}
