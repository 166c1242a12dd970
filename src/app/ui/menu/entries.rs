//! What is in the menus.

use bevy_egui::egui::{Key, Modifiers};

use super::super::Desk;
use super::super::dialogs::Purpose;
use super::super::tools::Tool;
use super::super::view_controls::LOOKS;
use super::Entry::{self, Gap, Menu};
use super::{Item, acting, item};
use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::region::Change;
use crate::app::search::Playback;
use crate::app::sweep::{Request, Sweep};
use crate::files::{Look, Preferences};
use crate::geometry::Vec3 as Point;
use crate::{Command, Model, Units};

const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;
const BOTH: Modifiers = COMMAND.plus(SHIFT);

pub fn all(desk: &Desk<'_>) -> Vec<Entry> {
    let help = item("Mouse and keys", |desk| desk.dialogs.shows_help = true).key(Key::F1);
    vec![
        Menu("File", file(desk)),
        Menu("Edit", edit(desk)),
        Menu("Search", search(desk)),
        Menu("View", view(desk)),
        Menu("Help", vec![help]),
    ]
}

fn asking(title: &str, purpose: Purpose) -> Item {
    item(title, move |desk| desk.dialogs.ask(purpose, desk.overview.surface))
}

fn leaving(title: impl Into<String>, action: Action) -> Item {
    item(title, |desk| desk.dialogs.leave_for(action))
}

fn has_model(desk: &Desk<'_>) -> bool {
    desk.overview.surface.is_some() && !desk.editor.is_open
}

fn file(desk: &Desk<'_>) -> Vec<Entry> {
    let (surface, sources) = (desk.overview.surface, desk.preferences.recent.iter().cloned().map(Source::File));
    let recent = sources.map(|source| leaving(source.path().display().to_string(), Action::Open(source)).keyless());
    let clear = item("Clear this list", |desk| desk.preferences.recent.clear()).only_if(recent.len() > 0);
    let save = match surface.and_then(|surface| surface.model_file()) {
        _ if desk.editor.is_open => item("Save the type", |desk| desk.actions.push(desk.editor.save())),
        Some(path) => acting("Save", Action::Write(path.into(), Default::default())),
        None => asking("Save", Purpose::Save).only_if(surface.is_some()),
    };
    vec![
        asking("Open…", Purpose::Open).keys(COMMAND, Key::O),
        Menu("Open recent", recent.chain([clear.keyless()]).collect()),
        leaving("Open the sample", Action::Open(Source::Sample)).keyless(),
        Gap,
        save.keys(COMMAND, Key::S),
        asking("Save as…", Purpose::Save).only_if(surface.is_some()).keys(BOTH, Key::S),
        Gap,
        asking("Export mesh…", Purpose::Export).only_if(surface.is_some()).keys(COMMAND, Key::E),
        asking("Export features as CSV…", Purpose::Report).only_if(surface.is_some()).keyless(),
        asking("Export view as PNG…", Purpose::Picture).only_if(has_model(desk)).keys(BOTH, Key::E),
        asking("Import a type…", Purpose::ImportType).keyless(),
        Gap,
        leaving("Quit", Action::Quit).keys(COMMAND, Key::Q),
    ]
}

