//! The looks, the views and the section, judged by the pictures that the window exports.

use bevy::image::{CompressedImageFormats, Image, ImageSampler, ImageType};
use nalgebra::Vector3;
use serde_json::Value;

use crate::driver::Window;
use crate::modelling::place;
use crate::{LABEL, with_dent};

/// The red, green and blue at points of the model.
fn colours(window: &mut Window, name: &str, points: &[[f64; 3]]) -> Vec<[f32; 3]> {
    let (places, corner) = (window.project(points), window.rest()["viewport"].clone());
    window.key("ctrl+shift+e");
    let bytes = std::fs::read(window.write_to(&format!("{name}.png"))).unwrap();
    let (kind, formats) = (ImageType::Extension("png"), CompressedImageFormats::NONE);
    let image = Image::from_buffer(&bytes, kind, formats, true, ImageSampler::Default, Default::default()).unwrap();
    let pixel = |at: &[f64; 2]| {
        let [x, y] = [0, 1].map(|axis| (at[axis] - corner[axis].as_f64().unwrap() - 1.0) as u32);
        let colour = image.get_color_at(x, y).unwrap().to_srgba();
        [colour.red, colour.green, colour.blue]
    };
    places.iter().map(pixel).collect()
}

/// From the darkest to the lightest, in levels out of 255.
fn contrast(colours: &[[f32; 3]]) -> f32 {
    let levels = || colours.iter().map(|colour| 255.0 * colour[1]);
    levels().fold(0.0, f32::max) - levels().fold(255.0, f32::min)
}

