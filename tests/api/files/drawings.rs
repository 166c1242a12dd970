//! Sections and outlines as DXF and SVG.

use relievo::{Command, Units};

use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::solids::*;

/// The values of a group code in each entity of a kind.
fn values(dxf: &str, kind: &str, code: &str) -> Vec<String> {
    let (lines, mut entity) = (Vec::from_iter(dxf.lines()), "");
    assert!(lines.len() % 2 == 0 && lines.last() == Some(&"EOF"));
    let is_wanted = |pair: &&[&str]| pair[0] == code;
    let mut found = Vec::new();
    for pair in lines.chunks(2) {
        entity = if pair[0] == "0" { pair[1] } else { entity };
        found.extend(Some(pair).filter(is_wanted).filter(|_| entity == kind).map(|own| own[1].to_string()));
    }
    found
}

fn numbers(dxf: &str, kind: &str, code: &str) -> Vec<f64> {
    values(dxf, kind, code).iter().map(|own| (own.parse::<f64>().unwrap() * 100.0).round() / 100.0).collect()
}

/// A block 40 by 40 in centimetres, with a hole 6 across.
fn drilled(name: &str) -> Folder {
    let (folder, (mut model, hole)) = (Folder::new(), with(cuboid(10.0), "hole", &[], [-8.0, 5.0, 0.0]));
    let naming = Command::Rename(hole, name.into());
    model.apply_all(&[set(hole, "diameter", 6.0), naming, Command::SetUnits(Units::Centimetres)]).unwrap();
    model.save(folder.path("block.relievo")).unwrap();
    folder
}

fn drawn(folder: &Folder, options: &str, name: &str) -> String {
    folder.json(&format!("export block.relievo {options} -o {name}"));
    std::fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_section_has_true_circles_and_the_model_s_own_coordinates() {
    let folder = drilled("bore");
    let plan = drawn(&folder, "--section z=-4", "plan.dxf");
    assert_eq!(["10", "20", "40"].map(|code| numbers(&plan, "CIRCLE", code)), [[-8.0], [5.0], [3.0]]);
    assert!(
        numbers(&plan, "VERTEX", "10").iter().map(|own| own.abs()).eq([20.0; 4]) && plan.contains("$INSUNITS\n70\n5\n")
    );
    let front = drawn(&folder, "--section y=5 --convert-to mm", "plan.dxf");
    let mut xs = numbers(&front, "VERTEX", "10");
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    assert!(xs.iter().zip([-200.0, -110.0, -50.0, 200.0]).all(|(own, wanted)| (own - wanted).abs() < 0.5), "{xs:?}");
    assert_eq!(values(&drawn(&folder, "--feature 1 --section along", "cut.dxf"), "POLYLINE", "70"), ["1", "1"]);
    assert!(drawn(&folder, "--section z", "plan.svg").contains(r#"width="404.0000mm" height="404.0000mm""#));
    assert!(
        matches!(folder.run("export block.relievo --section z=3 -o a.dxf"), (1, said) if said.contains("does not cut"))
    );
}

#[test]
fn an_outline_keeps_its_size_and_its_name_stays_text() {
    let folder = drilled("é <b>&\"0");
    let (dxf, svg) = (drawn(&folder, "--feature 1", "hole.dxf"), drawn(&folder, "--clean", "hole.svg"));
    assert_eq!(values(&dxf, "CIRCLE", "8"), ["___B___0"]);
    assert_eq!(numbers(&dxf, "CIRCLE", "40"), [3.0]);
    assert!(svg.contains("<title>é &lt;b&gt;&amp;&quot;0</title>"), "{svg}");
    let radius: f64 = svg.split(" A ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((radius - 30.0).abs() < 0.01, "{radius}");
    assert!(matches!(folder.run("export scan.obj -o a.svg"), (1, said) if said.contains("no feature to draw")));
}
