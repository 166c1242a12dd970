use proptest::prelude::*;

use super::*;
use crate::geometry::Vec3;

const PYRAMID: &str = "mtllib stone work.mtl\no pyramid\n\
    v 0 0 0 1 0 0\nv 2 0 0 0 1 0\nv 2 2 0 0 0 1\nv 0 2 0 1 1 1\nv 1 1 0.1 0 0 0\n\
    vt 0 0\nvt 1 0\nvt 0.5 1\nvn 0 0 -1\nusemtl sand stone\nf 4//1 3//1 2//1 1//1\ng sides\n\
    f 1/1 2/2 5/3\nf 2/1 3/2 -1/3\nf 3/1 4/2 \\\n 5/3\nf 4/1 1/2 5/3 # the last\n";

fn pyramid() -> Mesh {
    obj::read(PYRAMID.as_bytes()).unwrap()
}

fn written(write: fn(&Mesh, &mut dyn Write) -> io::Result<()>, mesh: &Mesh) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(mesh, &mut bytes).unwrap();
    bytes
}

fn refusal(name: &str, bytes: &[u8]) -> String {
    parse_model(Path::new(name), bytes).unwrap_err()
}

#[test]
fn obj_keeps_everything() {
    let mesh = pyramid();
    assert!((mesh.area() - 4.0 - 4.0 * 1.01_f64.sqrt()).abs() < 1e-14);
    assert_eq!((mesh.face_ends.len(), mesh.colours.len(), mesh.sections.len()), (5, 5, 4));
    assert_eq!(obj::read(&written(obj::write, &mesh)).unwrap(), mesh);
}

#[test]
fn another_reader_understands_our_obj() {
    let mesh = Mesh { colours: Vec::new(), sections: Vec::new(), ..pyramid() };
    let theirs = ::obj::raw::parse_obj(&written(obj::write, &mesh)[..]).unwrap();
    assert_eq!((theirs.positions[4], theirs.polygons.len(), theirs.tex_coords.len()), ((1.0, 1.0, 0.1, 1.0), 5, 3));
}

#[test]
fn ply_keeps_polygons_colours_and_every_bit() {
    let (mesh, back) = (pyramid(), ply::read(&written(ply::write, &pyramid())).unwrap());
    assert_eq!(
        (&back.positions, &back.corners, &back.face_ends, &back.colours),
        (&mesh.positions, &mesh.corners, &mesh.face_ends, &mesh.colours)
    );
    assert_eq!(back.uvs.values[back.uvs.index_at(6).unwrap()], [0.5, 1.0]);
}

#[test]
fn stl_comes_back_closed_in_single_precision() {
    let back = stl::read(&written(stl::write, &pyramid())).unwrap();
    assert_eq!(back.positions[4], Vec3::new(1.0, 1.0, 0.1_f32.into()));
    assert!(String::from_utf8_lossy(&written(ply::write, &back)).contains("property float x"));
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
        assert_eq!(obj::read(&bytes).unwrap(), pyramid());
    }
}

#[test]
fn a_normal_that_is_no_number_spoils_nothing() {
    let mesh = obj::read(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nvn nan -nan(ind) NaN\nf 1//1 2//1 3//1\n").unwrap();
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
    assert_eq!(ply::read(&binary).unwrap().area(), 300.0);
    assert_eq!(ply::read((header("ascii") + "0 0 0\n0 300 0\n0 0 2\n3 0 1 2").as_bytes()).unwrap().area(), 300.0);
}

#[test]
fn lassos_take_any_separator() {
    for text in
        ["1.5 2 3\n4 5 6\n\n7 8 9", "x,y,z\n1.5,2,3\n4, 5, 6\n7,8,9,\n", "X;Y;Z\r\n1,5;2;3\r\n4\t5\t6\r\n7;8;9 # end"]
    {
        assert_eq!(lasso::parse(text.as_bytes()).unwrap(), [[1.5, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]);
    }
    assert_eq!(lasso::parse(b"id,Z (mm),X (mm),Y (mm)\na,3,1,2\nb,0,0,0\nc,0,0,0").unwrap()[0], [1.0, 2.0, 3.0]);
    assert!(lasso::parse(b"n/a,1,2\n1,2,3\n1,2,3\n1,2,3").unwrap_err().starts_with("line 1"));
    assert!(lasso::parse(b"1 2 3\n1,5,2,5,3,5").unwrap_err().starts_with("line 2"));
}

#[test]
fn refusals_give_the_place_and_the_cause() {
    assert_eq!(refusal("a.obj", b"v 0 0 0\nv 1 nan 0"), "line 2: `nan` is not a finite number");
    assert_eq!(refusal("a.obj", b"v 0 0 0\nf 1 1 9"), "line 2: a face uses vertex 9, but the file has 1");
    assert_eq!(refusal("a.obj", b"hello"), "it holds no geometry");
    let stl = written(stl::write, &pyramid());
    assert_eq!(refusal("a.stl", &stl[..200]), "its header announces 6 triangles, but it is long enough for 2");
    let ply = written(ply::write, &pyramid());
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

proptest! {
    #![proptest_config(crate::seeded_cases(2000))]

    #[test]
    fn a_damaged_file_is_refused_or_read_as_a_sound_mesh(
        format in 0..4usize,
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), 45..58u8]), 1..4),
        cut in prop::option::of(any::<prop::sample::Index>()),
    ) {
        let mut model = Vec::new();
        model_file::write(&pyramid(), &Default::default(), &mut model).unwrap();
        let files = [("a.obj", PYRAMID.into()), ("a.stl", written(stl::write, &pyramid())), ("a.ply", written(ply::write, &pyramid())), ("a.relievo", model)];
        let (name, mut bytes) = files[format].clone();
        damage.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        if let Ok(model) = parse_model(Path::new(name), &bytes) {
            prop_assert!(model.scan().is_consistent());
        }
    }
}
