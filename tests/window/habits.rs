//! The tree, typed units, the report, preferences and idleness.

use crate::driver::Window;
use crate::with_dent;

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn rename_hide_lock_type_units_and_report() {
    let mut window = with_dent();
    window.enter("height", "-1/8 in");
    window.until("the height in millimetres", |state| state["features"][0]["height"] == -3.175);
    window.key("F2");
    window.until("the field's focus", |state| state["typing"] == true);
    window.send(&["type", "=grip"]);
    window.send(&["key", "Return"]);
    window.until("the name", |state| state["features"][0]["name"] == "=grip");

    window.click("lock 1");
    window.on("Unlock", 0.5);
    let refused = window.key("Delete");
    assert!(refused["notice"].as_str().unwrap().contains("locked") && refused["features"][0]["locked"] == true);
    window.choose(&["Unlock", "hide 1"]);
    window.until("it hidden", |state| state["features"][0]["hidden"] == true);
    assert_eq!(window.key("shift+h")["features"][0]["hidden"], false);

    window.choose(&["File", "Export features as CSV…"]);
    let table = std::fs::read_to_string(window.write_to("features.csv")).unwrap();
    assert!(table.contains("\r\n1,\"'=grip\",\"bump\",,no,mm,") && table.contains(",-3.175,"), "{table}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn recent_files_and_the_layout_are_remembered_and_an_idle_window_sleeps() {
    let mut window = Window::open();
    window.click("sample");
    window.key("ctrl+s");
    window.write_to("kept.relievo");
    let edge = window.rest()["viewport"][0].as_f64().unwrap();
    window.drag(&[[edge, 400.0], [edge + 30.0, 400.0], [edge + 60.0, 400.0]]);
    window.choose(&["Relief", "View", "Light theme"]);
    let (widened, file) = (window.rest()["viewport"][0].as_f64().unwrap(), window.path("relievo/preferences.json"));
    window.until("the preferences", |_| std::fs::read_to_string(&file).unwrap().contains("\"light_theme\": true"));

    window.crash_and_restart();
    window.click("recent 0");
    window.on("legend", 0.5);
    assert!(widened > edge + 50.0 && (window.rest()["viewport"][0].as_f64().unwrap() - widened).abs() < 1.5);

    let probe = window.path("probe.json");
    window.until("a second without a frame", |state| {
        std::thread::sleep(std::time::Duration::from_secs(1));
        serde_json::from_slice::<serde_json::Value>(&std::fs::read(&probe).unwrap()).unwrap()["frame"] == state["frame"]
    });
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn without_a_display_or_a_driver_it_says_what_to_install() {
    let window = Window::open();
    let no_driver = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, window.path("none.json")));
    let runs = [
        (window.command().envs(no_driver).output(), "mesa-vulkan-drivers"),
        (window.command().env_remove("DISPLAY").output(), "xwayland"),
    ];
    for (output, package) in runs.map(|(output, package)| (output.unwrap(), package)) {
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(package) && !message.contains("panicked"),
            "{message}"
        );
    }
}
