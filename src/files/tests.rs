use proptest::prelude::*;

use std::io::{self};

use super::fuzzing::{opened, packed, try_parser};
use super::*;
use crate::Model;
use crate::geometry::{FaceGroupKind, Mesh, SidecarFile, Units, Vec3};

const PYRAMID: &str = include_str!("../../tests/samples/obj/pyramid.obj");

fn pyramid() -> Mesh {
    read("obj", PYRAMID.as_bytes()).unwrap()
}

fn read(extension: &str, bytes: &[u8]) -> Parsed<Mesh> {
    opened(&format!("a.{extension}"), bytes).map(|model| model.scan().clone())
}

fn written(extension: &str, mesh: &Mesh) -> Vec<u8> {
    let (mut bytes, renamings) = (Vec::new(), materials::write::Renamings::default());
    let outcome = match Format::of_name(Path::new(&format!("a.{extension}"))).unwrap() {
        Format::Model => user::model_file::write(mesh, &Default::default(), &mut bytes),
        format => format.write(mesh, &renamings, &mut bytes),
    };
    outcome.map(|()| bytes).unwrap()
}

fn refusal(name: &str, bytes: &[u8]) -> String {
    opened(name, bytes).unwrap_err()
}

#[test]
fn obj_keeps_everything() {
    let mesh = pyramid();
    assert!((mesh.area() - 4.0 - 4.0 * 1.01_f64.sqrt()).abs() < 1e-14);
    assert_eq!((mesh.face_ends.len(), mesh.colours.len(), mesh.sections.len()), (5, 5, 4));
    assert_eq!(read("obj", &written("obj", &mesh)).unwrap(), mesh);
}

#[test]
fn another_reader_understands_our_obj() {
    let mesh = Mesh { colours: Vec::new(), sections: Vec::new(), ..pyramid() };
    let theirs = ::obj::raw::parse_obj(&written("obj", &mesh)[..]).unwrap();
    assert_eq!((theirs.positions[4], theirs.polygons.len(), theirs.tex_coords.len()), ((1.0, 1.0, 0.1, 1.0), 5, 3));
}

#[test]
fn ply_keeps_polygons_colours_and_every_bit() {
    let (mesh, back) = (pyramid(), read("ply", &written("ply", &pyramid())).unwrap());
    assert_eq!(
        (&back.positions, &back.corners, &back.face_ends, &back.colours),
        (&mesh.positions, &mesh.corners, &mesh.face_ends, &mesh.colours)
    );
    assert_eq!(back.uvs.values[back.uvs.index_at(6).unwrap()], [0.5, 1.0]);
}

#[test]
fn stl_comes_back_closed_in_single_precision() {
    let back = read("stl", &written("stl", &pyramid())).unwrap();
    assert_eq!(back.positions[4], Vec3::new(1.0, 1.0, 0.1_f32.into()));
    assert!(String::from_utf8_lossy(&written("ply", &back)).contains("property float x"));
    assert!(Model::new(back).is_closed());
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = "\u{feff}".encode_utf16().chain(PYRAMID.encode_utf16()).flat_map(u16::to_be_bytes).collect();
    let others = [
        PYRAMID.replace('\n', "\r\n"),
        PYRAMID.replace('\n', "\r"),
        format!("\u{feff}{PYRAMID}"),
        PYRAMID.replace("0.1", "0,1"),
    ];
    for bytes in others.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(read("obj", &bytes).unwrap(), pyramid());
    }
}

#[test]
fn plain_obj_lines_read_as_all_others_do() {
    let plain = "v 0 0 0\nv 1e0 -.5 +2\nv 0 1 0.25 \nv 1 1 1\nf 1 2 3\nf -1 +3 2\nf 1 2 4 3\n";
    assert_eq!(read("obj", plain.as_bytes()), read("obj", plain.replace(' ', "\t").as_bytes()));
    assert_eq!(read("obj", plain.as_bytes()).unwrap().triangles()[..2], [[0, 1, 2], [3, 2, 1]]);
    for last in ["v 0 x 0", "v 0 1e16 0", "v 0 0", "f 0 1 2", "f 1 2"] {
        assert!(read("obj", format!("{plain}{last}\n").as_bytes()).unwrap_err().contains("line 8"), "{last}");
    }
}

