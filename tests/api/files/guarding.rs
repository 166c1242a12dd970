//! Nothing of the user's is lost to a write, and nothing of theirs leaks into a model.

use std::process::Command;

use crate::support::archives::*;
use crate::support::folder::Folder;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl skin\nf 1/1 2/1 3/1\n";
const SECRET: &[u8] = b"\x89PNG of a passport";

fn put(folder: &Folder, name: &str, bytes: impl AsRef<[u8]>) {
    std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
    std::fs::write(folder.path(name), bytes).unwrap();
}

/// Whether the model of a downloaded mesh holds the secret, and what was said.
fn leaks(folder: &Folder, mesh: &str, options: &str) -> (bool, String) {
    let output = folder.output(&format!("export download/{mesh} -o out.relievo{options}"));
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    (std::fs::read(folder.path("out.relievo")).unwrap().windows(8).any(|own| own == b"passport"), said)
}

#[test]
fn a_mesh_gets_nothing_from_outside_its_folder_unless_that_is_allowed() {
    let folder = Folder::new();
    put(&folder, "private/photo.png", SECRET);
    put(&folder, "private/own.mtl", "newmtl passport\n");
    put(&folder, "download/a.obj", format!("mtllib a.mtl\n{TRIANGLE}"));
    let mut names = vec![
        "../private/photo.png".into(),
        "..\\PRIVATE\\photo.png".into(),
        folder.path("private/photo.png").display().to_string(),
    ];
    #[cfg(unix)]
    for (link, target, name) in
        [("skin.png", "../private/photo.png", "skin.png"), ("maps", "../private", "maps/photo.png")]
    {
        std::os::unix::fs::symlink(target, folder.path("download").join(link)).unwrap();
        names.push(name.into());
    }
    for name in names {
        put(&folder, "download/a.mtl", format!("newmtl skin\nnewmtl unused\nmap_Kd {name}\n"));
        let (has_leaked, said) = leaks(&folder, "a.obj", "");
        assert!(
            !has_leaked && said.contains("outside its folder") && said.contains("--allow-folder"),
            "{name}: {said}"
        );
        assert_eq!(leaks(&folder, "a.obj", " --allow-folder ."), (true, String::new()), "{name}");
    }

    let gltf =
        sample_text("gltf/tetrahedra.gltf").replace("data:image/png;base64,", r#"..%2Fprivate/photo.png","was":""#);
    let ply = sample_text("ply/strip.ply").replacen("element", "comment TextureFile ../private/photo.png\nelement", 1);
    for (name, text) in [("b.obj", format!("mtllib ../private/own.mtl\n{TRIANGLE}")), ("b.gltf", gltf), ("b.ply", ply)]
    {
        put(&folder, &format!("download/{name}"), text);
        assert!(!leaks(&folder, name, "").0 && leaks(&folder, name, " --allow-folder private").0, "{name}");
    }
}

#[test]
fn only_true_pictures_are_taken_and_an_archive_never_reads_the_disk() {
    let folder = Folder::new();
    put(&folder, "download/a.obj", format!("mtllib a.mtl\n{TRIANGLE}"));
    put(&folder, "download/a.mtl", "newmtl skin\nmap_Kd skin.png\n");
    put(&folder, "download/skin.png", "the number of a passport");
    assert!(!leaks(&folder, "a.obj", "").0);
    assert!(folder.run("info download/a.obj").1.contains("`skin.png`, which is no picture"));

    put(&folder, "download/skin.png", SECRET);
    let whole = folder.path("download/skin.png");
    let library = format!("newmtl skin\nmap_Kd skin.png\nmap_Ks ../skin.png\nbump {}\n", whole.display());
    put(&folder, "download/a.zip", bundled(&format!("== a.obj\nmtllib a.mtl\n{TRIANGLE}== a.mtl\n{library}")));
    assert!(leaks(&folder, "a.obj", "").0 && !leaks(&folder, "a.zip", " --allow-folder .").0);
}

#[test]
fn no_file_is_replaced_by_another_kind_and_no_report_is_empty() {
    let folder = Folder::new();
    folder.json("place scan.obj --type bump --at 0,0,0 -o model.relievo");
    let model = std::fs::read(folder.path("model.relievo")).unwrap();
    let cases: [(&str, &[u8], &str); 8] = [
        ("b.obj", b"\x7fELF\x02\x01\x01\0\0", "sample"),
        ("b.3mf", &bundled("== notes.txt\nto do"), "sample"),
        ("a.csv", b"x,y,z\n1,2,3\n", "export model.relievo"),
        ("a.relievo", TRIANGLE.as_bytes(), "export model.relievo"),
        ("a.stl", &model, "export model.relievo"),
        ("a.obj", b"ISO-10303-21;", "sample"),
        ("a.3mf", &bundled(&sample_text("bundle/prusa.bundle")), "export scan.obj"),
        ("a.ron", b"1 2 3\n", "types --export bump"),
    ];
    for (name, bytes, command) in cases {
        put(&folder, name, bytes);
        let (status, said) = folder.run(&format!("{command} -o {name}"));
        assert!(status == 1 && said.contains("choose another name"), "{name}: {said}");
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), bytes);
        put(&folder, name, "");
        (0..2).for_each(|_| assert_eq!(folder.run(&format!("{command} -o {name}")).0, 0, "{name}"));
    }
    let (status, said) = folder.run("export scan.obj -o none.csv");
    assert!(status == 1 && said.contains("there are none") && !folder.path("none.csv").exists());
}

