//! The `.relievo` file. `docs/internals/stored-formats.md` gives its layout.

use std::io::{self, Write};
use std::num::NonZero;

use postcard::ser_flavors::Flavor;
use serde::{Deserialize, Serialize};

use crate::files::Parsed;
use crate::geometry::{Attributes, CornerValues, FaceGroup, Mesh, Precision, SidecarFile, Vec3};
use crate::model::{Content, Model};
use crate::progress::Progress;

const MAGIC: &str = "RELIEVO MODEL ";
/// Any new field of what is stored raises this past `NEWEST`, and so does a new version of the type format.
const VERSION: u32 = 5;
/// Version 6 is a [journal](super::journal) that begins with a file of version 5.
const NEWEST: u32 = 6;
const BLOCK: usize = 1 << 18;

/// The scan as it is stored. Postcard names nothing, so the order here, and within the types that it uses, is the format.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Mesh")]
struct StoredScan {
    positions: Vec<Vec3>,
    corners: Vec<u32>,
    face_ends: Vec<u32>,
    colours: Vec<[f32; 4]>,
    uvs: CornerValues<[f64; 2]>,
    normals: CornerValues<Vec3>,
    sections: Vec<FaceGroup>,
    precision: Precision,
    /// These follow the rest, in a form that can grow.
    #[serde(skip)]
    attributes: Attributes,
}

#[derive(Serialize)]
struct Borrowed<'a>(#[serde(with = "StoredScan")] &'a Mesh);

#[derive(Deserialize)]
struct Owned(#[serde(with = "StoredScan")] Mesh);

/// Passes bytes on in blocks, and keeps their checksum. Postcard's own sinks call `memcpy` for every number.
struct Sink<'a> {
    out: &'a mut dyn Write,
    block: Vec<u8>,
    checksum: crc32fast::Hasher,
    /// Postcard has no place for its cause.
    failure: Option<io::Error>,
}

impl Write for Sink<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = &bytes[..bytes.len().min(BLOCK)];
        self.block.extend_from_slice(taken);
        if self.block.len() >= BLOCK { self.flush() } else { Ok(()) }.map(|()| taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.checksum.update(&self.block);
        self.out.write_all(&self.block).map(|()| self.block.clear())
    }
}

impl Flavor for &mut Sink<'_> {
    type Output = ();

    #[inline]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    #[inline]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        bytes.iter().for_each(|&byte| self.block.push(byte));
        if self.block.len() >= BLOCK {
            self.failure = self.flush().err();
        }
        if self.failure.is_some() { Err(postcard::Error::SerializeBufferFull) } else { Ok(()) }
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}

pub fn is_model(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC.as_bytes())
}

pub fn write(scan: &Mesh, content: &Content, out: &mut dyn Write) -> io::Result<()> {
    let mut sink = Sink { out, block: Vec::with_capacity(2 * BLOCK), checksum: Default::default(), failure: None };
    writeln!(sink, "{MAGIC}{VERSION}")?;
    serde_json::to_writer(&mut sink, content)?;
    writeln!(sink)?;
    let packed = postcard::serialize_with_flavor(&Borrowed(scan), &mut sink);
    packed.map_err(|error| sink.failure.take().unwrap_or_else(|| io::Error::other(error)))?;
    serde_json::to_writer(&mut sink, &scan.attributes)?;
    writeln!(sink)?;
    for SidecarFile { bytes, .. } in scan.attributes.files() {
        sink.write_all(&(bytes.len() as u64).to_le_bytes())?;
        sink.write_all(bytes)?;
    }
    sink.flush()?;
    sink.out.write_all(&sink.checksum.finalize().to_le_bytes())
}

pub fn read(bytes: Vec<u8>, progress: &Progress) -> Parsed<Model> {
    let (scan, content) = match bytes.starts_with(super::journal::FIRST_LINE) {
        true => super::journal::parse(&bytes).map(|(scan, content, _)| (scan, content))?,
        false => plain_parts(&bytes)?,
    };
    drop(bytes);
    progress.report("Evaluating its features", None)?;
    Model::restore(scan, content).map_err(|error| error.to_string())
}

pub fn plain_parts(bytes: &[u8]) -> Parsed<(Mesh, Content)> {
    let first_line = bytes.strip_prefix(MAGIC.as_bytes()).and_then(|rest| rest.split(|&byte| byte == b'\n').next());
    let version = first_line.and_then(|line| std::str::from_utf8(line).ok()?.parse::<NonZero<u32>>().ok());
    let version = version.ok_or("it is not a Relievo model")?;
    if version.get() > NEWEST {
        return Err(format!("it is in model format {version}, and this Relievo reads up to {NEWEST}; update Relievo"));
    }
    let intact =
        bytes.split_last_chunk().filter(|(body, checksum)| crc32fast::hash(body) == u32::from_le_bytes(**checksum));
    let (body, _) = intact.ok_or("it is damaged or cut short: its checksum does not match")?;
    let mut parts = body.splitn(3, |&byte| byte == b'\n').skip(1);
    let content = serde_json::from_slice(parts.next().unwrap_or_default())
        .map_err(|error| format!("its features are damaged: {error}"))?;
    let (Owned(scan), rest) = postcard::take_from_bytes(parts.next().unwrap_or_default())
        .map_err(|error| format!("its scan is damaged: {error}"))?;
    let attributes = if rest.is_empty() { Some(Attributes::default()) } else { attributes(rest) };
    Ok((Mesh { attributes: attributes.ok_or("its materials are damaged")?, ..scan }, content))
}

fn attributes(bytes: &[u8]) -> Option<Attributes> {
    let (json, mut rest) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
    let mut attributes: Attributes = serde_json::from_slice(json).ok()?;
    for sidecar in attributes.files_mut() {
        let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
        sidecar.bytes = rest.split_off(..usize::try_from(length).ok()?)?.to_vec().into();
    }
    rest.is_empty().then_some(attributes)
}