#[test]
fn a_normal_that_is_no_number_spoils_nothing() {
    let mesh = read("obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nvn -1.#IND00 -nan(ind) NaN\nf 1//1 2//1 3//1\n").unwrap();
    assert!(mesh.area() == 0.5 && mesh.normals.values[0].norm() == 0.0);
}

#[test]
fn big_endian_and_ascii_ply() {
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 3\nproperty short z\nproperty short x\nproperty short y\n\
            element face 1\nproperty list uchar uchar vertex_index\nend_header\n"
        )
    };
    let numbers = [0_i16, 0, 0, 0, 300, 0, 0, 0, 2].into_iter().flat_map(i16::to_be_bytes).chain([3, 0, 1, 2]);
    let binary: Vec<u8> = header("binary_big_endian").bytes().chain(numbers).collect();
    assert_eq!(read("ply", &binary).unwrap().area(), 300.0);
    assert_eq!(read("ply", (header("ascii") + "0 0 0\n0 300 0\n0 0 2\n3 0 1 2").as_bytes()).unwrap().area(), 300.0);
}

#[test]
fn lassos_take_any_separator() {
    for text in
        ["1.5 2 3\n4 5 6\n\n7 8 9", "x,y,z\n1.5,2,3\n4, 5, 6\n7,8,9,\n", "X;Y;Z\r\n1,5;2;3\r\n4\t5\t6\r\n7;8;9 # end"]
    {
        assert_eq!(
            table::lasso::parse(text.as_bytes(), None).unwrap(),
            [[1.5, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]
        );
    }
    assert_eq!(
        table::lasso::parse(b"id,Z (mm),X (mm),Y (mm)\na,3,1,2\nb,0,0,0\nc,0,0,0", None).unwrap()[0],
        [1.0, 2.0, 3.0]
    );
    assert!(table::lasso::parse(b"n/a,1,2\n1,2,3\n1,2,3\n1,2,3", None).unwrap_err().starts_with("line 1"));
    assert!(table::lasso::parse(b"1 2 3\n1,5,2,5,3,5", None).unwrap_err().starts_with("line 2"));
}

#[test]
fn refusals_give_the_place_and_the_cause() {
    assert_eq!(refusal("a.obj", b"v 0 0 0\nv 1 none 0"), "line 2: `none` is not a finite number");
    assert_eq!(refusal("a.obj", b"v 0 0 0\nf 1 1 9"), "line 2: a face uses vertex 9, but the file has 1");
    assert_eq!(refusal("a.obj", b"hello"), "it holds no geometry");
    let stl = written("stl", &pyramid());
    assert_eq!(refusal("a.stl", &stl[..200]), "its header announces 6 triangles, but it is long enough for 2");
    let ply = written("ply", &pyramid());
    assert_eq!(refusal("a.ply", &ply[..ply.len() - 1]), "face 5 of 5: the file ends here");
    assert!(refusal("a.relievo", b"RELIEVO MODEL 99\n").contains("model format 99"));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_litter() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.obj");
    std::fs::write(&path, "old").unwrap();
    assert!(write_atomically(&path, |out| out.write_all(b"half").and(Err(io::Error::other("disk full")))).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_wrong_extension_misleads_nothing() {
    for (format, name) in ["obj", "ply", "stl", "3mf", "xyz", "relievo"]
        .into_iter()
        .flat_map(|own| ["a.STL", "a.obj", "a"].map(|name| (own, name)))
    {
        assert_eq!(opened(name, &written(format, &pyramid())).unwrap().scan().positions.len(), 5, "{format} as {name}");
    }
}

#[test]
fn lines_are_whole_and_counted_across_blocks() {
    let long = "v 0.5 0.25 0.125\r\n".repeat(150_000) + "v 1 x 1";
    let utf16: Vec<u8> = long.encode_utf16().flat_map(u16::to_le_bytes).collect();
    [long.as_bytes(), &utf16]
        .into_iter()
        .for_each(|bytes| assert!(refusal("a.obj", bytes).starts_with("line 150001:")));
}

#[test]
fn names_in_legacy_code_pages_stay_those_names() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "Gehäuse"),
        (encoding_rs::WINDOWS_1251, "крышка корпуса"),
        (encoding_rs::SHIFT_JIS, "ふたのとって"),
    ] {
        assert_eq!(read("obj", &encoding.encode(&PYRAMID.replace("sides", name)).0).unwrap().sections[3].name, name);
    }
}