fn edit(desk: &Desk<'_>) -> Vec<Entry> {
    let (overview, selected, is_sketching) = (desk.overview, desk.overview.selected, desk.tools.sketch.is_begun());
    let model = overview.surface.map(|surface| &surface.model);
    let may_step = |can: fn(&Model) -> bool| model.is_some_and(|model| can(model) || overview.is_editing);
    let undo = match (desk.editor.is_open, overview.region) {
        (true, _) => item("Undo", |desk| desk.editor.undo()).only_if(desk.editor.can_undo()),
        (_, Some(_)) => acting("Undo", Action::Region(Change::TakeBack)),
        _ => acting("Undo", Action::Undo).only_if(may_step(Model::can_undo)),
    };
    let redo = || match desk.editor.is_open {
        true => item("Redo", |desk| desk.editor.redo()).only_if(desk.editor.can_redo()),
        false => acting("Redo", Action::Redo).only_if(overview.region.is_none() && may_step(Model::can_redo)),
    };
    let copy = |desk: &mut Desk<'_>| desk.overview.selected.into_iter().for_each(|feature| desk.tools.copy(feature));
    let rename = |desk: &mut Desk<'_>| desk.overview.selected.into_iter().for_each(|feature| desk.tree.rename(feature));
    let hidden = model.into_iter().flat_map(|model| model.features()).filter(|feature| feature.is_hidden());
    let showing: Vec<Command> = hidden.map(|feature| Command::Hide(feature.id(), false)).collect();
    let (is_hidden, is_locked) = selected.map(|own| (own.is_hidden(), own.is_locked())).unwrap_or_default();
    let on_selected = |title: &str, command: &dyn Fn(crate::FeatureId) -> Command| {
        acting(title, selected.map(|own| Action::Edit(command(own.id()))))
    };
    let finish = |desk: &mut Desk<'_>| desk.actions.extend(desk.tools.finish_sketch(false, desk.overview));
    vec![
        undo.keys(COMMAND, Key::Z),
        redo().keys(BOTH, Key::Z),
        redo().unlisted().keys(COMMAND, Key::Y),
        Gap,
        item("Copy the feature", copy).only_if(selected.is_some()).keys(COMMAND, Key::C),
        item("Paste", |desk| desk.tools.take_clipboard())
            .only_if(has_model(desk) && desk.tools.clipboard.is_some())
            .keys(COMMAND, Key::V),
        on_selected("Delete the feature", &Command::Delete).key(Key::Delete),
        Gap,
        item("Rename", rename).only_if(selected.is_some()).key(Key::F2),
        on_selected("Hide", &|id| Command::Hide(id, !is_hidden)).ticked(is_hidden).key(Key::H),
        acting("Show all", (!showing.is_empty()).then_some(Action::EditAll(showing))).keys(SHIFT, Key::H),
        on_selected("Lock", &|id| Command::Lock(id, !is_locked)).ticked(is_locked).key(Key::K),
        Gap,
        item("Finish the sketch", finish).only_if(is_sketching).key(Key::Enter),
        item("Take a point back", |desk| desk.tools.sketch.take_back()).only_if(is_sketching).key(Key::Backspace),
        asking("Sketch from a file of points…", Purpose::Curve).only_if(has_model(desk)).keyless(),
    ]
}

fn search(desk: &Desk<'_>) -> Vec<Entry> {
    let (overview, population, region) = (desk.overview, desk.overview.population, desk.overview.region);
    let original = overview.selected.filter(|feature| feature.instance.guide.is_none()).map(|feature| feature.id());
    let grow = |steps: f64| region.and_then(|region| region.space).map(|_| Action::Region(Change::Grow(steps)));
    let go_on = match population {
        Some(population) => acting("Accept the feature found", population.found().map(|_| Action::Accept)),
        None => acting("Recognise the region", region.map(|_| Action::Recognize(None))),
    };
    let stop = match desk.tools.chosen {
        Tool::Sketch | Tool::Place => item("Put the tool down", |desk| desk.tools.take(Tool::Select)),
        _ if overview.sweep.is_some_and(Sweep::is_running) => acting("Stop finding", Action::Sweep(Request::Stop)),
        _ if region.is_none() && overview.selected.is_some() => acting("Select nothing", Action::Select(None)),
        _ => acting("Discard the search", region.map(|_| Action::Discard)),
    };
    let pause = population
        .filter(|own| own.outcome.is_none())
        .map(|own| own.paused_at.map_or(Playback::Pause, |_| Playback::Resume));
    let step =
        |by: isize| population.map(|own| Action::Playback(Playback::GoTo(own.shown().saturating_add_signed(by))));
    vec![
        acting("Find all features", Action::Sweep(Request::Start(None))).only_if(has_model(desk)).keys(COMMAND, Key::F),
        acting("Find similar features", original.map(|id| Action::Sweep(Request::Start(Some(id))))).keys(BOTH, Key::F),
        asking("Lasso from a file of points…", Purpose::Lasso).only_if(has_model(desk)).keyless(),
        Gap,
        acting("Grow the region", grow(1.0)).key(Key::G),
        acting("Shrink the region", grow(-1.0)).keys(SHIFT, Key::G),
        item("Larger brush", |desk| desk.tools.brush.scale(1.25)).unlisted().key(Key::CloseBracket),
        item("Smaller brush", |desk| desk.tools.brush.scale(0.8)).unlisted().key(Key::OpenBracket),
        Gap,
        acting("Pause", pause.map(Action::Playback)).ticked(matches!(pause, Some(Playback::Resume))).key(Key::Space),
        acting("One generation back", step(-1)).key(Key::ArrowLeft),
        acting("One generation on", step(1)).key(Key::ArrowRight),
        preference(desk, "Instant searches", |own| &mut own.instant).keyless(),
        Gap,
        go_on.only_if(!desk.tools.sketch.is_begun()).key(Key::Enter),
        stop.key(Key::Escape),
    ]
}

