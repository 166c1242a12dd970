//! The real program on a display of its own, driven by `xdotool`.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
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

impl Window {
    pub fn open() -> Self {
        let arguments = ["-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"];
        let mut server =
            Process(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let folder = tempfile::tempdir().unwrap();
        let mut app = Command::new(env!("CARGO_BIN_EXE_relievo"));
        app.current_dir(&folder)
            .env("DISPLAY", &display)
            .env("RELIEVO_PROBE", "probe.json")
            .env("XDG_RUNTIME_DIR", folder.path());
        // The desktop that runs the test must not be asked for file dialogs.
        app.env_remove("WAYLAND_DISPLAY").env_remove("DBUS_SESSION_BUS_ADDRESS");
        let mut window = Self { app: Process(app.spawn().unwrap()), _server: server, display, folder };
        window.until("the start screen", |state| state["widgets"]["sample"].is_array());
        window.send(&[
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
        window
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
            assert!(start.elapsed() < PATIENCE, "no {what} in {state}");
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

    /// Answers the open path dialog with `name`.
    pub fn write_to(&mut self, name: &str) -> PathBuf {
        self.on("confirm", 0.5);
        self.send(&["type", name]);
        self.send(&["key", "Return"]);
        self.until("written file", |state| state["notice"].as_str().is_some_and(|notice| notice.ends_with(name)));
        self.path(name)
    }
}
