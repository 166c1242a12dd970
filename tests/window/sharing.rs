//! Several designers, on the loopback interface.

use relievo::{Access, Command, FeatureId, Guest, Host, Library, Stamp};

use super::*;

fn join(window: &mut Window, invitation: &str) {
    window.click("join");
    window.on("invitation field", 0.5);
    window.paste(invitation);
    window.type_into("Your name field", "Guest");
    window.sees("designer Guest");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn one_window_drags_a_slider_and_the_other_exports_the_change() {
    let (mut host, mut guest) = (Window::open(), Window::open());
    host.click("sample");
    host.choose(&["Share", "127.0.0.1"]);
    host.type_into("Your name field", "Owner");
    host.choose(&["confirm", "Invite", "Copy an invitation to edit"]);
    host.is_told("on the clipboard");
    join(&mut guest, &host.clipboard());

    let lasso = guest.project(&loop_round(DENT, [11.5, 15.0]));
    guest.move_to(lasso[0]);
    guest.press(true);
    lasso[1..].iter().for_each(|&point| guest.move_to(point));
    ["lasso of Guest", "pointer of Guest"].iter().for_each(|widget| _ = host.sees(widget));
    guest.press(false);
    guest.click("Accept");
    host.sees("1 selected by Guest");
    let found =
        host.until("the dent", |state| state["features"][0].is_object())["features"][0]["height"].as_f64().unwrap();

    // The drag shows while it lasts, and its feature is held.
    let along_slider = [0.33, 0.2, 0.1].map(|share| guest.on("height", share));
    guest.move_to(along_slider[0]);
    guest.press(true);
    guest.move_to(along_slider[1]);
    host.until("the drag", |state| state["features"][0]["height"].as_f64() < Some(-3.0));
    host.click("feature 1");
    assert!(
        host.sees("held")["widgets"]["height"].is_null()
            && host.sees("holder of 1")["widgets"]["height handle"].is_null()
    );
    guest.move_to(along_slider[2]);
    guest.press(false);
    let dragged = guest.features()[0]["height"].as_f64().unwrap();
    host.until("the drag's end", |state| state["features"][0]["height"] == dragged);
    host.choose(&["File", "Export…"]);
    assert_deepened(&host.write_to("deeper.ply"), found - dragged);
    assert_deepened(&host.path("soap bottle.relievo"), found - dragged);

    guest.key("Escape");
    host.on("height", 0.5);
    guest.type_into("chat field", "Deep enough?");
    host.sees("Guest: Deep enough?");
    host.click("follow Guest");
    let eye = guest.key("7")["eye"].clone();
    let is_near = |state: &serde_json::Value| {
        (0..3).all(|k| (state["eye"][k].as_f64().unwrap() - eye[k].as_f64().unwrap()).abs() < 1e-3)
    };
    host.until("the guest's view", is_near);
    assert!(!is_near(&host.key("1")));

    assert_eq!(host.key("ctrl+z")["features"][0]["height"], dragged);
    guest.key("ctrl+z");
    host.until("the whole drag undone", |state| state["features"][0]["height"] == found);
    host.click("remove Guest");
    guest.is_told("The host has removed you. You have the whole model");
    guest.key("ctrl+s");
    assert_deepened(&guest.write_to("mine.relievo"), 0.0);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_guest_is_shown_a_clash_and_can_host_once_the_host_has_gone() {
    let (mut window, mut model, library) = (Window::open(), Model::new(Mesh::sample()), Library::built_in());
    let bump = library.types().find(|own| own.name() == "bump").unwrap();
    for x in [-9.0, 9.0] {
        let at = model.locate([x, LABEL[1], LABEL[2]], None).unwrap();
        model.apply(&Command::Place { stamp: Box::new(Stamp::new(bump, 8.0)), at }).unwrap();
    }
    let host = Host::start(model, "127.0.0.1:0".parse().unwrap(), window.path("team.relievo")).unwrap();
    host.invitation(Access::Edit).save(window.path("team.invitation")).unwrap();
    let other = Guest::join(&host.invitation(Access::Edit), "Other").unwrap();
    window.key("ctrl+o");
    window.answer_path("team.invitation");
    window.click("feature 1");
    window.enter("height", "2");
    window.until("the edit", |state| state["features"][0]["height"] == 2.0);
    let onto_it = Command::Set { feature: FeatureId(2), parameter: "x".into(), value: -15.0 };
    assert!(matches!(other.apply(&onto_it), Err(relievo::Error::Conflict(_))));
    window.is_told("The edit by Other was withheld: feature 2 would overlap feature 1");

    host.stop().unwrap();
    window.is_told("The host has stopped sharing");
    window.choose(&["Share", "127.0.0.1", "confirm", "Invite", "Copy an invitation to view"]);
    window.is_told("on the clipboard");
    let viewer = Guest::join(&window.clipboard().parse().unwrap(), "Viewer").unwrap();
    assert_eq!(viewer.model().unwrap().feature(FeatureId(1)).unwrap().value("height"), Some(2.0));
    window.sees("designer Viewer");
    window.key("ctrl+q");
    window.click("Stop anyway");
    assert!(window.ends_well());
    assert!(std::fs::read(window.path("team (shared).relievo")).unwrap().starts_with(b"RELIEVO MODEL 5"));
}
