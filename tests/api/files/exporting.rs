//! What an export keeps, and what it says of the rest.

use std::fmt::Write;

use relievo::{Model, Units};

use crate::support::folder::Folder;
use crate::support::meshes::*;

const PICTURE: &[u8] = b"\x89PNG and so on";

/// The dented sheet as quads with UVs, normals and two materials, in a folder of its own.
fn textured() -> Folder {
    let (folder, mut text) = (Folder::new(), String::from("mtllib my skin.mtl\n"));
    for point in points(&cylinder(dent)) {
        let normal = Point::new(point.x, 0.0, point.z + RADIUS).normalize();
        writeln!(
            text,
            "v {} {} {}\nvt {} {}\nvn {} 0 {}",
            point.x,
            point.y,
            point.z,
            point.x / 64.0,
            point.y / 64.0,
            normal.x,
            normal.z
        )
        .unwrap();
    }
    for a in (1..81 * 80).filter(|a| a % 81 != 0) {
        text += [(1, "g lower\nusemtl plain\n"), (3241, "g upper\nusemtl skin\n")]
            .iter()
            .find(|(first, _)| *first == a)
            .map_or("", |own| own.1);
        writeln!(text, "f {}", [a, a + 1, a + 82, a + 81].map(|k| format!("{k}/{k}/{k}")).join(" ")).unwrap();
    }
    ["in/Maps", "out"].iter().for_each(|name| std::fs::create_dir_all(folder.path(name)).unwrap());
    std::fs::write(folder.path("in/scan.obj"), text).unwrap();
    let materials = "newmtl plain\nKd 0 0 1\nmap_Ks ../scan.obj\nnewmtl skin\nmap_Kd -s 2 2 Maps\\Wood Grain.png\n";
    std::fs::write(folder.path("in/my skin.mtl"), materials).unwrap();
    std::fs::write(folder.path("in/Maps/wood grain.PNG"), PICTURE).unwrap();
    folder
}

fn lines(folder: &Folder, name: &str, keyword: &str) -> Vec<String> {
    let text = std::fs::read_to_string(folder.path(name)).unwrap();
    text.lines().filter_map(|line| line.strip_prefix(keyword)?.strip_prefix(' ').map(String::from)).collect()
}

