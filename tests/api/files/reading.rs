//! What scanners, spreadsheets and failed downloads leave on a disk.

use std::io::Write;

use relievo::{Detail, Model, Outline, Units};

use crate::support::archives::*;
use crate::support::folder::Folder;
use crate::support::meshes::*;

const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

fn points_in(name: &str, bytes: impl AsRef<[u8]>) -> Vec<[f64; 3]> {
    opened(name, bytes).unwrap().scan().positions().collect()
}

fn as_text(model: &Model, name: &str) -> String {
    let folder = Folder::new();
    model.save(folder.path(name)).unwrap();
    std::fs::read_to_string(folder.path(name)).unwrap()
}

fn ply(vertices: usize, faces: usize, format: &str) -> String {
    let axes = ["x", "y", "z"].map(|axis| format!("property float {axis}\n")).concat();
    format!(
        "ply\nformat {format} 1.0\nelement vertex {vertices}\n{axes}element face {faces}\nproperty list uint uchar vertex_indices\nend_header\n"
    )
}

#[test]
fn off_with_its_colours_and_its_counts() {
    let (text, model) = (sample_text("off/pyramid.off"), Model::open(sample("off/pyramid.off")).unwrap());
    assert!(model.is_closed() && (crate::modelling::sweeping::volume(&model) - 2.0).abs() < 1e-12);
    assert!(as_text(&model, "a.obj").contains("v 1 1 1.5 0 0 1\n"));
    assert_eq!(points_in("a.xyz", "OFF2 0 0\n1 2 3\n4 5 6\n"), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    assert_refused("a.off", text.replace("5 5 8", "5 6 8"), "announces 5 vertices and 6 faces, but has 5 and 5");
    assert_refused("a.off", text.replace("5 5 8", "5 4 8"), "line 13: it holds more than its counts");
    assert_refused("a.off", "OFF\n4 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "line 6: a vertex has more numbers");
}

#[test]
fn pcd_in_all_three_encodings() {
    for name in ["text", "binary", "compressed"] {
        let path = sample(&format!("pcd/{name}.pcd"));
        let model = Model::open(&path).unwrap();
        assert_eq!(as_text(&model, "a.xyz"), "1.5 2 -3 255 0 51\n4 5 6 0 255 0\n7 8.25 9 0 255 0\n", "{name}");
        assert_eq!(model.condition().passed_over, ["the field `label`", "1 point without finite coordinates"]);
        let bytes = std::fs::read(path).unwrap();
        assert!(opened("a.pcd", &bytes[..bytes.len() - 24]).is_err(), "{name}");
    }
    assert_refused("a.pcd", sample_text("pcd/text.pcd").replace("8.25", "x"), "line 15");
}

#[test]
fn ptx_puts_each_scan_in_its_place_and_skips_rays_that_met_nothing() {
    let model = Model::open(sample("ptx/stations.ptx")).unwrap();
    assert_eq!(as_text(&model, "a.xyz"), "1 2 3 255 0 51\n8 21 33 0 255 0\n10 24 30.5 0 255 0\n");
    assert!(model.units() == Units::Metres && !model.has_guessed_units());
    assert_refused("a.ptx", sample_text("ptx/stations.ptx").replace("4 0 0.5 0.5 0 255 0\n", ""), "lacks 1 point");
}

#[test]
fn gzip_and_a_zip_of_one_mesh_with_its_materials() {
    let gzipped = |bytes: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    assert!(opened("a.obj.gz", gzipped(TETRAHEDRON.as_bytes())).unwrap().is_closed());
    assert_refused("a.gz", &gzipped(TETRAHEDRON.as_bytes())[..40], "cut short");
    assert_refused("a.gz", gzipped(&vec![b' '; 1 << 20]).repeat(100), "50 times its size");
    assert_refused("a.gz", gzipped(&gzipped(b"v 0 0 0")), "packed twice");

    let (scan, folder) = (sample_text("bundle/scan.bundle"), Folder::new());
    opened("a.zip", bundled(&scan)).unwrap().save(folder.path("out.obj")).unwrap();
    assert_eq!(std::fs::read(folder.path("skin.gif")).unwrap(), b"GIF89a\n");
    assert_refused("a.zip", bundled(&format!("{scan}== b.stl\nsolid")), "it holds 2 meshes");
    assert_refused("a.zip", bundled(&scan.replace("v 2 0 0", "v 2")), "`model.obj`: line 3");
}

#[test]
fn what_is_not_read_is_named_whatever_it_is_called() {
    let cases: [(&[u8], &str); 8] = [
        (b"ISO-10303-21;\nHEADER;", "a STEP file"),
        (b"Kaydara FBX Binary  \0\x1a\0", "an FBX file"),
        (&bundled("== scene.usdc\nPXR-USDC"), "USDZ"),
        (b"ASTM-E57\x01\0\0\0", "an E57 cloud"),
        (b"LASF\0\0\0\0", "a LAS or LAZ cloud"),
        (b"<?xml version=\"1.0\"?>\n<!-- made up -->\n<amf unit=\"inch\">", "an AMF file"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 5\n", "git lfs pull"),
        (b"\n<!DOCTYPE html><html>\nv 1 2 3", "a web page"),
    ];
    cases.into_iter().for_each(|(bytes, words)| assert_refused("a.stl", bytes, words));
}

#[test]
fn thousands_are_told_from_decimals_by_the_whole_table_or_refused() {
    assert_eq!(points_in("a.csv", "\"1,250\",\"2,000.5\",3\n"), [[1250.0, 2000.5, 3.0]]);
    assert_eq!(points_in("a.csv", "1,250;0,5;3\n"), [[1.25, 0.5, 3.0]]);
    assert_eq!(points_in("a.csv", "1\u{a0}250,5;1'000;2 000\n"), [[1250.5, 1000.0, 2000.0]]);
    assert_eq!(points_in("a.xyz", "1.250 850 3\n"), [[1.25, 850.0, 3.0]]);
    assert_refused(
        "a.csv",
        "X,Y,Z\n\"25\",\"850\",\"3\"\n\"25\",\"1,250\",\"3\"",
        "line 3: `1,250` may mean 1.250 or 1250",
    );
    assert_eq!(points_in("a.csv", "\"1,234.5\",2.5,3\n"), [[1234.5, 2.5, 3.0]]);
    assert_eq!(points_in("a.csv", "Z [px],X [px],Y [px]\n3,1,2\n"), [[1.0, 2.0, 3.0]]);
    assert_refused("a.txt", "1.250\t980\t12", "`1.250` may mean");
    assert_refused("a.csv", "1.250;850;3", "`1.250` may mean");
    assert_refused("a.csv", "1.125;0,5;3", "`1.125` may mean");
}

#[test]
fn units_count_by_column_in_a_header_a_row_or_a_cell() {
    let model = Model::open(sample("csv/thousands.csv")).unwrap();
    assert_eq!(
        Vec::from_iter(model.scan().positions()),
        [[1250.5, 850.0, -25.0], [1300.0, 12.25, 0.0], [2000.0, 0.0, 40.0]]
    );
    for table in [
        "X (cm),Y (cm),Z (mm)\n1,2,30",
        "X [cm] Y [cm] Z [nm]\n1 2 3e7",
        "X,Y,Z\ncm,cm,cm\n1,2,3",
        "X in cm;Y in cm;Z in mm\n1;2;30",
        "1 cm;2 cm;0,03 m",
        "１cm\t２cm\t３cm",
    ] {
        let model = opened("a.csv", table).unwrap();
        assert!((shape(&model)[0] - Point::new(1.0, 2.0, 3.0)).norm() < 1e-12, "{table}");
        assert!(model.units() == Units::Centimetres && !model.has_guessed_units(), "{table}");
    }
    assert_eq!(points_in("a.xyz", "Scan in mm\n−1 −2 −3\n4 5 6")[0], [-1.0, -2.0, -3.0]);
    assert_refused("a.csv", "X,Y,Z\nmm,mm,deg\n1,2,3", "line 2: `deg` is no unit of length");
}

#[test]
fn a_lasso_in_other_units_is_converted() {
    let folder = Folder::new();
    let place = |k: u32| (13.0 * (0.2 * f64::from(k)).cos(), 13.0 * (0.2 * f64::from(k)).sin());
    let scan = shape(&Model::open(folder.path("scan.obj")).unwrap());
    let on_scan =
        |(x, y): (f64, f64)| scan.iter().min_by_key(|own| (own.x - x).hypot(own.y - y).to_bits()).unwrap() / 10.0;
    let rows: String =
        (0..31).map(place).map(on_scan).map(|own| format!("{:.6} {:.6} {:.6}\n", own.x, own.y, own.z)).collect();
    std::fs::write(folder.path("loop.txt"), format!("x y z\ncm cm cm\n{}", rows.replace('-', "−"))).unwrap();
    let found = folder.json("recognize scan.obj --units mm --lasso loop.txt -o out.relievo");
    assert!((found["features"][0]["parameters"]["height"].as_f64().unwrap() + folder.depth("scan.obj")).abs() < 0.05);
}

#[test]
fn counts_that_disagree_with_the_data_are_refused() {
    let rows = "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n3 0 2 1\n3 0 1 2\n3 0 2 1\n";
    assert_refused("a.ply", ply(7, 1, "ascii") + rows, "vertex 4 of 7: its line has more numbers");
    let binary = [ply(3, 1, "binary_little_endian").as_bytes(), &[0; 36], &[3, 0, 0, 0, 0, 1, 2].repeat(2)].concat();
    assert_refused("a.ply", binary, "more numbers than its header announces");
    let endless = [ply(0, 1, "binary_little_endian").as_bytes(), &[255; 8]].concat();
    assert_refused("a.ply", endless, "a face has at most 20000 corners");
}

#[test]
fn what_is_usable_opens_with_a_remark() {
    let cases = [
        ("a.obj", format!("{TETRAHEDRON}v nan 0 0\nf 1 2 5\n"), "1 point without finite coordinates, 1 face on those"),
        ("a.obj", format!("{TETRAHEDRON}f 1 2 9\n"), "1 face on vertices that it lacks"),
        ("a.obj", TETRAHEDRON.replace("f 1 3 2", "f 1//1 3//1 2//1"), "references to normals that it lacks"),
        ("a.obj", TETRAHEDRON.replace("v 0 0 0", "v 0 0 0 nan nan nan"), ""),
        (
            "a.ply",
            ply(5, 4, "ascii") + "nan 1 1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 1 3 2\n3 1 2 4\n3 1 4 3\n3 2 3 4\n",
            "1 point without finite coordinates",
        ),
    ];
    for (name, text, remark) in cases {
        let model = opened(name, text).unwrap();
        assert!(model.is_closed() && shape(&model)[3] == Point::z() && shape(&model).len() == 4, "{remark}");
        assert_eq!(model.condition().passed_over.join(", "), remark);
    }
    assert_eq!(points_in("a.xyz", "NaN NaN NaN\n1 2 3\n-1.#IND 0 0\n"), [[1.0, 2.0, 3.0]]);
    assert_eq!(points_in("a.xyz", "1 2 3\n#INFO 12\n### scan 2 of 3\n### 2 ###\n4 5 6 #INDEX 7\n").len(), 2);
    assert_refused("a.xyz", "1 2 3\n#### 5 6\n", "line 2");
    assert_refused("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 8\nf 1 2 9\n", "line 6: a face uses vertex 9");
}

#[test]
fn a_warped_polygon_leaves_no_gap() {
    let bent = "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv 0 1 -1\nv 0 -2 0\nf 1 2 3 4 5\nf 2 1 6\nf 3 2 6\nf 4 3 6\nf 5 4 6\nf 1 5 6\n";
    let model = opened("a.obj", bent).unwrap();
    assert!(model.is_closed() && model.scan().triangles().len() == 8);
}

#[test]
fn the_colours_of_zbrush_and_of_stl_facets_are_kept() {
    let painted = TETRAHEDRON.replace("f 1 3 2", "#MRGB ffff0000ff00ff00\n#MRGB ff0000ffffffffff\nf 1 3 2");
    assert!(
        as_text(&opened("a.obj", painted).unwrap(), "b.obj").contains("v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\n")
    );

    let folder = Folder::new();
    opened("a.obj", TETRAHEDRON).unwrap().save(folder.path("a.stl")).unwrap();
    let plain = std::fs::read(folder.path("a.stl")).unwrap();
    // Red, as VisCAM and as Magics write it.
    for (header, bits) in [(&b"VisCAM"[..], 0xfc00_u16), (b"COLOR=\x10\x10\x10\xff", 0x001f)] {
        let mut stl = plain.clone();
        stl[..header.len()].copy_from_slice(header);
        stl[84..].chunks_mut(50).for_each(|facet| facet[48..].copy_from_slice(&bits.to_le_bytes()));
        let model = opened("a.stl", stl).unwrap();
        ["b.stl", "b.3mf"].into_iter().for_each(|name| model.save(folder.path(name)).unwrap());
        assert!(std::fs::read(folder.path("b.stl")).unwrap().ends_with(&[0, 0xfc]));
        assert!(unzipped(&folder.path("b.3mf"))["3D/3dmodel.model"].contains("#FF0000FF"));
        assert!(model.to_mesh(Detail::Scanned).losses("b.obj")[0].contains("face colours"));
    }
}

#[test]
fn a_drawing_is_cropped_to_its_page_and_refused_only_for_what_shows() {
    let folder = Folder::new();
    let drawing = |page: &str, more: &str| {
        let svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {page}><rect width="300" height="20"/>{more}</svg>"#);
        std::fs::write(folder.path("a.svg"), svg).unwrap();
        Outline::open(folder.path("a.svg")).map_err(|error| error.to_string())
    };
    let page = r#"viewBox="0 0 400 100""#;
    for hidden in [
        r#"<style>.off{display:none}</style><g class="off"><text>a</text></g>"#,
        r#"<text visibility="hidden">a</text>"#,
    ] {
        assert!(drawing(page, hidden).is_ok(), "{hidden}");
    }
    let broken = [
        (r#"<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">a</p></foreignObject>"#, "live text"),
        (r#"<style>text{display:none}</style><text style="display:inline">a</text>"#, "live text"),
        (r#"<polygon points="0,0 9,0 9,9 x 0,9"/>"#, "a polygon is broken"),
        (r#"<polyline points="0,0 9,0 9"/>"#, "a polyline is broken"),
    ];
    assert!(broken.into_iter().all(|(more, words)| drawing(page, more).unwrap_err().contains(words)));
    drawing(r#"width="40" height="100""#, "").unwrap();
    let placed = folder.json("place scan.obj --type outline --svg a.svg --at 0,0,0 -o out.relievo");
    let [length, width] = ["length", "width"].map(|name| placed["features"][0]["parameters"][name].as_f64().unwrap());
    assert!((length / width - 2.0).abs() < 1e-6);
}
