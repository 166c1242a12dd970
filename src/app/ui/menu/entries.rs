//! What is in the menus.

use bevy_egui::egui::{Key, Modifiers};

use super::Entry::{self, Gap, Menu};
use super::{Item, acting, item};
use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::finding::find_all::{FindAll, Request};
use crate::app::finding::region::Change;
use crate::app::finding::search::Playback;
use crate::app::notice::Notice;
use crate::app::ui::UiContext;
use crate::app::ui::dialogs::Purpose;
use crate::app::ui::panels::inspector::several;
use crate::app::ui::tools::Tool;
use crate::app::ui::viewport::{clipping, view_controls};
use crate::files::{Look, Preferences};
use crate::geometry::Vec3 as Point;
use crate::{Command, Units};

const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;
const BOTH: Modifiers = COMMAND.plus(SHIFT);

pub fn all(ui_context: &UiContext<'_>) -> Vec<Entry> {
    let help = item("Mouse and keys", |ui_context| ui_context.dialogs.shows_help = true).key(Key::F1);
    vec![
        Menu("File", file(ui_context)),
        Menu("Edit", edit(ui_context)),
        Menu("Tools", super::toolbar::entries(ui_context)),
        Menu("Search", search(ui_context)),
        Menu("View", view(ui_context)),
        Menu(
            "Help",
            vec![
                item("Search for a command…", |ui_context| ui_context.menus.search.open()).keys(COMMAND, Key::K),
                help,
            ],
        ),
    ]
}

fn asking(title: &str, purpose: Purpose) -> Item {
    item(title, move |ui_context| ui_context.dialogs.ask(purpose, ui_context.overview.surface))
}

fn leaving(title: impl Into<String>, action: Action) -> Item {
    item(title, |ui_context| ui_context.dialogs.leave_for(action))
}

fn has_model(ui_context: &UiContext<'_>) -> bool {
    ui_context.overview.surface.is_some() && !ui_context.editor.is_open
}

fn file(ui_context: &UiContext<'_>) -> Vec<Entry> {
    let (surface, sources) =
        (ui_context.overview.surface, ui_context.preferences.recent.iter().cloned().map(Source::File));
    let recent = sources.map(|source| leaving(source.path().display().to_string(), Action::Open(source)).keyless());
    let clear = item("Clear this list", |ui_context| ui_context.preferences.recent.clear()).only_if(recent.len() > 0);
    let save = match surface.and_then(|surface| surface.model_file()) {
        _ if ui_context.editor.is_open => {
            item("Save the type", |ui_context| ui_context.actions.push(ui_context.editor.save()))
        }
        Some(path) if ui_context.overview.team.and_then(|team| team.host.as_ref()).is_some_and(|own| own.1 == path) => {
            acting(
                "Save",
                Action::Tell(Notice::Done(format!("Every edit is saved as it is made, in {}", path.display()))),
            )
        }
        Some(path) => acting("Save", Action::Write(path.into(), Default::default())),
        None => asking("Save", Purpose::Save).only_if(surface.is_some()),
    };
    vec![
        asking("Open…", Purpose::Open).keys(COMMAND, Key::O),
        Menu("Open recent", recent.chain([clear.keyless()]).collect()),
        leaving("Open the sample bottle", Action::Open(Source::Sample)).keyless(),
        leaving("Open the sample enclosure", Action::Open(Source::Enclosure)).keyless(),
        Gap,
        save.keys(COMMAND, Key::S),
        asking("Save as…", Purpose::Save).only_if(surface.is_some()).keys(BOTH, Key::S),
        Gap,
        asking("Export…", Purpose::Export).only_if(surface.is_some()).keys(COMMAND, Key::E),
        asking("Export features as CSV…", Purpose::Report).only_if(surface.is_some()).keyless(),
        asking("Export view as PNG…", Purpose::Picture).only_if(has_model(ui_context)).keys(BOTH, Key::E),
        asking("Import a type…", Purpose::ImportType).keyless(),
        Gap,
        item("Share…", |ui_context| ui_context.dialogs.ask_to_share(ui_context.overview))
            .only_if(surface.is_some() && ui_context.overview.team.is_none())
            .keyless(),
        item("Join a shared model…", |ui_context| ui_context.dialogs.ask_to_join()).keyless(),
        Gap,
        leaving("Quit", Action::Quit).keys(COMMAND, Key::Q),
    ]
}

