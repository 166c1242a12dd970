//! The window, used with a mouse and a keyboard. Needs `Xvfb`, `xdotool`, `xclip` and a Vulkan driver:
//!
//! `cargo test --release --test window -- --ignored`

mod authoring;
mod cad_export;
mod curves;
mod driver;
mod dropping;
mod faces;
mod files;
mod finding;
mod habits;
mod looking;
mod measuring;
mod menus;
mod modelling;
mod selecting;
mod several;
mod sharing;
mod solids;

use relievo::{Detail, Mesh, Model};

use self::driver::Window;

/// The sample's middle grip dent, as x and z.
const DENT: [f64; 2] = [0.0, 106.0];

/// The middle of the sample's label, which is nearly flat.
const LABEL: [f64; 3] = [0.0, -23.5, 52.0];

/// Opens the sample, and recognises its middle dent.
fn with_dent() -> Window {
    let mut window = Window::open();
    window.click("sample");
    let lasso = window.project(&loop_round(DENT, [11.5, 15.0]));
    window.drag(&lasso);
    window.click("Accept");
    window.on("height", 0.5);
    window
}

fn loop_round([x, z]: [f64; 2], [across, up]: [f64; 2]) -> Vec<[f64; 3]> {
    (0..16)
        .map(|k| f64::from(k) * std::f64::consts::FRAC_PI_8)
        .map(|angle| [x + across * angle.cos(), -24.0, z + up * angle.sin()])
        .collect()
}

/// Checks that the dent has become deeper by `depth`, with its own profile, and that nothing else has moved at all.
fn assert_deepened(exported: &std::path::Path, depth: f64) {
    let (sample, mesh) = (Mesh::sample(), Model::open(exported).unwrap().to_mesh(Detail::Scanned));
    assert_eq!(mesh.triangles(), sample.triangles());
    for (was, now) in sample.positions().zip(mesh.positions()) {
        let out =
            if was[1] < 0.0 { ((was[0] - DENT[0]) / 7.5).hypot((was[2] - DENT[1]) / 10.5) } else { f64::INFINITY };
        let expected = depth * (0.5 + 0.5 * (std::f64::consts::PI * out.min(1.0)).cos());
        assert!((now[1] - was[1] - expected).abs() < 0.05 && (out < 1.6 || was == now), "{was:?} became {now:?}");
    }
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn lasso_accept_drag_export_undo_delete_and_save() {
    let mut window = Window::open();
    window.click("sample");
    let blank = window.project(&loop_round([0.0, 52.0], [9.0, 9.0]));
    window.drag(&blank);
    window.on("nothing found", 0.5);

    let lasso = window.project(&loop_round(DENT, [11.5, 15.0]));
    window.drag(&lasso);
    let running = window.until("first generations", |state| {
        state["widgets"]["nothing found"].is_null() && state["generations"].as_u64() > Some(0)
    });
    assert!(running["widgets"]["Accept"].is_null(), "the search shows before it has ended");
    window.click("contender 1");
    window.until("the runner-up's search", |state| state["widgets"]["Accept"].is_null());
    window.click("contender 0");
    window.until("the winner's search", |state| state["widgets"]["Accept"].is_null());
    window.click("Accept");
    let found = window.until("feature", |state| state["features"][0]["type"] == "bump")["features"][0]["height"]
        .as_f64()
        .unwrap();
    assert!((found + 2.0).abs() < 0.05, "height {found}");

    let along_slider = [0.33, 0.2, 0.1].map(|share| window.on("height", share));
    window.drag(&along_slider);
    let dragged = window.until("rest", |state| state["settled"] == true)["features"][0]["height"].as_f64().unwrap();
    assert!((-5.5..-4.5).contains(&dragged), "height {dragged}");
    window.click("File");
    window.click("Export…");
    assert_deepened(&window.write_to("deeper.ply"), found - dragged);

    window.send(&["key", "ctrl+z"]);
    window.until("the whole drag undone", |state| state["features"][0]["height"] == found);
    window.click("Delete");
    window.until("deletion", |state| state["features"][0].is_null());
    window.send(&["key", "ctrl+s"]);
    assert_deepened(&window.write_to("filled.relievo"), -2.0);
}
