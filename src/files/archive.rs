//! ZIP archives and gzip files, unpacked within limits.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use flate2::write::DeflateEncoder;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipArchiveWriter, ZipSliceArchive};
use rustc_hash::FxHashMap;

use crate::files::{Parsed, text};
use crate::progress::Progress;

/// All that is unpacked may be this many times the archive. Meshes shrink about sixfold.
const MOST_INFLATION: u64 = 50;
/// A small archive may shrink far more.
const SPARE_BYTES: u64 = 64 << 20;
const BLOCK: u64 = 1 << 20;

pub struct Archive<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    /// Those of its files as they are written, in their order.
    pub names: Vec<String>,
    /// By their [keys](key).
    entries: FxHashMap<String, Entry>,
    room: u64,
    pub progress: &'a Progress,
}

#[derive(Clone, Copy)]
struct Entry {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    /// How large it claims to be.
    size: u64,
    is_encrypted: bool,
}

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

pub fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(&[0x1f, 0x8b, 8])
}

fn room_for(packed: &[u8]) -> u64 {
    (MOST_INFLATION * packed.len() as u64 + SPARE_BYTES).min(super::LARGEST_MESH)
}

fn too_large() -> String {
    format!("it unpacks to more than {MOST_INFLATION} times its size")
}

pub fn gunzip(packed: &[u8], progress: &Progress) -> Parsed<Vec<u8>> {
    let (mut decoder, mut bytes) = (MultiGzDecoder::new(packed), Vec::new());
    loop {
        bytes.try_reserve(BLOCK as usize).map_err(|_| "there is not enough memory for it")?;
        if (&mut decoder).take(BLOCK).read_to_end(&mut bytes).map_err(damaged)? == 0 {
            return Ok(bytes);
        } else if bytes.len() as u64 > room_for(packed) {
            return Err(too_large());
        }
        progress.report("Unpacking", Some(1.0 - decoder.get_ref().len() as f64 / packed.len() as f64))?;
    }
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("its archive is damaged or cut short: {error}")
}

/// What all spellings of a name have in common. Those of 3MF parts are URIs, and their case does not count.
pub fn key(name: &str) -> String {
    text::percent_decoded(name).replace('\\', "/").trim_start_matches('/').to_lowercase()
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8], progress: &'a Progress) -> Parsed<Self> {
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let (mut names, mut entries, mut listed) = (Vec::new(), FxHashMap::default(), archive.entries());
        while let Some(entry) = listed.next_entry().map_err(damaged)? {
            let name = text::decode_8_bit(entry.file_path().as_ref()).into_owned();
            let own = Entry {
                place: entry.wayfinder(),
                method: entry.compression_method(),
                size: entry.uncompressed_size_hint(),
                is_encrypted: entry.flags().is_encrypted(),
            };
            if !name.ends_with('/') && !entries.contains_key(&key(&name)) {
                entries.insert(key(&name), own);
                names.push(name);
            }
        }
        Ok(Self { archive, names, entries, room: room_for(bytes), progress })
    }

    /// How large a file claims to be, if it has it.
    pub fn size_of(&self, name: &str) -> Option<u64> {
        Some(self.entries.get(&key(name))?.size)
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.contains_key(&key(name))
    }

    pub fn unpack(&mut self, name: &str) -> Parsed<Vec<u8>> {
        let &Entry { place, method, size, is_encrypted } =
            self.entries.get(&key(name)).ok_or(format!("it has no part {}", text::quoted(name)))?;
        if is_encrypted {
            return Err("it is locked with a password; unpack it, and open the mesh".into());
        }
        self.room = self.room.checked_sub(size).ok_or_else(too_large)?;
        let entry = self.archive.get_entry(place).map_err(damaged)?;
        let packed: Box<dyn Read> = match method {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            _ => return Err("it is packed by another method than deflate; unpack it, and open the mesh".into()),
        };
        // A part that is larger than it claims then fails its checksum.
        let (mut reader, mut bytes) = (entry.verifying_reader(packed.take(size)), Vec::new());
        let room = usize::try_from(size).ok().filter(|&size| bytes.try_reserve_exact(size).is_ok());
        room.ok_or("there is not enough memory for it")?;
        while (&mut reader).take(BLOCK).read_to_end(&mut bytes).map_err(damaged)? > 0 {
            self.progress.report("Unpacking", Some(bytes.len() as f64 / size as f64))?;
        }
        Ok(bytes)
    }
}

pub struct Packer<'a>(ZipArchiveWriter<&'a mut dyn Write>);

impl<'a> Packer<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self(ZipArchiveWriter::new(out))
    }

    pub fn add(&mut self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let started = self.0.new_file(name).compression_method(CompressionMethod::DEFLATE).start();
        let (mut entry, checking) = started.map_err(io::Error::other)?;
        let mut buffered =
            io::BufWriter::with_capacity(1 << 16, checking.wrap(DeflateEncoder::new(&mut entry, Compression::new(3))));
        write(&mut buffered)?;
        let (encoder, descriptor) =
            buffered.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map_err(io::Error::other)?;
        encoder.finish()?;
        entry.finish(descriptor).map(drop).map_err(io::Error::other)
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.finish().map(drop).map_err(io::Error::other)
    }
}