fn preference(desk: &Desk<'_>, title: &str, field: fn(&mut Preferences) -> &mut bool) -> Item {
    item(title, move |desk| *field(desk.preferences) ^= true).ticked(*field(&mut desk.preferences.clone()))
}

fn view(desk: &Desk<'_>) -> Vec<Entry> {
    let (overview, look, has_model) = (desk.overview, desk.preferences.look, has_model(desk));
    let looking =
        |title: &str, look: Look| item(title, move |desk| (desk.preferences.look, desk.viewing.range) = (look, None));
    let next = LOOKS.iter().cycle().skip_while(|(.., own)| *own != look).nth(1).map_or(look, |(.., own)| *own);
    let looks = LOOKS.iter().map(|&(title, _, own)| looking(title, own).ticked(own == look).keyless());
    let from =
        |title: &str, way: Point| item(title, move |desk| desk.orbit.look_from(desk.orbit.model_from_upright(way)));
    let sides = [
        ("Front", "Back", -Point::y(), Key::Num1),
        ("Right", "Left", Point::x(), Key::Num3),
        ("Top", "Bottom", Point::z(), Key::Num7),
    ];
    let sides = sides
        .into_iter()
        .flat_map(|(near, far, way, key)| [from(near, way).key(key), from(far, -way).keys(COMMAND, key)]);
    let shown_in = |units: Option<Units>| {
        let choose =
            item(units.map_or("What suits the file", Units::symbol), move |desk| desk.preferences.shown_units = units);
        choose.ticked(units == desk.preferences.shown_units).keyless()
    };
    let region = overview.region.and_then(|region| region.space).map(|space| (space.centre(), 0.5 * space.diagonal()));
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
        preference(desk, "Orthographic", |own| &mut own.orthographic).key(Key::Num5),
        Gap,
        Menu("Look", looks.chain([Gap, looking("The next", next).only_if(has_model).key(Key::Z)]).collect()),
        item("The base alone", |desk| desk.viewing.is_base_alone ^= true)
            .ticked(desk.viewing.is_base_alone)
            .only_if(has_model)
            .key(Key::A),
        item("A section", |desk| desk.viewing.toggle_section())
            .ticked(desk.viewing.cut.is_some())
            .only_if(has_model)
            .key(Key::X),
        item("Points as a surface", |desk| desk.viewing.joins_points ^= true)
            .ticked(desk.viewing.joins_points)
            .only_if(is_cloud)
            .keyless(),
        Gap,
        Menu("Show lengths in", [None].into_iter().chain(Units::ALL.map(Some)).map(shown_in).collect()),
        preference(desk, "Light theme", |own| &mut own.light_theme).keyless(),
        preference(desk, "Y is up", |own| &mut own.y_is_up).keyless(),
        preference(desk, "Scrolling orbits, as on a trackpad", |own| &mut own.scroll_orbits).keyless(),
    ]
}
