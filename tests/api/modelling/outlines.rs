//! Free outlines: sketched, typed, read from SVG files, and recognised.

use std::f64::consts::{PI, TAU};

use relievo::{Command, Curve, Error, FeatureId, Font, Model, Outline, Reshape, Selection, Stamp};

use crate::finding::tracing::gap;
use crate::modelling::sweeping::{on_plane, sketched, volume};
use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::solids::*;

fn circle(radius: f64) -> Curve {
    let around = (0..16).map(|k| f64::from(k) * TAU / 16.0);
    Curve::through(&around.map(|angle| [radius * angle.cos(), radius * angle.sin(), 0.0]).collect::<Vec<_>>(), true)
}

/// The cubic Hermite blend, so many of its widths within the outline.
fn wall(depth: f64) -> f64 {
    let t = (depth + 0.5).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn stamped(model: &mut Model, outline: &Outline, values: &[(&str, f64)]) -> FeatureId {
    let mut stamp = Stamp::outlined(&kind("outline"), outline, 30.0).unwrap();
    values.iter().for_each(|(name, value)| stamp.set(name, *value).unwrap());
    model.apply(&placing(model, stamp, [0.0; 3], None)).unwrap()
}

fn svg(body: &str) -> relievo::Result<Outline> {
    let file = tempfile::NamedTempFile::with_suffix(".svg").unwrap();
    std::fs::write(&file, format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 60 60'>\n{body}</svg>"))
        .unwrap();
    Outline::open(file.path())
}

#[test]
fn a_sunk_ring_is_its_closed_form_and_keeps_its_island() {
    let mut model = Model::new(cuboid(10.0));
    sketched(&mut model, "outline", &[circle(12.0), circle(6.0)], &[("height", -1.0), ("blend", 2.0)]);
    assert_sound(&model);
    let depth = |&[x, y]: &[f64; 2]| -wall((3.0 - (x.hypot(y) - 9.0).abs()) / 2.0);
    assert!(stray(&mesh_of(&model), on_top([0.0; 2]), |places| places.iter().map(depth).collect()) < 0.02);
}

#[test]
fn walls_that_would_cross_in_a_tight_corner_meet_in_a_ridge() {
    let spike = [(-12.0, -3.0), (14.0, 0.0), (-12.0, 3.0), (-5.0, 0.0), (-12.0, -3.0)];
    let mut model = Model::new(cuboid(10.0));
    let id = sketched(
        &mut model,
        "outline",
        &[Curve::polyline(&on_plane(&spike), true)],
        &[("height", 1.0), ("blend", 3.0)],
    );
    assert_sound(&model);
    assert!(model.feature(id).unwrap().flaws().is_empty());
    assert!((height_at(&mesh_of(&model), 8.0, 0.0) - wall(gap(&spike, 8.0, 0.0) / 3.0)).abs() < 0.04);
}

#[test]
fn its_points_move_and_it_takes_an_island() {
    let mut model = Model::new(cuboid(10.0));
    let square = Curve::polyline(&on_plane(&[(-8.0, -8.0), (8.0, -8.0), (8.0, 8.0), (-8.0, 8.0)]), true);
    let id = sketched(&mut model, "outline", &[square], &[("height", 1.0), ("blend", 0.2)]);
    let changes = [Reshape::MovePoint(2, [8.0, 16.0, 0.0]), Reshape::AddLoop(circle(4.0))];
    model.apply_all(&changes.map(|change| Command::Reshape(id, change))).unwrap();
    assert_sound(&model);
    assert!((volume(&model) - 16_000.0 - (320.0 - 16.0 * PI)).abs() < 1.0);
    assert!(
        Point::from(model.feature(id).unwrap().points()[0][0]).metric_distance(&Point::new(-8.0, -8.0, 0.0)) < 1e-6
    );
}

#[test]
fn text_follows_a_curved_surface_and_can_be_typed_again() {
    let (mut model, font) = (Model::new(cylinder(|_, _| 0.0)), Font::default());
    let id = stamped(&mut model, &Outline::text("Bolt", &font).unwrap(), &[("height", 0.5)]);
    assert_sound(&model);
    let heights: Vec<f64> = shape(&model).iter().map(above_cylinder).collect();
    assert!((greatest(heights.iter().copied()) - 0.5).abs() < 0.01 && heights.iter().all(|height| *height > -0.01));
    assert_eq!(model.feature(id).unwrap().points().len(), 3 + 2 + 1 + 1);

    model.apply(&Command::Reshape(id, Reshape::Redraw(Outline::text("Bol", &font).unwrap()))).unwrap();
    let feature = model.feature(id).unwrap();
    assert!(feature.text() == Some("Bol") && (20.0..25.0).contains(&feature.value("length").unwrap()));
    model.apply(&set(id, "size", 80.0)).unwrap();
    assert!(model.feature(id).unwrap().flaws().iter().any(|flaw| flaw.kind == relievo::FlawKind::RunsOff));
    assert!([" ", "", "a\u{10ffff}"].iter().all(|text| matches!(Outline::text(text, &font), Err(Error::Invalid(_)))));
}

#[test]
fn an_svg_gives_what_it_paints_the_right_way_up() {
    let corner = "<path d='M0 0H30V10H10V30H0z'/>";
    for (body, area) in [
        (corner, 500.0),
        ("<rect width='30' height='30'/><circle cx='15' cy='15' r='10' fill='white'/>", 900.0 - 100.0 * PI),
        (
            "<rect width='60' height='60' fill='navy'/><path fill='gold' d='M0 0h30v9H0z'/><g display='none'><text>a</text></g>",
            270.0,
        ),
        ("<path d='M-20 0H30v10H-20z'/>", 300.0),
        ("<path fill-rule='evenodd' d='M0 0h30v30H0zM5 5h10v10H5z'/>", 800.0),
        ("<g transform='scale(2)'><path d='M0 5h15' stroke='red' stroke-width='3' fill='none'/></g>", 180.0),
    ] {
        let mut model = Model::new(cuboid(10.0));
        stamped(&mut model, &svg(body).unwrap(), &[("height", 1.0), ("blend", 0.1)]);
        assert_sound(&model);
        assert!(((volume(&model) - 16_000.0) / area - 1.0).abs() < 0.005, "{body}");
        assert!(
            body != corner
                || height_at(&mesh_of(&model), 10.0, 10.0) > 0.99 && height_at(&mesh_of(&model), -10.0, -10.0) > 0.99
        );
    }
}

#[test]
fn an_svg_that_would_be_misread_is_refused_with_its_cause() {
    for (body, cause) in [
        ("<text>Hi</text>", "line 2: it has live text"),
        ("<path d='M0 0h9v9 oops'/>", "line 2: a path is broken"),
        ("<rect width='9' height='9' fill='none'/>", "paints nothing"),
        ("<rect", "no SVG file"),
    ] {
        let message = svg(body).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(".svg"), "{message}");
    }
}

/// A sunk O beside a sunk L.
fn letters(s: f64, y: f64) -> f64 {
    let strokes = (((s + 8.0).hypot(0.8 * y) - 6.5).abs()).min(gap(&[(6.0, 8.0), (6.0, -8.0), (15.0, -8.0)], s, y));
    -0.8 * wall((2.0 - strokes) / 2.0)
}

#[test]
fn lettering_is_recognised_with_its_island_and_deleted() {
    let noise = |s: f64, y: f64| 0.01 * jitter(s, y);
    let (mut model, id) = recognised(cylinder(|s, y| letters(s, y) + noise(s, y)), &Selection::ball([0.0; 3], 27.0));
    let feature = model.feature(id).unwrap();
    assert_eq!((feature.feature_type().name(), feature.points().len()), ("outline", 3));
    assert!(
        (feature.value("height").unwrap() + 0.8).abs() < 0.04 && (feature.value("blend").unwrap() - 2.0).abs() < 0.5
    );

    model.apply(&Command::Reshape(id, Reshape::SetCorner(0, true))).unwrap();
    assert_sound(&model);
    assert!((greatest(shape(&model).iter().map(|point| -above_cylinder(point))) - 0.8).abs() < 0.08);
    model.apply(&Command::Delete(id)).unwrap();
    assert!(greatest(shape(&model).iter().map(|point| above_cylinder(point).abs())) < 0.04);
}

#[test]
fn a_drawn_panel_with_sheer_walls_is_recognised_and_deleted() {
    let corners = [(-12.0, -10.0), (12.0, -10.0), (12.0, -2.0), (-2.0, -2.0), (-4.0, 11.0), (-12.0, 11.0)];
    let mut made = Model::new(cuboid(10.0));
    sketched(&mut made, "outline", &[Curve::polyline(&on_plane(&corners), true)], &[("height", -2.0), ("blend", 0.05)]);
    let (mut model, id) = recognised(
        mesh_of(&made),
        &Selection::lasso(&on_plane(&[(-18.0, -17.0), (18.0, -17.0), (18.0, 17.0), (-18.0, 17.0)])),
    );
    let feature = model.feature(id).unwrap();
    assert!(
        feature.feature_type().name() == "recess" && (feature.value("height").unwrap() + 2.0).abs() < 0.02,
        "{feature:?}"
    );
    model.apply(&Command::Delete(id)).unwrap();
    assert!(model.is_closed() && (volume(&model) - 16_000.0).abs() < 1.0);
}

#[test]
fn the_command_line_sketches_and_embosses() {
    let folder = Folder::new();
    cuboid(10.0).save(folder.path("box.stl")).unwrap();
    std::fs::write(folder.path("loop.txt"), "-15 -15 0\n-5 -15 0\n-5 -8 0\n").unwrap();
    std::fs::write(folder.path("font.ttf"), "no font").unwrap();
    folder.json("sketch box.stl --type outline --curve loop.txt --straight --set height=-1 -o m.relievo");
    folder.json("sketch m.relievo --type round --through -10,15,0 --through 0,12,0 --through 10,15,0 -o m.relievo");
    folder.json("place m.relievo --type outline --text Hi --at 0,0,0 --set size=12 -o m.relievo");
    folder.json("edit m.relievo --feature 3 --text Ho -o m.relievo");
    let info = folder.json("info m.relievo");
    assert!(info["closed"] == true && info["features"][2]["text"] == "Ho" && info["features"][0]["closed"] == true);
    let (status, message) =
        folder.run("place box.stl --type outline --text Hi --font font.ttf --at 0,0,0 -o m.relievo");
    assert!(status == 1 && message.contains("font.ttf"), "{message}");
}
