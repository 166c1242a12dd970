//! The program, run in a folder of its own.

use std::path::PathBuf;

use relievo::Model;
use serde_json::Value;

use crate::support::meshes::*;

/// A folder with a dented cylinder in it.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        cylinder(dent).save(folder.path("scan.obj")).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The folder is its home too, so that the types of whoever runs the test stay out of it.
    pub fn command(&self, line: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_relievo"));
        command.envs(["HOME", "XDG_DATA_HOME", "APPDATA"].map(|name| (name, self.0.path())));
        command.args(line.split(' ')).current_dir(&self.0).env_remove("DISPLAY");
        command
    }

    pub fn output(&self, line: &str) -> std::process::Output {
        self.command(line).output().unwrap()
    }

    /// The exit status, and what was printed: the output on success, the message otherwise.
    pub fn run(&self, line: &str) -> (i32, String) {
        let output = self.output(line);
        (
            output.status.code().unwrap(),
            String::from_utf8(if output.status.success() { output.stdout } else { output.stderr }).unwrap(),
        )
    }

    pub fn json(&self, line: &str) -> Value {
        let (status, printed) = self.run(&format!("{line} --json"));
        assert_eq!(status, 0, "{printed}");
        serde_json::from_str(&printed).unwrap()
    }

    pub fn depth(&self, name: &str) -> f64 {
        greatest(shape(&Model::open(self.path(name)).unwrap()).iter().map(|point| -above_cylinder(point)))
    }
}
