//! A folder of `src/` uses only those before it, and so does a folder of `src/model/`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 8] = ["geometry", "feature", "model", "recognition", "files", "sharing", "cli", "app"];
const MODEL_LAYERS: [&str; 6] = ["data", "evaluation", "analysis", "edit", "stored", "document"];
const MOST_LOOSE_FILES: usize = 15;

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn code_of(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of each path after `prefix`, also inside braces.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let names = |rest: &'a str| match rest.starts_with('{') {
        true => words(rest.split('}').next().unwrap()).collect(),
        false => words(rest).take(1).collect::<Vec<_>>(),
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

/// The names that `code` re-exports from a `module`.
fn exported<'a>(code: &'a str, module: &str) -> Vec<&'a str> {
    let lists = code.split(&format!(" {module}::")).skip(1).collect::<Vec<_>>();
    let first = |rest: &'a str| rest.split_once('{').filter(|(path, _)| !path.contains([',', ';'])).map(|own| own.1);
    let list = |rest: &'a str| first(rest).map_or(rest.split([',', ';']).next(), |list| list.split('}').next());
    lists.into_iter().filter_map(list).flat_map(words).filter(|word| word.starts_with(char::is_uppercase)).collect()
}

#[test]
fn each_layer_uses_only_those_beneath_it() {
    let exports = code_of(&source().join("lib.rs")).replace("crate::", "");
    assert!(exported(&exports, "model").contains(&"Model") && exported(&exports, "sharing").contains(&"Guest"));
    for (level, layer) in LAYERS.iter().enumerate() {
        // The two front ends are level with each other.
        let above: Vec<&str> = if *layer == "app" { vec!["cli"] } else { LAYERS[level + 1..].to_vec() };
        let forbidden: Vec<&str> =
            above.iter().flat_map(|upper| exported(&exports, upper)).chain(above.clone()).collect();
        for file in sources(&source().join(layer)) {
            let code = code_of(&file);
            let used = names_after(&code, "crate::").into_iter().find(|root| forbidden.contains(root));
            assert_eq!(used, None, "{}", file.display());
            assert!(
                *layer == "app" || !words(&code).any(|word| matches!(word, "bevy" | "bevy_egui" | "egui")),
                "{}",
                file.display()
            );
        }
    }
}

/// A kind has a file for each layer, and all that has another name helps with its evaluation.
fn model_layer_of(path: &Path) -> &str {
    let parts: Vec<&str> = path.iter().map(|part| part.to_str().unwrap().trim_end_matches(".rs")).collect();
    match parts[..] {
        ["kinds", _, "mod"] | ["kinds", .., "parameters" | "offers" | "variation"] => "data",
        ["kinds", .., "editing"] => "edit",
        ["kinds", .., "sketching"] => "document",
        ["kinds", _, ..] => "evaluation",
        _ => parts[0],
    }
}

#[test]
fn each_layer_of_the_model_uses_only_those_beneath_it() {
    let model = source().join("model");
    let exports = code_of(&model.join("mod.rs"));
    assert!(exported(&exports, "document").contains(&"Model") && exported(&exports, "edit").contains(&"Stamp"));
    // These two join the layers.
    for file in sources(&model).iter().filter(|file| ![model.join("mod.rs"), model.join("kinds/mod.rs")].contains(file))
    {
        let layer = model_layer_of(file.strip_prefix(&model).unwrap());
        let above = &MODEL_LAYERS[MODEL_LAYERS.iter().position(|known| *known == layer).unwrap() + 1..];
        let forbidden: Vec<&str> =
            above.iter().flat_map(|upper| exported(&exports, upper)).chain(above.to_vec()).collect();
        let code = code_of(file);
        let used = ["crate::", "crate::model::", "super::super::"].map(|prefix| names_after(&code, prefix)).concat();
        assert_eq!(used.into_iter().find(|name| forbidden.contains(name)), None, "{}", file.display());
    }
}

#[test]
fn the_front_ends_and_the_common_parts_of_the_model_name_no_kind() {
    let folders = ["cli", "app", "model/evaluation", "model/analysis", "model/edit", "model/document"];
    for file in folders.iter().flat_map(|folder| sources(&source().join(folder))) {
        assert!(
            !code_of(&file).split(|c: char| !c.is_alphanumeric() && c != ':').any(|path| path.starts_with("Kind::")),
            "{}",
            file.display()
        );
    }
}

#[test]
fn no_folder_is_crowded() {
    let mut counts: BTreeMap<PathBuf, usize> = BTreeMap::new();
    sources(&source()).iter().for_each(|file| *counts.entry(file.parent().unwrap().into()).or_default() += 1);
    counts.retain(|_, count| *count > MOST_LOOSE_FILES);
    assert_eq!(counts, BTreeMap::new());
}
