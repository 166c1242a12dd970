//! Files that are dragged onto the window, by a stand-in for a file manager that speaks XDND.

use std::path::Path;

use relievo::Mesh;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;

use crate::driver::Window;
use crate::{LABEL, modelling};

fn drop_file(window: &Window, path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (x, screen) = x11rb::connect(Some(window.display()))?;
    let (root, source) = (x.setup().roots[screen].root, x.generate_id()?);
    let atom = |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let target = x.get_input_focus()?.reply()?.focus;
    x.create_window(0, source, root, 0, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &Default::default())?;
    x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME)?;
    let send = |name: &str, data: [u32; 5]| {
        x.send_event(false, target, EventMask::NO_EVENT, ClientMessageEvent::new(32, target, atom(name), data))?;
        x.flush()
    };
    send("XdndEnter", [source, 5 << 24, atom("text/uri-list"), 0, 0])?;
    send("XdndPosition", [source, 0, 600 << 16 | 400, x11rb::CURRENT_TIME, atom("XdndActionCopy")])?;
    let Event::SelectionRequest(asked) = std::iter::repeat_with(|| x.wait_for_event().unwrap())
        .find(|own| matches!(own, Event::SelectionRequest(_)))
        .unwrap()
    else {
        unreachable!()
    };
    let uri = format!("file://{}\r\n", path.display()).replace(' ', "%20");
    x.change_property8(PropMode::REPLACE, asked.requestor, asked.property, asked.target, uri.as_bytes())?;
    let SelectionRequestEvent { time, requestor, selection, target: kind, property, .. } = asked;
    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time,
        requestor,
        selection,
        target: kind,
        property,
    };
    x.send_event(false, requestor, EventMask::NO_EVENT, answer)?;
    send("XdndDrop", [source, 0, x11rb::CURRENT_TIME, 0, 0])?;
    while !matches!(x.wait_for_event()?, Event::ClientMessage(own) if own.type_ == atom("XdndFinished")) {}
    Ok(())
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_dropped_mesh_opens_a_type_is_imported_and_unsaved_work_is_asked_about() {
    let mut window = Window::open();
    Mesh::sample().save(window.path("my bottle.stl")).unwrap();
    drop_file(&window, &window.path("my bottle.stl")).unwrap();
    window.until("the mesh", |state| state["revision"] == 0);

    let renamed = include_str!("../../feature_library/reliefs/bump.ron").replace("\"bump\"", "\"stud\"");
    std::fs::write(window.path("stud.ron"), renamed).unwrap();
    drop_file(&window, &window.path("stud.ron")).unwrap();
    window.is_told("Saved the type stud");
    modelling::place(&mut window, "bump", LABEL);

    std::fs::write(window.path("notes.stl"), "not a mesh").unwrap();
    drop_file(&window, &window.path("notes.stl")).unwrap();
    window.click("Don't save");
    assert_eq!(window.is_told("notes.stl")["features"][0]["type"], "bump");
}