#[test]
fn a_typed_comma_counts_only_where_it_is_unambiguous() {
    assert_eq!(["2,5", "0,125", "−1234,567"].map(|text| parse_number(text).unwrap()), [2.5, 0.125, -1234.567]);
    assert!(["1,250", "1,2,3", "inf", ""].iter().all(|text| parse_number(text).is_err()));
}

#[test]
fn the_columns_of_a_cloud_are_told_by_name_or_by_value() {
    let is_whole = |mesh: &Mesh| {
        mesh.positions[0].y == 2.5 && mesh.normals.values[0].y == -0.6 && mesh.colours[0] == [1.0, 0.0, 0.2, 1.0]
    };
    for text in [
        "1 2.5 3 0 -0.6 0.8 255 0 51",
        "1;2,5;3;255;0;51;0;-0,6;0,8",
        "1\n1 2.5 3 -812 255 0 51 0 -0.6 0.8",
        "//X,Y,Z,Nz,Ny,Nx,R,G,B\n1,2.5,3,0.8,-0.6,0,255,0,51",
    ] {
        let mesh = read("xyz", text.as_bytes()).unwrap();
        assert!(is_whole(&mesh) && is_whole(&read("xyz", &written("xyz", &mesh)).unwrap()), "{text}");
        assert_eq!(mesh.attributes.passed_over.len(), usize::from(text.contains("-812")));
    }
    assert_eq!(refusal("a.pts", b"3\n1 2 3\n4 5 6\n"), "it announces 3 points, but has 2");
    assert!(refusal("a.xyz", b"1 2 3\n#DIV/0! 5 6\n").starts_with("line 2"));
}

#[test]
fn a_header_names_its_columns_as_any_program_does_or_is_refused() {
    let headers = [
        "id,x_mm,y_mm,z_mm",
        ",x,y,z",
        "Point ID,X,Y,Z",
        "No,Easting,Northing,Elevation",
        r#""Some value","Points:0","Points:1","Points:2""#,
        "i,Position X,Position Y,Position Z",
    ];
    for header in headers {
        let mesh = read("csv", format!("{header}\n7,1,2,3").as_bytes()).unwrap();
        assert_eq!(mesh.positions, [Vec3::new(1.0, 2.0, 3.0)], "{header}");
        assert_eq!(mesh.units(), header.contains("mm").then_some(Units::Millimetres));
    }
    assert_eq!(read("xyz", b"//X,Y,Z,Scalar field\n1,2,3,7").unwrap().positions[0].z, 3.0);
    assert_eq!(read("xyz", b"# x y z as they were scanned\n1 2 3").unwrap().positions[0].z, 3.0);
    assert!(refusal("a.csv", b"id,a,b,c\n7,1,2,3").starts_with("line 1: its header does not say"));
    assert!(refusal("a.xyz", b"No East North Height\n1 10 20 30").contains("its header does not say"));
    let tables = [
        "name,x,y,z\nPoint 1,1,2,3",
        "x,y,z,note\n1,2,3,",
        "x;note;y;z\n1;\"a; b\";2,0;3;",
        "SolidWorks export\n1 2 3",
        "Scan of left foot\n1 2 3 7",
        "Point cloud of foot\n1.0 2 3 7",
        "solid_id,x,y,z\n7,1,2,3",
    ];
    for table in tables {
        assert_eq!(read("csv", table.as_bytes()).unwrap().positions, [Vec3::new(1.0, 2.0, 3.0)], "{table}");
    }
}