#[test]
fn a_closed_standard_error_stops_nothing() {
    let (folder, (reader, writer)) = (Folder::new(), std::io::pipe().unwrap());
    drop(reader);
    let run = |mesh: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relievo"));
        command.args(["export", mesh, "-v", "-o", "out.3mf"]).current_dir(folder.path(""));
        command.stderr(writer.try_clone().unwrap()).status().unwrap().code()
    };
    assert!(run("scan.obj") == Some(0) && folder.path("out.3mf").exists() && run("none.obj") == Some(1));
}

#[test]
fn the_draft_of_a_killed_write_is_removed_by_the_next() {
    let folder = Folder::new();
    let draft = |name: &str| {
        let file = std::fs::File::create(folder.path(name)).unwrap();
        file.set_modified(std::time::SystemTime::now() - std::time::Duration::from_secs(600)).unwrap();
        file
    };
    let (_, _, in_use) = (draft(".relievo-a1B2c3"), draft(".relievo-notes"), draft(".relievo-d4E5f6"));
    in_use.lock().unwrap();
    folder.json("export scan.obj -o out.stl");
    assert_eq!(
        [".relievo-a1B2c3", ".relievo-notes", ".relievo-d4E5f6"].map(|name| folder.path(name).exists()),
        [false, true, true]
    );
}

#[cfg(unix)]
#[test]
fn a_link_stays_and_leads_to_the_new_file_which_keeps_its_rights_and_its_textures_beside_it() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    let folder = Folder::new();
    put(&folder, "a.zip", bundled(&sample_text("bundle/scan.bundle")));
    std::fs::create_dir(folder.path("real")).unwrap();
    symlink("real/out.obj", folder.path("link.obj")).unwrap();
    folder.json("export a.zip -o link.obj");
    assert!(
        folder.path("link.obj").is_symlink()
            && folder.path("real/skin.gif").exists()
            && !folder.path("skin.gif").exists()
    );
    assert_eq!(folder.json("info link.obj")["condition"]["missing_files"], serde_json::json!([]));

    let target = folder.path("real/out.obj");
    std::fs::set_permissions(&target, std::fs::Permissions::from_mode(0o640)).unwrap();
    // Only a privileged user may choose any group; for the others, it stays their own.
    _ = chown(&target, None, Some(4242));
    let rights = || target.metadata().map(|own| (own.gid(), own.mode())).unwrap();
    let before = rights();
    folder.json("export scan.obj -o link.obj");
    assert_eq!(rights(), before);
}