fn warnings(folder: &Folder, line: &str) -> String {
    let output = folder.output(line);
    assert!(output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn textures_resolve_from_the_export_even_once_the_source_is_gone() {
    let folder = textured();
    folder.json("export in/scan.obj -o kept.relievo");
    let before = ["v", "vt", "vn", "f", "g", "usemtl"].map(|keyword| (keyword, lines(&folder, "in/scan.obj", keyword)));
    std::fs::remove_dir_all(folder.path("in")).unwrap();
    std::fs::write(folder.path("out/my_skin.mtl"), "someone else's").unwrap();
    (0..2).for_each(|_| _ = folder.json("export kept.relievo -o out/scan.obj"));

    assert!(before.iter().all(|(keyword, own)| lines(&folder, "out/scan.obj", keyword) == *own));
    assert_eq!(lines(&folder, "out/scan.obj", "mtllib"), ["my_skin_2.mtl"]);
    assert_eq!(lines(&folder, "out/my_skin_2.mtl", "map_Kd"), ["-s 2 2 Wood_Grain.png"]);
    assert_eq!(std::fs::read(folder.path("out/Wood_Grain.png")).unwrap(), PICTURE);
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 4, "only pictures are copied, and only once");
}

#[test]
fn textures_and_uvs_pass_through_3mf() {
    let folder = textured();
    assert!(
        warnings(&folder, "export in/scan.obj --units mm -o a.3mf")
            .contains("no place for its polygons, normals, groups, materials' options and further maps\n")
    );
    folder.json("export a.3mf -o out/back.obj");
    assert_eq!(lines(&folder, "out/back.obj", "vt"), lines(&folder, "in/scan.obj", "vt"));
    assert_eq!(lines(&folder, "out/materials.mtl", "Kd")[0], "0 0 1");
    assert_eq!(
        std::fs::read(folder.path("out").join(&lines(&folder, "out/materials.mtl", "map_Kd")[0])).unwrap(),
        PICTURE
    );
}

#[test]
fn an_edit_renews_normals_within_the_feature_and_keeps_all_else() {
    let folder = textured();
    folder.json("recognize in/scan.obj --at 0,0,-2 --radius 15 -o m.relievo");
    folder.json("edit m.relievo --feature 1 --set height=-4 -o out/deeper.obj");
    let [before, after] = ["in/scan.obj", "out/deeper.obj"].map(|name| lines(&folder, name, "f"));
    let without_normals =
        |face: &String| face.split(' ').map(|corner| corner.rsplit_once('/').unwrap().0).collect::<String>();
    assert!(
        before.iter().map(without_normals).eq(after.iter().map(without_normals)) && before[..1500] == after[..1500]
    );

    let (scan, normals) =
        (shape(&Model::open(folder.path("out/deeper.obj")).unwrap()), lines(&folder, "out/deeper.obj", "vn"));
    let corner: Vec<usize> = after[80 * 47 + 40].split([' ', '/']).map(|index| index.parse().unwrap()).collect();
    let (y, normal): (f64, Vec<f64>) =
        (scan[corner[0] - 1].y, normals[corner[2] - 1].split(' ').map(|c| c.parse().unwrap()).collect());
    assert!((normal[1] / normal[2] + 2.0 * (dent(0.0, y + 0.01) - dent(0.0, y - 0.01)) / 0.02).abs() < 0.03);
}

#[test]
fn losses_and_missing_files_are_said() {
    let folder = textured();
    assert!(
        warnings(&folder, "export in/scan.obj -o a.stl")
            .contains("STL has no place for its polygons, UVs, normals, groups, materials")
    );
    assert_eq!(warnings(&folder, "export scan.obj -o a.stl"), "");
    sheet(|x, y| Point::new(x + 2.5e6, y, 0.0)).save(folder.path("far.ply")).unwrap();
    assert!(warnings(&folder, "export far.ply -o a.stl").contains("single precision moves points by up to 1.2e-1"));
    std::fs::remove_file(folder.path("in/my skin.mtl")).unwrap();
    assert_eq!(folder.json("info in/scan.obj")["condition"]["missing_files"][0], "my skin.mtl");
}

#[test]
fn units_are_guessed_corrected_kept_and_converted() {
    let folder = Folder::new();
    let units = |name: &str| {
        ["units", "units_guessed"].map(|key| folder.json(&format!("info {name}"))[key].to_string()).join(" ")
    };
    assert_eq!(units("scan.obj"), "\"mm\" true");
    for format in ["relievo", "3mf", "obj", "ply", "stl"] {
        folder.json(&format!("export scan.obj --units inches -o a.{format}"));
        assert_eq!(units(&format!("a.{format}")), "\"in\" false");
    }
    folder.json("export a.relievo --convert-to mm -o b.3mf");
    let model = Model::open(folder.path("b.3mf")).unwrap();
    assert!(
        model.units() == Units::Millimetres && (shape(&model)[0] - points(&cylinder(dent))[0] * 25.4).norm() < 1e-9
    );
}

#[test]
fn a_picture_is_found_behind_a_thousand_uses_of_another_and_in_a_folder_of_another_case() {
    let folder = textured();
    let many: String = (0..1200).map(|k| format!("newmtl m{k}\nmap_Kd atlas.png\n")).collect();
    std::fs::write(folder.path("in/my skin.mtl"), many + "newmtl skin\nmap_Kd maps/Äste.png\n").unwrap();
    ["in/atlas.png", "in/Maps/äste.png"].iter().for_each(|name| std::fs::write(folder.path(name), PICTURE).unwrap());
    folder.json("export in/scan.obj -o out/scan.obj");
    assert_eq!(std::fs::read(folder.path("out/Äste.png")).unwrap(), PICTURE);
}