fn edit(ui_context: &UiContext<'_>) -> Vec<Entry> {
    let (overview, selected, is_sketching) =
        (ui_context.overview, ui_context.overview.selected, ui_context.tools.sketch.is_begun());
    let model = overview.surface.map(|surface| &surface.model);
    let alone = model.map(|own| (own.can_undo(), own.can_redo())).unwrap_or_default();
    let (can_undo, can_redo) = overview.team.map_or(alone, |team| (team.circle.can_undo, team.circle.can_redo));
    let may_step = |can: bool| can || overview.is_editing;
    let undo = match (ui_context.editor.is_open, overview.region) {
        (true, _) => item("Undo", |ui_context| ui_context.editor.undo()).only_if(ui_context.editor.can_undo()),
        (_, Some(_)) => acting("Undo", Action::Region(Change::TakeBack)),
        _ => acting("Undo", Action::Undo).only_if(may_step(can_undo)),
    };
    let redo = || match ui_context.editor.is_open {
        true => item("Redo", |ui_context| ui_context.editor.redo()).only_if(ui_context.editor.can_redo()),
        false => acting("Redo", Action::Redo).only_if(overview.region.is_none() && may_step(can_redo)),
    };
    let copy = |ui_context: &mut UiContext<'_>| {
        ui_context.overview.selected.into_iter().for_each(|feature| ui_context.tools.copy(feature))
    };
    let rename = |ui_context: &mut UiContext<'_>| {
        ui_context.overview.selected.into_iter().for_each(|feature| ui_context.tree.rename(feature))
    };
    let hidden = model.into_iter().flat_map(|model| model.features()).filter(|feature| feature.is_hidden());
    let showing: Vec<Command> = hidden.map(|feature| Command::Hide(feature.id(), false)).collect();
    let (is_hidden, is_locked) =
        overview.selection.first().map(|own| (own.is_hidden(), own.is_locked())).unwrap_or_default();
    let on_selected = |title: &str, command: &dyn Fn(crate::FeatureId) -> Command| {
        acting(title, several::for_each(&overview.selection, command))
    };
    let finish = |ui_context: &mut UiContext<'_>| {
        ui_context.actions.extend(ui_context.tools.finish_sketch(false, ui_context.overview))
    };
    vec![
        undo.keys(COMMAND, Key::Z),
        redo().keys(BOTH, Key::Z),
        redo().unlisted().keys(COMMAND, Key::Y),
        Gap,
        item("Copy the feature", copy).only_if(selected.is_some()).keys(COMMAND, Key::C),
        item("Paste", |ui_context| ui_context.tools.take_clipboard())
            .only_if(has_model(ui_context) && ui_context.tools.clipboard.is_some())
            .keys(COMMAND, Key::V),
        on_selected("Delete", &Command::Delete).key(Key::Delete),
        acting("Select all features", Action::SelectAll).only_if(has_model(ui_context)).keys(COMMAND, Key::A),
        Gap,
        item("Rename", rename).only_if(selected.is_some()).key(Key::F2),
        on_selected("Hide", &|id| Command::Hide(id, !is_hidden)).ticked(is_hidden).key(Key::H),
        acting("Show all", (!showing.is_empty()).then_some(Action::EditAll(showing))).keys(SHIFT, Key::H),
        on_selected("Lock", &|id| Command::Lock(id, !is_locked)).ticked(is_locked).key(Key::K),
        Gap,
        item("Finish the sketch", finish).only_if(is_sketching).key(Key::Enter),
        item("Take a point back", |ui_context| ui_context.tools.sketch.take_back())
            .only_if(is_sketching)
            .key(Key::Backspace),
        asking("Sketch from a file of points…", Purpose::Curve).only_if(has_model(ui_context)).keyless(),
    ]
}

fn search(ui_context: &UiContext<'_>) -> Vec<Entry> {
    let (overview, population, region) =
        (ui_context.overview, ui_context.overview.population, ui_context.overview.region);
    let original =
        overview.selected.filter(|feature| feature.instance.kind.guide().is_none()).map(|feature| feature.id());
    let grow = |steps: f64| region.and_then(|region| region.aabb).map(|_| Action::Region(Change::Grow(steps)));
    let go_on = match population {
        Some(population) => acting("Accept the feature found", population.found().map(|_| Action::Accept)),
        None => acting("Recognise the region", region.map(|_| Action::Recognize(None))),
    };
    let stop = match ui_context.tools.chosen {
        Tool::Sketch | Tool::Place | Tool::Measure => {
            item("Put the tool down", |ui_context| ui_context.tools.take(Tool::Select))
        }
        _ if overview.find_all.is_some_and(FindAll::is_running) => {
            acting("Stop finding", Action::FindAll(Request::Stop))
        }
        _ if region.is_none() && !overview.selection.is_empty() => acting("Select nothing", Action::Select(None)),
        _ => acting("Discard the search", region.map(|_| Action::Discard)),
    };
    let pause = population
        .filter(|own| own.outcome.is_none())
        .map(|own| own.paused_at.map_or(Playback::Pause, |_| Playback::Resume));
    let step =
        |by: isize| population.map(|own| Action::Playback(Playback::GoTo(own.shown().saturating_add_signed(by))));
    vec![
        acting("Find similar features", original.map(|id| Action::FindAll(Request::Start(Some(id)))))
            .keys(BOTH, Key::F),
        acting("Loosen all holes…", Action::FindAll(Request::Start(None)))
            .only_if(has_model(ui_context) && overview.surface.is_some_and(|own| own.model.shape().faces().is_some()))
            .keyless(),
        asking("Lasso from a file of points…", Purpose::Lasso).only_if(has_model(ui_context)).keyless(),
        Gap,
        acting(
            "Next reading of the click",
            region.filter(|own| own.readings().is_some()).map(|_| Action::Region(Change::Widen)),
        )
        .key(Key::W),
        acting("Grow the region", grow(1.0)).key(Key::G),
        acting("Shrink the region", grow(-1.0)).keys(SHIFT, Key::G),
        item("Larger brush", |ui_context| ui_context.tools.brush.scale(1.25)).unlisted().key(Key::CloseBracket),
        item("Smaller brush", |ui_context| ui_context.tools.brush.scale(0.8)).unlisted().key(Key::OpenBracket),
        Gap,
        acting("Pause", pause.map(Action::Playback)).ticked(matches!(pause, Some(Playback::Resume))).key(Key::Space),
        acting("One generation back", step(-1)).key(Key::ArrowLeft),
        acting("One generation on", step(1)).key(Key::ArrowRight),
        preference(ui_context, "Instant searches", |own| &mut own.instant).keyless(),
        Gap,
        go_on.only_if(!ui_context.tools.sketch.is_begun()).key(Key::Enter),
        stop.key(Key::Escape),
    ]
}

