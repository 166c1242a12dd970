//! Sample files, and ZIP archives of them.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use relievo::Model;

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

pub fn sample_text(name: &str) -> String {
    std::fs::read_to_string(sample(name)).unwrap()
}

/// The model that a file of this name and content gives, or the refusal.
pub fn opened(name: &str, bytes: impl AsRef<[u8]>) -> Result<Model, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    Model::open(folder.path().join(name)).map_err(|error| error.to_string())
}

#[track_caller]
pub fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, words: &str) {
    let refusal = opened(name, bytes).map(|model| model.scan().positions().len()).unwrap_err();
    assert!(refusal.contains(words) && refusal.contains(name), "{refusal}");
}

/// An archive of the files in a text, each of which begins with `== ` and its name on a line.
pub fn bundled(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, content) in text.split("== ").filter_map(|file| file.split_once('\n')) {
        let (mut entry, checking) = archive.new_file(name).start().unwrap();
        let mut writer = checking.wrap(&mut entry);
        writer.write_all(content.as_bytes()).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

/// The text of each file in an archive.
pub fn unzipped(path: &Path) -> BTreeMap<String, String> {
    let bytes = std::fs::read(path).unwrap();
    let (archive, mut files) = (rawzip::ZipArchive::from_slice(&bytes).unwrap(), BTreeMap::new());
    let mut entries = archive.entries();
    while let Some(entry) = entries.next_entry().unwrap() {
        let (packed, mut content) = (archive.get_entry(entry.wayfinder()).unwrap().data(), Vec::new());
        match entry.compression_method() {
            rawzip::CompressionMethod::STORE => content.extend(packed),
            _ => _ = flate2::read::DeflateDecoder::new(packed).read_to_end(&mut content).unwrap(),
        }
        let [name, content] =
            [entry.file_path().as_ref(), &content].map(|own| String::from_utf8_lossy(own).into_owned());
        files.insert(name, content);
    }
    files
}
