//! `host`, and an invitation in the place of a file.

use std::io::Write;
use std::process::{Child, Stdio};

use relievo::Invitation;

use super::*;
use crate::support::folder::Folder;

/// Killed when dropped.
struct Hosting(Child);

impl Hosting {
    fn start(folder: &Folder, file: &str, listen: &str) -> Self {
        let line = format!(
            "host {file} --listen {listen} --invitation t.invitation --view-invitation v.invitation --console -o t.relievo"
        );
        let mut child =
            folder.command(&line).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut first = String::new();
        std::io::BufRead::read_line(&mut std::io::BufReader::new(child.stderr.as_mut().unwrap()), &mut first).unwrap();
        assert!(first.starts_with("Sharing at 127.0.0.1:"), "{first}");
        Self(child)
    }

    fn order(&mut self, line: &str) {
        writeln!(self.0.stdin.as_mut().unwrap(), "{line}").unwrap();
    }
}

impl Drop for Hosting {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn guests_work_at_once_and_a_killed_host_goes_on_where_it_was() {
    let folder = Folder::new();
    let host = Hosting::start(&folder, "scan.obj", "127.0.0.1:0");
    let invitation = Invitation::open(folder.path("t.invitation")).unwrap();
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&folder.path("t.invitation").metadata().unwrap()) & 0o777, 0o600);
    let found = folder.json("recognize t.invitation --at 0,0,-2 --radius 15 --designer Guest");
    assert_eq!(found["features"][0]["type"], "bump");
    let placed = std::thread::scope(|scope| {
        let place =
            |x: i32| folder.json(&format!("place t.invitation --type bump --at {x},15,0 --set length=3 --name at{x}"));
        [-9, -3, 3, 9].map(|x| scope.spawn(move || (x, place(x)["features"][0].clone()))).map(|own| own.join().unwrap())
    });
    let watcher = Guest::join(&invitation, "Watcher").unwrap();
    for (x, feature) in placed {
        let id = FeatureId(feature["id"].as_u64().unwrap() as u32);
        assert_eq!(watcher.model().unwrap().feature(id).unwrap().name(), Some(&*format!("at{x}")));
    }

    watcher.hold(&[FeatureId(1)]).unwrap();
    assert_eq!(
        folder.run("edit t.invitation --feature 1 --set height=-3"),
        (4, "relievo: Watcher holds feature 1\n".into())
    );
    watcher.hold(&[]).unwrap();
    assert_eq!(folder.run("edit v.invitation --feature 1 --set height=-3").0, 1);
    assert_eq!(folder.run("edit t.invitation --feature 1 --name Thumb --set nothing=1").0, 1);
    folder.json("edit t.invitation --feature 1 --set height=-3 -o now.stl");
    folder.json("export v.invitation -o seen.stl");
    assert!(["now.stl", "seen.stl"].iter().all(|name| (folder.depth(name) - 3.0).abs() < 0.02));
    let confirmed = folder.json("info t.invitation");
    assert!(confirmed["features"][0]["name"].is_null());

    drop(host);
    assert_eq!(folder.json("info t.relievo"), confirmed);
    told(&watcher, "has broken");
    let (status, message) = folder.run("host scan.obj --listen 127.0.0.1:0 --invitation t.invitation -o t.relievo");
    assert!(status == 1 && message.contains("to go on with that model give it as FILE"), "{message}");
    let mut host = Hosting::start(&folder, "t.relievo", invitation.address());
    told(&watcher, "the host is back");
    watcher.apply(&Command::Delete(FeatureId(2))).unwrap();

    host.order(&format!("remove {}", watcher.designers()[0].id.0));
    told(&watcher, "removed");
    until(|| Invitation::open(folder.path("t.invitation")).ok().filter(|own| *own != invitation));
    assert_eq!(folder.json("info t.invitation")["features"].as_array().unwrap().len(), 4);
    host.order("stop");
    assert!(host.0.wait().unwrap().success());
    assert_eq!(Model::open(folder.path("t.relievo")).unwrap().features().count(), 4);
}

#[test]
fn slips_are_named_before_anything_listens_or_is_contacted() {
    let folder = Folder::new();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("relievo://{}/{}", listener.local_addr().unwrap(), "ab".repeat(32));
    std::fs::write(folder.path("download.stl"), &line).unwrap();
    std::fs::write(folder.path("short.invitation"), &line[..line.len() - 1]).unwrap();
    std::fs::write(folder.path("notes.txt"), "mine").unwrap();
    for (arguments, wanted, words) in [
        ("info download.stl", 1, "it holds an invitation"),
        ("info short.invitation", 1, "short.invitation: its key is damaged or cut short"),
        ("place scan.obj --type bump --at 0,0,0", 2, "--output"),
        ("host scan.obj --listen 0.0.0.0:0 --invitation t.invitation -o t.relievo", 1, "needs one address"),
        ("host scan.obj --listen 127.0.0.1:0 --invitation notes.txt -o t.relievo", 1, "holds something else"),
        ("host scan.obj --listen 127.0.0.1:0 --invitation t.invitation -o t.stl", 1, "must end in .relievo"),
    ] {
        let (status, message) = folder.run(arguments);
        assert!(status == wanted && message.contains(words), "{arguments}: {message}");
    }
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err() && !folder.path("t.relievo").exists() && !folder.path("t.invitation").exists());
}
