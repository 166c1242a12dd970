//! glTF, both ways.

use relievo::{Detail, Mesh, Model, Units};
use serde_json::Value;

use crate::modelling::sweeping::volume;
use crate::support::archives::*;
use crate::support::folder::Folder;
use crate::support::meshes::*;

const TETRAHEDRA: &str = "gltf/tetrahedra.gltf";

fn as_obj(model: &Model, folder: &Folder) -> String {
    model.save(folder.path("out.obj")).unwrap();
    std::fs::read_to_string(folder.path("out.obj")).unwrap()
}

#[test]
fn quantised_interleaved_data_goes_through_nested_and_mirrored_nodes_with_z_up() {
    let model = Model::open(sample(TETRAHEDRA)).unwrap();
    let wanted = [
        (1, [0.7, -3.0, 2.0]),
        (2, [0.9, -3.0, 2.3]),
        (3, [0.9, -3.4, 2.0]),
        (5, [1.3, -3.0, 2.0]),
        (6, [1.5, -3.0, 1.7]),
    ];
    assert!(wanted.into_iter().all(|(vertex, own)| (shape(&model)[vertex] - Point::from(own)).norm() < 1e-12));
    assert!((volume(&model) - 2.0 * 0.2 * 0.3 * 0.4 / 6.0).abs() < 1e-12 && model.is_closed());
    assert!(model.units() == Units::Metres && !model.has_guessed_units() && model.condition().passed_over.is_empty());

    let folder = Folder::new();
    let obj = as_obj(&model, &folder);
    assert!(
        ["o left", "o right", "usemtl skin", "vt 0.25 1\n", "vt 0.75 0.5\n"].iter().all(|line| obj.contains(line)),
        "{obj}"
    );
    // A fifth of full light is half of white.
    assert!(obj.lines().find(|line| line.starts_with("v ")).unwrap().contains(" 1 0.50"), "{obj}");
    assert!(std::fs::read(folder.path("skin.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn hidden_nodes_are_left_out_a_skeleton_places_its_mesh_and_an_integer_may_have_a_point() {
    let text = sample_text(TETRAHEDRA).replace(r#""count":12"#, r#""count":12.0"#);
    let text = text.replace(r#""name":"left""#, r#""extensions":{"KHR_node_visibility":{"visible":false}}"#);
    let skinned =
        text.replace(r#""name":"right""#, r#""skin":0"#).replace(r#""scenes""#, r#""skins":[{"joints":[0]}],"scenes""#);
    let model = opened("a.gltf", skinned).unwrap();
    assert!(shape(&model).len() == 4 && (shape(&model)[1] - Point::new(1.2, -3.0, 2.0)).norm() < 1e-12);
}

#[test]
fn a_strip_with_a_sparse_morph_target() {
    let model = Model::open(sample("glb/strip.glb")).unwrap();
    assert_eq!((model.scan().triangles(), shape(&model)[3]), (vec![[0, 1, 2], [1, 3, 2]], Point::new(1.0, 1.0, 2.0)));
}

#[test]
fn an_export_is_in_metres_with_y_up_and_comes_back_whole() {
    let folder = Folder::new();
    Mesh::from_triangles(&[[0.0; 3], [250.0, 0.0, 0.0], [0.0, 125.0, 500.0]], &[[0, 1, 2]])
        .unwrap()
        .save(folder.path("a.gltf"))
        .unwrap();
    let document: Value = serde_json::from_slice(&std::fs::read(folder.path("a.gltf")).unwrap()).unwrap();
    let bounds = ["min", "max"].map(|end| document["accessors"][0][end].clone());
    assert_eq!(bounds, [Value::from([0.0, 0.0, -0.125]), Value::from([0.25, 0.5, 0.0])]);

    let model = Model::open(sample(TETRAHEDRA)).unwrap();
    for name in ["b.glb", "b.gltf"] {
        model.save(folder.path(name)).unwrap();
        let back = Model::open(folder.path(name)).unwrap();
        assert!(greatest(shape(&back).iter().zip(shape(&model)).map(|(a, b)| (a - b).norm())) < 1e-6);
        let other_lines = |model: &Model| {
            Vec::from_iter(as_obj(model, &folder).lines().filter(|own| !own.starts_with("v ")).map(String::from))
        };
        assert!(other_lines(&back) == other_lines(&model) && model.to_mesh(Detail::Scanned).losses(name).is_empty());
    }
    let cloud = Model::open(sample("pcd/binary.pcd")).unwrap();
    cloud.to_mesh(Detail::Scanned).converted(Units::Metres).save(folder.path("cloud.glb")).unwrap();
    let back = Model::open(folder.path("cloud.glb")).unwrap();
    assert!(back.condition().point_cloud && shape(&back).len() == 3);
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let text = sample_text(TETRAHEDRA);
    let required = r#""extensionsRequired":["KHR_mesh_quantization""#;
    let cases = [
        (required, r#""extensionsRequired":["KHR_draco_mesh_compression""#, "compressed with Draco"),
        (required, r#""extensionsRequired":["EXT_meshopt_compression""#, "compressed with meshopt"),
        (r#""2.0""#, r#""1.0""#, "version 2"),
        (r#""children":[1,2]"#, r#""children":[1,0]"#, "among its own children"),
        (r#""count":12"#, r#""count":4000000000"#, "accessor 3: it announces 4000000000 elements"),
        (r#""byteStride":16"#, r#""byteStride":2"#, "stride is too short"),
        (
            r#""bufferView":0,"componentType":5122,"count":4"#,
            r#""componentType":5122,"count":4000000000"#,
            "fill the memory",
        ),
        ("data:application/octet-stream;base64,", r#"lost.bin","was":""#, "`lost.bin`, which was not found"),
        ("data:application/octet-stream;base64,", r#"../other.bin","was":""#, "outside its folder"),
    ];
    cases.into_iter().for_each(|(old, new, words)| assert_refused("a.gltf", text.replace(old, new), words));
    assert_refused("a.glb", &std::fs::read(sample("glb/strip.glb")).unwrap()[..400], "cut short");
}
