//! What the window remembers from one run to the next. `docs/internals/stored-formats.md` gives the layout.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{Result, Units};

/// Version 2 added `designer`, `edges` and the look `colour`.
const VERSION: u32 = 2;
const MOST_RECENT: usize = 10;

/// How the model is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Look {
    #[default]
    Shaded,
    Colour,
    Wireframe,
    Zebra,
    Relief,
    Deviation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    version: u32,
    pub light_theme: bool,
    /// Sizes are in points of the interface.
    pub window: [f32; 2],
    pub sidebar_width: f32,
    pub inspector_width: f32,
    pub look: Look,
    pub orthographic: bool,
    pub y_is_up: bool,
    pub scroll_orbits: bool,
    /// Whether a search runs at full speed.
    pub instant: bool,
    /// What lengths are shown in, unless that follows the model.
    pub shown_units: Option<Units>,
    /// Whether sharp edges and outlines are drawn.
    pub edges: bool,
    /// The name that other designers see, unless it is that of the account.
    pub designer: String,
    /// The newest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            version: VERSION,
            light_theme: false,
            window: [1280.0, 800.0],
            sidebar_width: 220.0,
            inspector_width: 320.0,
            look: Look::Shaded,
            orthographic: false,
            y_is_up: false,
            scroll_orbits: false,
            instant: false,
            shown_units: None,
            edges: true,
            designer: String::new(),
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    /// Where this system keeps them.
    #[cfg(feature = "app")]
    pub fn usual_file() -> Option<PathBuf> {
        Some(super::folders::data()?.join("preferences.json"))
    }

    /// The defaults if there is no such file.
    pub fn open(path: &Path) -> Result<Self> {
        let parse = |bytes: &[u8]| {
            let whole: serde_json::Value =
                serde_json::from_str(&crate::files::text::decode(bytes)).map_err(|e| e.to_string())?;
            match whole["version"].as_u64() {
                Some(version) if version <= VERSION.into() => {
                    serde_json::from_value(whole).map(|own| Self { version: VERSION, ..own }).map_err(|e| e.to_string())
                }
                Some(version) => Err(format!("it is in format {version}, and this Relievo reads up to {VERSION}")),
                None => Err("it names no version".into()),
            }
        };
        if path.exists() { crate::files::read_with(path, parse) } else { Ok(Self::default()) }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        // If this fails, so does the write, and that tells why.
        _ = path.parent().map(std::fs::create_dir_all);
        crate::files::write_atomically(path, |out| Ok(serde_json::to_writer_pretty(out, self)?))
    }

    pub fn note_recent(&mut self, path: &Path) {
        // JSON cannot hold a name that is no Unicode.
        if let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn preferences_format_1() {
        let stored =
            Preferences::open(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/preferences-1.json")));
        let expected = Preferences {
            version: VERSION,
            light_theme: true,
            window: [1500.0, 900.0],
            sidebar_width: 250.0,
            inspector_width: 340.0,
            look: Look::Zebra,
            orthographic: true,
            y_is_up: true,
            scroll_orbits: true,
            instant: true,
            shown_units: Some(Units::Inches),
            recent: vec!["/scans/Krug für Öl.obj".into()],
            ..Preferences::default()
        };
        assert_eq!(stored.unwrap(), expected);
    }

    #[test]
    fn preferences_format_2() {
        let stored =
            Preferences::open(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/preferences-2.json")));
        let expected =
            Preferences { look: Look::Colour, edges: false, designer: "Büro 2".into(), ..Default::default() };
        assert_eq!(stored.unwrap(), expected);
    }

    #[test]
    fn they_come_back_and_newer_ones_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/preferences.json");
        let mut preferences = Preferences::open(&path).unwrap();
        (0..12).chain([5]).for_each(|number| preferences.note_recent(&folder.path().join(format!("{number}.stl"))));
        preferences.save(&path).unwrap();
        let recent = Preferences::open(&path).unwrap().recent;
        assert!(recent.len() == MOST_RECENT && recent[0].ends_with("5.stl") && recent[1].ends_with("11.stl"));
        std::fs::write(&path, r#"{"version": 3, "look": "glass"}"#).unwrap();
        assert!(Preferences::open(&path).unwrap_err().to_string().contains("format 3"));
    }
}
