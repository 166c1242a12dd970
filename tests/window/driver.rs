//! The real program on a display of its own, driven by `xdotool`.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nalgebra::Vector3;
use serde_json::Value;

/// Only so that a broken build fails instead of hanging.
const PATIENCE: Duration = Duration::from_secs(180);

/// Killed when dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Window {
    app: Process,
    _server: Process,
    display: String,
    folder: tempfile::TempDir,
}

fn command(display: &str, folder: &Path) -> Command {
    let mut app = Command::new(env!("CARGO_BIN_EXE_relievo"));
    app.current_dir(folder).env("DISPLAY", display).env("RELIEVO_PROBE", "probe.json");
    app.envs(["XDG_RUNTIME_DIR", "XDG_STATE_HOME", "XDG_DATA_HOME"].map(|name| (name, folder)));
    // The desktop that runs the test must not be asked for file dialogs.
    app.env_remove("WAYLAND_DISPLAY").env_remove("DBUS_SESSION_BUS_ADDRESS");
    app
}

impl Window {
    pub fn open() -> Self {
        let arguments = ["-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"];
        let mut server =
            Process(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let folder = tempfile::tempdir().unwrap();
        let mut window =
            Self { app: Process(command(&display, folder.path()).spawn().unwrap()), _server: server, display, folder };
        window.focus();
        window
    }

    /// Kills the program, and starts it again.
    pub fn crash_and_restart(&mut self) {
        self.app.0.kill().and_then(|()| self.app.0.wait()).unwrap();
        std::fs::remove_file(self.path("probe.json")).unwrap();
        self.app = Process(self.command().spawn().unwrap());
        self.focus();
    }

    /// Whether the program ends of itself, and without an error.
    pub fn ends_well(&mut self) -> bool {
        let start = Instant::now();
        while self.app.0.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(20));
        }
        self.app.0.try_wait().unwrap().is_some_and(|status| status.success())
    }

    fn focus(&mut self) {
        self.until("the start screen", |state| state["widgets"]["sample"].is_array());
        self.send(&[
            "search",
            "--sync",
            "--onlyvisible",
            "--name",
            "Relievo",
            "windowmove",
            "0",
            "0",
            "windowfocus",
            "--sync",
        ]);
    }

    /// The files in which unsaved work is kept.
    pub fn backups(&self) -> impl Fn() -> Vec<PathBuf> + use<> {
        let folder = self.path("relievo/recovery");
        move || folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
    }

    /// The program as it would be started on this display.
    pub fn command(&self) -> Command {
        command(&self.display, self.folder.path())
    }

    pub fn display(&self) -> &str {
        &self.display
    }

    pub fn right_click_at(&mut self, at: [f64; 2]) {
        self.move_to(at);
        self.send(&["click", "3"]);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn send(&self, words: &[&str]) {
        assert!(
            Command::new("xdotool")
                .args(words)
                .env("DISPLAY", &self.display)
                .status()
                .expect("xdotool is installed")
                .success()
        );
    }

    /// What the clipboard of its display holds.
    pub fn clipboard(&self) -> String {
        let mut xclip = Command::new("xclip");
        let output = xclip.args(["-selection", "clipboard", "-o"]).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xclip is installed").stdout).unwrap()
    }

    /// Pastes text that another program has copied.
    pub fn paste(&mut self, text: &str) {
        std::fs::write(self.path("copied"), text).unwrap();
        let mut xclip = Command::new("xclip");
        xclip.args(["-selection", "clipboard"]).arg(self.path("copied")).env("DISPLAY", &self.display);
        assert!(xclip.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
        while self.clipboard() != text {
            std::thread::sleep(Duration::from_millis(20));
        }
        self.key("ctrl+v");
    }

    /// Waits until a widget shows.
    pub fn sees(&mut self, widget: &str) -> Value {
        self.until(widget, |state| state["widgets"][widget].is_array())
    }

    /// Waits for a notice with these words.
    pub fn is_told(&mut self, words: &str) -> Value {
        self.until(words, |state| state["notice"].as_str().is_some_and(|notice| notice.contains(words)))
    }

    /// The first state that `holds`.
    pub fn until(&mut self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let start = Instant::now();
        loop {
            let state = std::fs::read(self.path("probe.json"))
                .map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap());
            if holds(&state) {
                return state;
            }
            assert_eq!(self.app.0.try_wait().unwrap(), None, "the app ended before {what}");
            assert!(start.elapsed() < PATIENCE, "waited in vain for {what} in {state}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn move_to(&mut self, [x, y]: [f64; 2]) {
        self.send(&["mousemove", &x.round().to_string(), &y.round().to_string()]);
        self.until("pointer move", |state| state["pointer"][0] == x.round() && state["pointer"][1] == y.round());
    }

    pub fn press(&mut self, down: bool) {
        self.send(&[if down { "mousedown" } else { "mouseup" }, "1"]);
        self.until("button change", |state| state["pointer"][2] == down);
    }

    /// The point that lies `share` of the way across a widget, once it has come to rest.
    pub fn on(&mut self, widget: &str, share: f64) -> [f64; 2] {
        let state = self.until(widget, |state| state["widgets"][widget].is_array() && state["settled"] == true);
        let [left, top, right, bottom]: [f64; 4] = serde_json::from_value(state["widgets"][widget].clone()).unwrap();
        [left + share * (right - left), 0.5 * (top + bottom)]
    }

    pub fn click(&mut self, widget: &str) {
        let at = self.on(widget, 0.5);
        self.click_at(at);
    }

    pub fn choose(&mut self, path: &[&str]) {
        path.iter().for_each(|item| self.click(item));
    }

    /// Presses keys, and waits until they have had their effect.
    pub fn key(&mut self, keys: &str) -> Value {
        let before = self.rest()["keys"].as_u64();
        self.send(&["key", keys]);
        self.until(keys, |state| state["keys"].as_u64() > before && state["settled"] == true)
    }

    pub fn rest(&mut self) -> Value {
        self.until("rest", |state| state["settled"] == true)
    }

    /// Types a value into the field beside a slider.
    pub fn enter(&mut self, parameter: &str, value: &str) {
        self.type_into(&format!("{parameter} field"), value);
    }

    pub fn type_into(&mut self, field: &str, value: &str) {
        self.click(field);
        self.until("the field's focus", |state| state["typing"] == true && state["settled"] == true);
        self.send(&["type", "--", value]);
        self.send(&["key", "Return"]);
        self.until("the field's end", |state| state["typing"] == false);
    }

    /// The features, once nothing is happening.
    pub fn features(&mut self) -> Value {
        self.rest()["features"].clone()
    }

    pub fn click_at(&mut self, at: [f64; 2]) {
        self.move_to(at);
        self.press(true);
        self.press(false);
    }

    pub fn drag(&mut self, path: &[[f64; 2]]) {
        self.move_to(path[0]);
        self.press(true);
        path[1..].iter().for_each(|&point| self.move_to(point));
        self.press(false);
    }

    /// Where points of the model appear on the screen.
    pub fn project(&mut self, points: &[[f64; 3]]) -> Vec<[f64; 2]> {
        let state = self.until("model at rest", |state| state["revision"].is_u64() && state["settled"] == true);
        let vector = |value: &Value| Vector3::from(serde_json::from_value::<[f64; 3]>(value.clone()).unwrap());
        let [ahead, right, down] = [0, 1, 2].map(|k| vector(&state["sights"][k]));
        let on_screen = |point: &[f64; 3]| {
            let sight = Vector3::from(*point) - vector(&state["eye"]);
            let along = |step: Vector3<f64>| sight.dot(&step) / sight.dot(&ahead) / step.norm_squared();
            [(0, right), (1, down)].map(|(axis, step)| state["centre"][axis].as_f64().unwrap() + along(step - ahead))
        };
        points.iter().map(on_screen).collect()
    }

    pub fn answer_path(&mut self, name: &str) {
        self.on("confirm", 0.5);
        self.send(&["type", name]);
        self.send(&["key", "Return"]);
    }

    /// Answers the open path dialog with `name`, and waits for the file.
    pub fn write_to(&mut self, name: &str) -> PathBuf {
        self.answer_path(name);
        self.until("written file", |state| {
            state["notice"].as_str().is_some_and(|notice| notice.lines().any(|line| line.ends_with(name)))
        });
        self.path(name)
    }
}