#[test]
fn an_obj_that_shows_a_cut_is_refused() {
    let faces = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3";
    assert!(refusal("a.obj", faces.as_bytes()).contains("cut short"));
    assert!(refusal("a.obj", b"mtllib a.mtl\nv 0 0 0\nv 1 0 0.2").contains("cut short"));
    assert!(refusal("a.obj", b"v 0 0 0\nv 1 0 0\n\0\0\0").starts_with("line 3: it has a run of zero bytes"));
    assert!(read("obj", format!("{faces}/1").as_bytes()).is_ok() && read("obj", b"v 0 0 0\nv 1 0 0.2").is_ok());
}

#[test]
fn padding_after_a_binary_stl_is_no_triangle() {
    let padded = [written("stl", &pyramid()), vec![0; 128]].concat();
    assert_eq!(read("stl", &padded).unwrap().face_ends.len(), 6);
}

#[test]
fn decimal_colours_have_one_scale_in_a_file() {
    let properties = ["x", "y", "z", "red", "green", "blue"].map(|name| format!("property float {name}\n")).concat();
    let file = format!("ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n0 0 0 255 0 0\n1 0 0 1 1 0");
    assert_eq!(read("ply", file.as_bytes()).unwrap().colours[1], [1.0 / 255.0, 1.0 / 255.0, 0.0, 1.0]);
}

#[test]
fn materials_are_read_in_any_case_and_what_3mf_cannot_hold_is_told() {
    let sidecar = |name: &str, bytes: &[u8]| SidecarFile { name: name.into(), bytes: bytes.to_vec().into() };
    let mut mesh = pyramid();
    mesh.attributes.libraries =
        vec![sidecar("a.mtl", b"newmtl Material #2 # old\nkd 1 0 0\nmap_kd -s 4 4 a.bmp # skin")];
    mesh.attributes.images = vec![sidecar("a.bmp", b"BM")];
    let own = &mesh.materials()[0];
    assert_eq!((&*own.name, own.colour[1], own.texture.as_deref()), ("Material #2", 0.0, Some("a.bmp")));
    assert!(["neither PNG nor JPEG", "options"].iter().all(|lost| mesh.losses("a.3mf")[0].contains(lost)));
}

#[test]
fn ply_strips_face_colours_and_normals() {
    let mesh = read("ply", include_bytes!("../../tests/samples/ply/strip.ply")).unwrap();
    assert_eq!((mesh.triangles(), mesh.units()), (vec![[0, 1, 2], [2, 1, 3]], Some(Units::Centimetres)));
    assert_eq!(mesh.attributes.passed_over, ["the vertex property `quality`"]);
    let back = read("ply", &written("ply", &mesh)).unwrap();
    assert_eq!((&back.normals, &back.sections, back.units()), (&mesh.normals, &mesh.sections, mesh.units()));
    assert_eq!(back.sections[0].name, "#FF0000FF");
}

const TETRAHEDRON: &str = include_str!("../../tests/samples/model/tetrahedron.model");

#[test]
fn a_3mf_model_is_placed_mirrored_and_keeps_units_and_materials() {
    let model = opened("a.3mf", &packed(TETRAHEDRON.as_bytes())).unwrap();
    assert_eq!(model.scan().positions[1..3], [Vec3::new(10.0, 2.0, 5.0), Vec3::new(13.0, 0.0, 5.0)]);
    assert!(model.units() == Units::Inches && model.is_closed() && !model.condition().inside_out);
    let (mesh, back) = (model.scan(), read("3mf", &written("3mf", model.scan())).unwrap());
    assert_eq!(
        (&back.positions, &back.corners, &back.sections, back.units()),
        (&mesh.positions, &mesh.corners, &mesh.sections, mesh.units())
    );
    assert_eq!(
        back.materials(),
        [materials::Material { colour: [1.0, 0.0, 0.0, 1.0], ..materials::Material::plain("red & raw") }]
    );
    assert_eq!(read("3mf", &written("3mf", &pyramid())).unwrap().colours, pyramid().colours);
    assert!(back.has_group(FaceGroupKind::Object));
}

