//! A folder of `src/` uses only those before it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 7] = ["geometry", "feature", "model", "recognition", "files", "cli", "app"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of each path after `crate::`, also inside braces.
fn roots(code: &str) -> Vec<&str> {
    let after = code.split("crate::").skip(1);
    after
        .flat_map(|rest| {
            if rest.starts_with('{') {
                words(rest.split('}').next().unwrap()).collect()
            } else {
                words(rest).take(1).collect::<Vec<_>>()
            }
        })
        .collect()
}

#[test]
fn each_layer_uses_only_those_beneath_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let exports = std::fs::read_to_string(source.join("lib.rs")).unwrap();
    for (level, layer) in LAYERS.iter().enumerate() {
        // The two front ends are level with each other.
        let above: Vec<&str> = if *layer == "app" { vec!["cli"] } else { LAYERS[level + 1..].to_vec() };
        let exported_by = |upper: &&str| {
            exports
                .split(&format!("pub use {upper}::"))
                .skip(1)
                .flat_map(|rest| words(rest.split(';').next().unwrap()))
                .collect::<Vec<_>>()
        };
        let forbidden: Vec<&str> = above.iter().flat_map(exported_by).chain(above.iter().copied()).collect();
        for file in sources(&source.join(layer)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
            assert_eq!(roots(&code).into_iter().find(|root| forbidden.contains(root)), None, "{}", file.display());
            assert!(
                *layer == "app" || !words(&code).any(|word| matches!(word, "bevy" | "bevy_egui" | "egui")),
                "{}",
                file.display()
            );
        }
    }
}