fn row(z: f64, half: f64) -> Vec<[f64; 3]> {
    (-30..=30).map(|step| [half * f64::from(step) / 30.0, -24.0, z]).collect()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn each_look_shows_what_it_says() {
    let mut window = with_dent();
    let (dent, plain) = (row(106.0, 6.0), row(52.0, 10.0));
    let shaded = colours(&mut window, "shaded", &[dent.clone(), plain.clone()].concat());
    let (in_dent, on_label) = (contrast(&shaded[..61]), contrast(&shaded[61..]));
    assert!(in_dent > 60.0 && on_label < 20.0, "{in_dent} and {on_label}");
    window.click("Base alone");
    assert!(contrast(&colours(&mut window, "base", &dent)) < 15.0);
    window.choose(&["Base alone", "Wireframe"]);
    assert!(contrast(&colours(&mut window, "wireframe", &plain)) > 25.0);
    window.click("Zebra");
    assert!(contrast(&colours(&mut window, "zebra", &dent)) > 150.0);
    window.click("Relief");
    let [sunk, raised] = colours(&mut window, "relief", &[[0.0, -22.5, 106.0], [0.0, -25.0, 133.0]])[..] else {
        panic!()
    };
    assert!(sunk[2] > sunk[0] + 0.3 && raised[0] > raised[2] + 0.3, "{sunk:?} and {raised:?}");

    window.click("Deviation");
    window.type_into("range field", "5 um");
    let tinted = |colours: &[[f32; 3]]| colours.iter().filter(|colour| (colour[0] - colour[2]).abs() > 0.1).count();
    let mapped = colours(&mut window, "deviation", &[dent, plain].concat());
    assert!(tinted(&mapped[..61]) > 10 && tinted(&mapped[61..]) == 0);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_fifth_of_a_millimetre_can_be_seen() {
    let mut window = Window::open();
    window.click("sample");
    window.on("type plateau", 0.5);
    place(&mut window, "plateau", LABEL);
    window.enter("height", "0.2");
    window.key("1");
    let seen = contrast(&colours(&mut window, "faint", &row(52.0, 12.0)));
    window.key("a");
    let without = contrast(&colours(&mut window, "plain", &row(52.0, 12.0)));
    assert!(seen > without + 12.0, "{seen} against {without}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn sections_views_and_orbiting() {
    let mut window = with_dent();
    window.click("Section");
    window.on("Base curve", 0.5);
    assert!(window.rest()["widgets"]["Edited curve"].is_null());
    window.enter("height", "-4");
    window.on("Edited curve", 0.5);
    window.key("x");
    window.send(&["keydown", "c"]);
    window.until("the scan", |state| state["drawn"] == "Scan");
    window.send(&["keyup", "c"]);
    window.until("the shape", |state| state["drawn"] == "Shape");

    let ahead = |state: Value| Vector3::from(serde_json::from_value::<[f64; 3]>(state["sights"][0].clone()).unwrap());
    window.click("+X");
    assert!((ahead(window.rest()) + Vector3::x()).norm() < 1e-9);
    assert!((ahead(window.key("7")) + Vector3::z()).norm() < 1e-9);
    window.key("1");
    window.key("5");
    let [near, far] = window.project(&[[20.0, -30.0, 150.0], [20.0, 30.0, 150.0]])[..] else { panic!() };
    assert!((near[0] - far[0]).hypot(near[1] - far[1]) < 0.1);

    // The label's floor stays under the pointer while the view turns about it.
    let floor = window.project(&[LABEL])[0];
    window.move_to(floor);
    window.send(&["keydown", "alt"]);
    window.drag(&[floor, [floor[0] + 40.0, floor[1] + 30.0]]);
    window.send(&["keyup", "alt"]);
    let after = window.project(&[LABEL])[0];
    assert!((after[0] - floor[0]).hypot(after[1] - floor[1]) < 2.0 && ahead(window.rest()).y < 0.95);

    let centre = window.key("f")["centre"].clone();
    let [middle, end] = window.project(&[[0.0, -24.4, 106.0], [0.0, -24.4, 116.0]])[..] else { panic!() };
    assert!((middle[0] - centre[0].as_f64().unwrap()).abs() < 10.0 && middle[1] - end[1] > 120.0);
    window.move_to(middle);
    window.on("highlight of 1", 0.5);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_part_opens_from_above_and_its_engraved_letters_show_from_straight_above() {
    let mut window = Window::open();
    window.click("enclosure");
    let ahead = window.until("the enclosure", |state| state["revision"].is_u64() && state["settled"] == true)["sights"]
        [0]
    .clone();
    let [x, y, z]: [f64; 3] = serde_json::from_value(ahead).unwrap();
    assert!(x < -0.25 && y > 0.25 && z < -0.25, "{x}, {y}, {z}");
    window.key("7");
    window.key("5");
    let across = |y: f64| Vec::from_iter((-60..=60).map(|step| [f64::from(step) / 8.0, y, 2.4]));
    let plain = Vec::from_iter(across(8.0).into_iter().map(|[x, y, z]| [x + 17.0, y, z]));
    let seen = colours(&mut window, "edges", &[across(1.0), plain].concat());
    assert!(contrast(&seen[..121]) > 64.0 && contrast(&seen[121..]) < 2.0, "{}", contrast(&seen[..121]));
    // The floor of a letter, between its edges, is darker than the face round it.
    let [floor, face] = colours(&mut window, "cavity", &[[-2.0, 1.0, 1.9], [15.0, 8.0, 2.4]])[..] else { panic!() };
    assert!(floor[1] < face[1] - 0.03, "{floor:?} and {face:?}");
    window.key("e");
    assert!(contrast(&colours(&mut window, "plain", &across(1.0))) < 5.0);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_clipping_plane_opens_a_bore_which_can_then_be_clicked() {
    let mut window = crate::faces::with_enclosure();
    window.key("1");
    window.key("5");
    let is_cut = |colour: &[f32; 3]| colour[0] > colour[2] + 0.25;
    let places = [[31.0, 17.0, 6.0], [31.0, 17.0, 1.5]];
    assert!(!colours(&mut window, "whole", &places).iter().any(is_cut));
    window.click("Clip");
    window.type_into("clip field", "17");
    assert_eq!(Vec::from_iter(colours(&mut window, "cut", &places).iter().map(is_cut)), [false, true]);
    crate::solids::click_on(&mut window, places[0]);
    window.until("the bore", |state| state["found"].as_str().is_some_and(|own| own.starts_with("blind hole, 4.2")));
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_texture_and_vertex_colours_show_and_follow_an_edit() {
    let mut window = Window::open();
    let picture = image::RgbImage::from_fn(64, 64, |x, y| {
        image::Rgb([if y < 32 { 230 } else { 20 }, 20, if x < 32 { 20 } else { 230 }])
    });
    picture.save(window.path("skin.jpg")).unwrap();
    let corners = ["-20 0 -20", "20 0 -20", "20 0 20", "-20 0 20"];
    let square = |colour: &str| String::from_iter(corners.map(|own| format!("v {own} {colour}\n")));
    let textured =
        format!("mtllib skin.mtl\nusemtl skin\n{}vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n", square(""));
    for (name, text) in [
        ("skin.mtl", "newmtl skin\nmap_Kd skin.jpg\n".into()),
        ("a.obj", textured),
        ("b.obj", square("0 1 0") + "f 1 2 3 4\n"),
    ] {
        std::fs::write(window.path(name), text).unwrap();
    }
    let lit = |colours: Vec<[f32; 3]>| {
        Vec::from_iter(colours.into_iter().map(|own| own.map(|channel| u8::from(channel > 0.45))))
    };
    let quarters = [[-10.0, 0.0, 10.0], [10.0, 0.0, 10.0], [-10.0, 0.0, -10.0], [10.0, 0.0, -10.0]];
    let open = |window: &mut Window, name: &str| {
        window.key("ctrl+o");
        window.answer_path(name);
        window.until("the dialog's end", |state| state["widgets"]["confirm"].is_null() && state["settled"] == true);
    };
    open(&mut window, "b.obj");
    window.click("Colour");
    assert_eq!(lit(colours(&mut window, "vertices", &quarters)), [[0, 1, 0]; 4]);
    open(&mut window, "a.obj");
    let painted = [[1, 0, 0], [1, 0, 1], [0, 0, 0], [0, 0, 1]];
    assert_eq!(lit(colours(&mut window, "texture", &quarters)), painted);
    place(&mut window, "plateau", [0.0; 3]);
    [("length", "36"), ("width", "36"), ("height", "1")].iter().for_each(|(name, value)| window.enter(name, value));
    assert_eq!(lit(colours(&mut window, "raised", &quarters)), painted);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn find_all_draws_nothing_of_what_the_part_hides() {
    let mut window = crate::faces::with_enclosure();
    window.key("ctrl+7");
    // The bosses stand on the inside of the floor, and their holes are blind.
    let over_boss = Vec::from_iter((-50..=50).map(|step| [31.0 + f64::from(step) / 10.0, 17.0, 0.0]));
    let tinted = |colours: Vec<[f32; 3]>| {
        colours.iter().filter(|own| own.iter().any(|channel| (channel - own[1]).abs() > 0.15)).count()
    };
    window.click("Find all");
    window.on("Accept all", 0.5);
    assert_eq!(tinted(colours(&mut window, "below", &over_boss)), 0);
    window.key("7");
    assert!(
        tinted(colours(&mut window, "above", &Vec::from_iter(over_boss.iter().map(|&[x, y, _]| [x, y, 9.4])))) >= 2
    );
}
