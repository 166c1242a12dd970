//! The `.relievo` file. `docs/formats.md` gives its layout.

use std::io::{self, Write};

use super::Parsed;
use crate::geometry::{Extras, Mesh};
use crate::model::{Content, Model};
use crate::watch::Watch;

const MAGIC: &str = "RELIEVO MODEL ";
const VERSION: u32 = 1;

pub fn is_model(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC.as_bytes())
}

pub fn write(scan: &Mesh, content: &Content, out: &mut dyn Write) -> io::Result<()> {
    let mut checksum = crc32fast::Hasher::new();
    let mut emit = |bytes: &[u8]| {
        checksum.update(bytes);
        out.write_all(bytes)
    };
    emit(format!("{MAGIC}{VERSION}\n").as_bytes())?;
    // Room that is never written to costs nothing, and growing would.
    let room = Vec::with_capacity(32 * scan.positions.len() + 8 * scan.corners.len());
    let (features, packed) = rayon::join(|| serde_json::to_vec(content), || postcard::to_io(scan, room));
    emit(&features?)?;
    emit(b"\n")?;
    emit(&packed.map_err(io::Error::other)?)?;
    let companions: Vec<&[u8]> =
        scan.extras.libraries.iter().chain(&scan.extras.images).map(|own| &own.bytes[..]).collect();
    emit(&serde_json::to_vec(&scan.extras)?)?;
    emit(b"\n")?;
    companions.iter().try_for_each(|bytes| emit(&(bytes.len() as u64).to_le_bytes()).and_then(|()| emit(bytes)))?;
    out.write_all(&checksum.finalize().to_le_bytes())
}

pub fn read(bytes: Vec<u8>, watch: &Watch) -> Parsed<Model> {
    let (scan, content) = parts(&bytes)?;
    drop(bytes);
    watch.report("Evaluating its features", None)?;
    Model::restore(scan, content).map_err(|error| error.to_string())
}

fn parts(bytes: &[u8]) -> Parsed<(Mesh, Content)> {
    let first_line = bytes.strip_prefix(MAGIC.as_bytes()).and_then(|rest| rest.split(|&byte| byte == b'\n').next());
    let version: u32 =
        first_line.and_then(|line| std::str::from_utf8(line).ok()?.parse().ok()).ok_or("it is not a Relievo model")?;
    if version > VERSION {
        return Err(format!("it is in model format {version}, and this Relievo reads up to {VERSION}; update Relievo"));
    }
    let intact =
        bytes.split_last_chunk().filter(|(body, checksum)| crc32fast::hash(body) == u32::from_le_bytes(**checksum));
    let (body, _) = intact.ok_or("it is damaged or cut short: its checksum does not match")?;
    let mut parts = body.splitn(3, |&byte| byte == b'\n').skip(1);
    let content = serde_json::from_slice(parts.next().unwrap_or_default())
        .map_err(|error| format!("its features are damaged: {error}"))?;
    let (scan, rest): (Mesh, _) = postcard::take_from_bytes(parts.next().unwrap_or_default())
        .map_err(|error| format!("its scan is damaged: {error}"))?;
    let extras = if rest.is_empty() { Some(Extras::default()) } else { extras(rest) };
    Ok((Mesh { extras: extras.ok_or("its materials are damaged")?, ..scan }, content))
}

fn extras(bytes: &[u8]) -> Option<Extras> {
    let (json, mut rest) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
    let mut extras: Extras = serde_json::from_slice(json).ok()?;
    for companion in extras.libraries.iter_mut().chain(&mut extras.images) {
        let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
        companion.bytes = rest.split_off(..usize::try_from(length).ok()?)?.to_vec().into();
    }
    Some(extras)
}