fn preference(ui_context: &UiContext<'_>, title: &str, field: fn(&mut Preferences) -> &mut bool) -> Item {
    item(title, move |ui_context| *field(ui_context.preferences) ^= true)
        .ticked(*field(&mut ui_context.preferences.clone()))
}

fn view(ui_context: &UiContext<'_>) -> Vec<Entry> {
    let (overview, look, has_model) = (ui_context.overview, ui_context.preferences.look, has_model(ui_context));
    let looking = |title: &str, look: Look| {
        item(title, move |ui_context| (ui_context.preferences.look, ui_context.viewing.range) = (look, None))
    };
    let offered = view_controls::looks_for(overview);
    let next = offered[(offered.iter().position(|own| own.2 == look).unwrap_or(0) + 1) % offered.len()].2;
    let looks = offered.iter().map(|&(title, _, own)| looking(title, own).ticked(own == look).keyless());
    let from = |title: &str, way: Point| {
        item(title, move |ui_context| ui_context.orbit.look_from(ui_context.orbit.model_from_upright(way)))
    };
    let sides = [
        ("Front", "Back", -Point::y(), Key::Num1),
        ("Right", "Left", Point::x(), Key::Num3),
        ("Top", "Bottom", Point::z(), Key::Num7),
    ];
    let sides = sides
        .into_iter()
        .flat_map(|(near, far, way, key)| [from(near, way).key(key), from(far, -way).keys(COMMAND, key)]);
    let shown_in = |units: Option<Units>| {
        let choose = item(units.map_or("What suits the file", Units::symbol), move |ui_context| {
            ui_context.preferences.shown_units = units
        });
        choose.ticked(units == ui_context.preferences.shown_units).keyless()
    };
    let region = overview.region.and_then(|region| region.aabb).map(|aabb| (aabb.centre(), 0.5 * aabb.diagonal()));
    let extent = region.or_else(|| overview.entity(overview.selected?.id())?.extent());
    let is_cloud = overview.surface.is_some_and(|surface| surface.condition.point_cloud);
    vec![
        acting(
            "Frame the selection",
            extent.map_or(Action::FrameAll, |(centre, radius)| Action::Frame(centre, radius)),
        )
        .only_if(has_model)
        .key(Key::F),
        acting("Frame the model", Action::FrameAll).only_if(has_model).key(Key::Home),
        Menu("Look from", sides.collect()),
        preference(ui_context, "Orthographic", |own| &mut own.orthographic).key(Key::Num5),
        Gap,
        Menu("Look", looks.chain([Gap, looking("The next", next).only_if(has_model).key(Key::Z)]).collect()),
        item("The base alone", |ui_context| ui_context.viewing.is_base_alone ^= true)
            .ticked(ui_context.viewing.is_base_alone)
            .only_if(has_model)
            .key(Key::A),
        item("A section", |ui_context| ui_context.viewing.toggle_section())
            .ticked(ui_context.viewing.cut.is_some())
            .only_if(has_model)
            .key(Key::X),
        item("A clipping plane", clipping::toggle)
            .ticked(ui_context.viewing.clip.is_some())
            .only_if(has_model)
            .keys(SHIFT, Key::X),
        preference(ui_context, "Edges and cavities", |own| &mut own.edges).key(Key::E),
        item("Points as a surface", |ui_context| ui_context.viewing.joins_points ^= true)
            .ticked(ui_context.viewing.joins_points)
            .only_if(is_cloud)
            .keyless(),
        item("Helper volumes", |ui_context| ui_context.viewing.hides_helpers ^= true)
            .ticked(!ui_context.viewing.hides_helpers)
            .only_if(ui_context.overview.surface.is_some_and(|own| !own.condition.helper_volumes.is_empty()))
            .keyless(),
        Gap,
        Menu("Show lengths in", [None].into_iter().chain(Units::ALL.map(Some)).map(shown_in).collect()),
        preference(ui_context, "Light theme", |own| &mut own.light_theme).keyless(),
        preference(ui_context, "Y is up", |own| &mut own.y_is_up).keyless(),
        preference(ui_context, "Scrolling orbits, as on a trackpad", |own| &mut own.scroll_orbits).keyless(),
    ]
}
