//! The toolbar's tips, the context menu and the search for commands.

use super::*;

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_dent_is_recognised_and_hidden_from_the_context_menu() {
    let mut window = Window::open();
    window.click("sample");
    let lasso = window.on("Lasso", 0.5);
    window.move_to(lasso);
    window.sees("Lasso (L)");
    let dent = window.project(&[[2.0, -23.0, 103.0]])[0];
    window.right_click_at(dent);
    window.choose(&["Recognise this detail", "Accept"]);
    window.sees("Dent 1");
    window.key("Escape");
    window.right_click_at(dent);
    window.sees("Find similar features");
    let closed = window.key("Escape");
    assert!(closed["widgets"]["Find similar features"].is_null() && closed["widgets"]["Dent 1"].is_array());
    window.right_click_at(dent);
    window.click("Hide");
    window.until("it hidden", |state| state["features"][0]["hidden"] == true);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn commands_and_types_are_found_by_a_part_of_their_names() {
    let mut window = Window::open();
    let run = |window: &mut Window, typed: &str, title: &str| {
        window.key("ctrl+k");
        window.until("the field's focus", |state| state["typing"] == true);
        window.send(&["type", typed]);
        window.until(title, |state| {
            let listed = state["widgets"]
                .as_object()
                .unwrap()
                .keys()
                .filter(|own| own.starts_with("command ") && *own != "command field");
            listed.eq([&format!("command {title}")])
        });
        window.send(&["key", "Return"]);
    };
    run(&mut window, "sample bot", "Open the sample bottle");
    window.until("the bottle", |state| state["revision"].is_u64());
    run(&mut window, "CRATER", "Add a crater");
    let label = window.project(&[LABEL])[0];
    window.click_at(label);
    window.until("the crater", |state| state["features"][0]["type"] == "crater");
    run(&mut window, "look relief", "Relief");
    window.sees("legend");
}