#[test]
fn other_programs_parts_of_a_3mf_model_are_passed_over() {
    let marked =
        TETRAHEDRON.replace("<model ", r#"<model xmlns:q="other" "#).replace("<vertex ", r#"<vertex q:x="9" "#);
    let extended = marked.replace("<build>", r#"<build><q:item/><q:list><item objectid="1"/></q:list>"#);
    let mut mesh = read("3mf", &packed(extended.as_bytes())).unwrap();
    assert!(mesh.attributes.project.take().is_some());
    assert_eq!(mesh, read("3mf", &packed(TETRAHEDRON.as_bytes())).unwrap());
}

#[test]
fn a_3mf_object_that_is_placed_twice_shares_its_uvs_and_stays_two() {
    let uvs = r#"<texture2dgroup id="6" texid="7"><tex2coord u="0" v="1"/></texture2dgroup><object id="1" name="tip" pid="6""#;
    let twice = TETRAHEDRON
        .replace(r#"<object id="1" name="tip" pid="5""#, uvs)
        .replace("</build>", r#"<item objectid="1"/></build>"#);
    let mesh = read("3mf", &packed(twice.as_bytes())).unwrap();
    assert_eq!(mesh.uvs.values, [[0.0, 1.0]]);
    assert_eq!(mesh::objects_of(&mesh).unwrap(), [("tip", 0..4), ("tip (2)", 4..8)]);
}

#[test]
fn slices_in_a_3mf_model_are_told_and_not_read() {
    let slices = r#"<resources><s:slicestack id="9"><s:slice><s:vertex x="1" y="2"/></s:slice></s:slicestack>"#;
    let mesh = read("3mf", &packed(TETRAHEDRON.replace("<resources>", slices).as_bytes())).unwrap();
    assert!(mesh.positions.len() == 4 && mesh.attributes.passed_over == ["beams and slices"]);
}

#[test]
fn one_painted_face_of_a_3mf_model_does_not_bleed() {
    let painted = TETRAHEDRON
        .replace("<resources>", r##"<resources><colorgroup id="8"><color color="#00FF00"/></colorgroup>"##)
        .replace(r#"v1="0" v2="1" v3="3""#, r#"v1="0" v2="1" v3="3" pid="8" p1="0""#);
    let mesh = read("3mf", &packed(painted.as_bytes())).unwrap();
    assert!(mesh.colours.is_empty());
    assert_eq!(Vec::from_iter(mesh.names_of(FaceGroupKind::Colour)), [None, Some("#00FF00FF"), None, None]);
}

#[test]
fn a_nameless_3mf_material_stays_one_however_often_it_is_placed() {
    let twice = TETRAHEDRON.replace("red &amp; raw", "").replace("</build>", r#"<item objectid="1"/></build>"#);
    assert_eq!(read("3mf", &packed(twice.as_bytes())).unwrap().materials().len(), 1);
}

#[test]
fn loose_triangles_are_closed_by_their_indices_in_3mf() {
    let corners: Vec<Vec3> =
        pyramid().triangles().iter().flatten().map(|&own| pyramid().positions[own as usize]).collect();
    let loose = Mesh::from_parts(corners, (0..6).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]));
    let back = read("3mf", &written("3mf", &loose)).unwrap();
    assert_eq!(back.positions, loose.positions);
    assert!(crate::geometry::MeshTopology::from_triangles(18, back.triangles()).is_closed());
}

#[test]
fn what_would_never_end_is_refused_at_once() {
    let changed = |old: &str, new: &str| refusal("a.3mf", &packed(TETRAHEDRON.replace(old, new).as_bytes()));
    assert!(changed(r#"component objectid="1""#, r#"component objectid="2""#).contains("its own components"));
    assert!(changed(r#"v3="1""#, r#"v3="9""#).contains("line 5: a triangle uses vertex 9"));
    assert!(changed("xmlns=", r#"requiredextensions="b" xmlns:b="#).contains("needs the extension"));
    assert!(changed("</build></model>", "").contains("cut short"));
    let twice = |id: u32| {
        format!(
            r#"<object id="{}"><components>{}</components></object>"#,
            id + 1,
            format!(r#"<component objectid="{id}"/>"#).repeat(9)
        )
    };
    let doubling = (10..30).map(twice).collect::<String>().replace(r#"objectid="10""#, r#"objectid="1""#);
    assert!(
        changed("</resources><build>", &(doubling + r#"</resources><build><item objectid="30"/>"#))
            .contains("so often")
    );
    assert!(refusal("a.3mf", &packed(&vec![b' '; 100 << 20])).contains("50 times its size"));

    let header = "ply\nformat binary_little_endian 1.0\nelement face 4000000000\nproperty list uchar int vertex_indices\nend_header\n";
    assert_eq!(refusal("a.ply", header.as_bytes()), "face 1 of 4000000000: the file ends here");
    assert!(refusal("a.stl", &[255; 134]).contains("announces 4294967295 triangles"));
    assert!(refusal("a.obj", b"v 1e200 0 0").contains("beyond 1e15"));
}

#[test]
fn cancelled_work_reads_nothing_and_replaces_nothing() {
    let (folder, progress, model) = (tempfile::tempdir().unwrap(), Progress::default(), Model::new(pyramid()));
    let path = folder.path().join("kept.obj");
    std::fs::write(&path, PYRAMID).unwrap();
    progress.cancel();
    assert!(Opened::read(&path, &[], &progress).is_err() && model.save_with_progress(&path, &progress).is_err());
    assert_eq!(
        (std::fs::read_to_string(&path).unwrap().as_str(), folder.path().read_dir().unwrap().count()),
        (PYRAMID, 1)
    );
}

#[test]
fn a_cancelled_export_leaves_the_folder_as_it_was() {
    let (folder, cancelled) = (tempfile::tempdir().unwrap(), Progress::default());
    let textured =
        Model::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/model-1-textured.relievo")).unwrap();
    let count = || folder.path().read_dir().unwrap().count();
    cancelled.cancel();
    for name in ["a.obj", "a.ply", "a.stl", "a.glb", "a.3mf", "a.step", "a.relievo"] {
        assert!(textured.save_with_progress(&folder.path().join(name), &cancelled).is_err() && count() == 0, "{name}");
    }
    // What an earlier export has put there stays, although this one would have used it.
    textured.save(folder.path().join("a.obj")).unwrap();
    let before = count();
    assert!(
        before > 2
            && textured.save_with_progress(&folder.path().join("b.obj"), &cancelled).is_err()
            && count() == before
    );
}

/// Valid files for every parser. The fuzzer starts from the same.
fn samples() -> Vec<(String, Vec<u8>)> {
    let listed = |folder: std::path::PathBuf| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        listed(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples")).flat_map(listed).collect();
    paths.sort();
    let model = include_bytes!("../../tests/stored/model-1-compound.relievo");
    let others = [
        ("ron", &include_bytes!("../../feature_library/reliefs/bump.ron")[..]),
        ("relievo", &model[..model.len() - 4]),
    ];
    let files =
        paths.iter().map(|path| (path.extension().unwrap().to_str().unwrap().into(), std::fs::read(path).unwrap()));
    files.chain(others.map(|(parser, bytes)| (parser.into(), bytes.into()))).collect()
}

proptest! {
    #![proptest_config(crate::seeded_cases(3000))]

    #[test]
    fn a_damaged_file_is_refused_or_read_as_something_valid(
        sample in prop::sample::select(samples()),
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), 45..58u8]), 1..4),
        cut in prop::option::weighted(0.2, any::<prop::sample::Index>()),
    ) {
        let (extension, mut bytes) = sample;
        damage.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        try_parser(&extension, &bytes);
    }
}
