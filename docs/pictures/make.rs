//! Takes the manual's pictures from the real window. Needs what the window's tests need, and ImageMagick:
//!
//! `cargo test --release --test pictures`

#[path = "../../tests/window/driver.rs"]
#[allow(dead_code, reason = "the rest is for the tests")]
mod driver;

use std::path::{Path, PathBuf};
use std::process::Command;

use driver::Window;

/// The sample's middle grip dent.
const DENT: [f64; 3] = [0.0, -24.0, 106.0];

fn target(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/pictures").join(name)
}

fn run(command: &mut Command) {
    assert!(command.status().expect("ImageMagick is installed").success());
}

fn shoot(window: &mut Window, path: &Path) {
    window.rest();
    let display =
        window.command().get_envs().find(|(name, _)| *name == "DISPLAY").and_then(|(_, own)| Some(own?.to_owned()));
    run(Command::new("import").env("DISPLAY", display.unwrap()).args(["-window", "root", "-strip"]).arg(path));
}

/// With the pointer out of the way.
fn still(window: &mut Window, name: &str) {
    window.move_to([1200.0, 15.0]);
    shoot(window, &target(name));
    run(Command::new("mogrify").args(["-dither", "None", "-colors", "256"]).arg(target(name)));
}

/// The frames of an animation, each with its hundredths of a second.
struct Film(Vec<(PathBuf, u32)>);

impl Film {
    fn frame(&mut self, window: &mut Window, duration: u32) {
        let path = window.path(&format!("frame {}.png", self.0.len()));
        shoot(window, &path);
        self.0.push((path, duration));
    }

    /// A frame at each point of a drag.
    fn drag(&mut self, window: &mut Window, path: &[[f64; 2]], duration: u32) {
        window.move_to(path[0]);
        window.press(true);
        for &point in &path[1..] {
            window.move_to(point);
            self.frame(window, duration);
        }
        window.press(false);
    }

    fn write(&self, name: &str) {
        let mut command = Command::new("convert");
        self.0.iter().for_each(|(path, duration)| _ = command.args(["-delay", &duration.to_string()]).arg(path));
        run(command
            .args(["-loop", "0", "-resize", "75%", "+dither", "-fuzz", "1%", "-layers", "Optimize"])
            .arg(target(name)));
    }
}

fn main() {
    let (mut window, mut film) = (Window::open(), Film(Vec::new()));
    window.click("sample");
    still(&mut window, "open.png");
    window.click("Relief");
    still(&mut window, "relief.png");
    window.click("Shaded");
    let dent = window.project(&[DENT])[0];
    window.move_to(dent);
    (0..4).for_each(|_| window.send(&["click", "4"]));
    window.move_to([dent[0] + 1.0, dent[1]]);
    film.frame(&mut window, 60);

    let round = |step: u32| f64::from(step) * std::f64::consts::TAU / 18.0;
    let lasso: Vec<[f64; 3]> =
        (0..18).map(round).map(|a| [11.5 * a.cos(), DENT[1], DENT[2] + 15.0 * a.sin()]).collect();
    let lasso = window.project(&lasso);
    film.drag(&mut window, &lasso, 6);

    // A software renderer would skip generations, so they are filmed one by one afterwards, at the window's own pace.
    window.on("Accept", 0.5);
    let first = window.on("generation", 0.01);
    window.click_at(first);
    window.move_to([1200.0, 15.0]);
    still(&mut window, "search.png");
    for generation in 0..window.rest()["generations"].as_u64().unwrap() as u32 {
        film.frame(&mut window, 2100 / ((generation + 7) * (generation + 8)));
        window.key("Right");
    }
    film.frame(&mut window, 70);
    window.click("Accept");
    window.move_to([1200.0, 15.0]);
    film.frame(&mut window, 50);
    let shares = [0.34, 0.27, 0.2, 0.14, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.78, 0.84];
    let along: Vec<[f64; 2]> = shares.iter().map(|&share| window.on("height", share)).collect();
    film.drag(&mut window, &along, 13);
    film.frame(&mut window, 120);
    film.write("relievo.gif");

    window.enter("height", "-2");
    window.choose(&["Find similar", "Accept all"]);
    window.until("the siblings", |state| state["features"][2].is_object());
    window.enter("height", "-3.5");
    window.key("x");
    still(&mut window, "section.png");
    window.key("x");
    window.key("ctrl+e");
    window.on("confirm", 0.5);
    window.send(&["type", "deeper.stl"]);
    still(&mut window, "export.png");
    window.send(&["key", "Escape"]);
    window.until("the dialog's end", |state| state["widgets"]["confirm"].is_null());

    window.choose(&["Type editor", "type crater"]);
    still(&mut window, "type-editor.png");

    let mut window = Window::open();
    window.click("enclosure");
    window.until("the enclosure", |state| state["revision"].is_u64());
    window.key("ctrl+e");
    window.on("confirm", 0.5);
    window.send(&["type", "case.step"]);
    window.on("cylinders", 0.5);
    still(&mut window, "step.png");
}
