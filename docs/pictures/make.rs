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

fn ask_to_export(window: &mut Window, name: &str) {
    window.key("ctrl+e");
    window.on("confirm", 0.5);
    let before = window.until("the field's focus", |state| state["typing"] == true)["keys"].as_u64().unwrap();
    window.send(&["type", name]);
    window.until("the name", |state| state["keys"].as_u64() >= Some(before + name.len() as u64));
}

fn zoom(window: &mut Window, onto: [f64; 3], notches: u32) {
    let at = window.project(&[onto])[0];
    window.move_to(at);
    (0..notches).for_each(|_| window.send(&["click", "4"]));
    window.move_to([at[0] + 1.0, at[1]]);
}

fn together(host: &mut Window) {
    host.key("Escape");
    host.choose(&["Share", "127.0.0.1"]);
    host.type_into("Your name field", "Studio");
    host.choose(&["confirm", "Invite", "Copy an invitation to edit"]);
    host.is_told("on the clipboard");
    let mut guest = Window::open();
    guest.click("join");
    guest.on("invitation field", 0.5);
    guest.paste(&host.clipboard());
    guest.type_into("Your name field", "Workshop");
    guest.click("feature 1");
    guest.type_into("chat field", "Is this deep enough?");
    guest.enter("height", "-4");
    let dent = guest.project(&[[4.0, DENT[1], DENT[2] - 4.0]])[0];
    guest.move_to(dent);
    host.click("feature 1");
    host.sees("pointer of Workshop");
    still(host, "together.png");
    host.click("Stop");
}

fn main() {
    scan();
    part();
}

fn scan() {
    let (mut window, mut film) = (Window::open(), Film(Vec::new()));
    window.click("sample");
    window.click("Relief");
    still(&mut window, "relief.png");
    window.click("Shaded");
    zoom(&mut window, DENT, 4);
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
    ask_to_export(&mut window, "deeper.stl");
    still(&mut window, "export.png");
    window.send(&["key", "Escape"]);
    window.until("the dialog's end", |state| state["widgets"]["confirm"].is_null());

    together(&mut window);
    window.choose(&["Type editor", "type crater"]);
    still(&mut window, "type-editor.png");
}

fn part() {
    let mut window = Window::open();
    window.click("enclosure");
    zoom(&mut window, [0.0, 0.0, 2.4], 2);
    let letter = window.project(&[[-2.0, 1.0, 2.4]])[0];
    window.click_at(letter);
    window.on("Accept", 0.5);
    window.key("w");
    window.sees("Found text");
    still(&mut window, "word.png");
    window.key("Escape");
    window.key("Home");
    zoom(&mut window, [-40.0, 8.0, 9.4], 2);
    let hole = window.project(&[[-31.0, 17.0, 9.4]])[0];
    window.click_at(hole);
    window.click("Accept");
    window.on("diameter dimension", 0.5);
    still(&mut window, "hole.png");
    window.key("Escape");
    window.key("Home");
    ask_to_export(&mut window, "case.step");
    window.on("cylinders", 0.5);
    still(&mut window, "step.png");
}
