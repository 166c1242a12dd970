//! The ZIP archive round a 3MF model.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipArchiveWriter, ZipSliceArchive};
use rustc_hash::FxHashMap;

use crate::files::{Parsed, text};
use crate::progress::Progress;

/// All that is unpacked may be this many times the archive. Meshes shrink about sixfold.
const MOST_INFLATION: u64 = 50;
/// A small archive may shrink far more.
const SPARE_BYTES: u64 = 64 << 20;

pub struct Package<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    /// By their names in lower case: where they are, how they are packed and how large they claim to be.
    entries: FxHashMap<String, (ZipArchiveEntryWayfinder, CompressionMethod, u64)>,
    room: u64,
    pub progress: &'a Progress,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("its archive is damaged or cut short: {error}")
}

/// Part names are URIs, and their case does not count.
fn key(name: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), name.trim_start_matches('/').as_bytes());
    while let [first, after @ ..] = rest {
        let digits = after.get(..2).and_then(|digits| std::str::from_utf8(digits).ok()).filter(|_| *first == b'%');
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(*first));
        rest = if escaped.is_some() { &after[2..] } else { after };
    }
    String::from_utf8_lossy(&bytes).replace('\\', "/").to_lowercase()
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], progress: &'a Progress) -> Parsed<Self> {
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let (mut entries, mut listed) = (FxHashMap::default(), archive.entries());
        while let Some(entry) = listed.next_entry().map_err(damaged)? {
            let name = key(&String::from_utf8_lossy(entry.file_path().as_ref()));
            entries.insert(name, (entry.wayfinder(), entry.compression_method(), entry.uncompressed_size_hint()));
        }
        Ok(Self { archive, entries, room: MOST_INFLATION * bytes.len() as u64 + SPARE_BYTES, progress })
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.contains_key(&key(name))
    }

    pub fn unpack(&mut self, name: &str) -> Parsed<Vec<u8>> {
        let &(place, method, size) =
            self.entries.get(&key(name)).ok_or(format!("it has no part {}", text::quoted(name)))?;
        self.room =
            self.room.checked_sub(size).ok_or(format!("it unpacks to more than {} times its size", MOST_INFLATION))?;
        let entry = self.archive.get_entry(place).map_err(damaged)?;
        let packed: Box<dyn Read> = match method {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            _ => return Err("it is packed by another method than deflate".into()),
        };
        // A part that is larger than it claims then fails its checksum.
        let (mut reader, mut bytes) = (entry.verifying_reader(packed.take(size)), Vec::new());
        let room = usize::try_from(size).ok().filter(|&size| bytes.try_reserve_exact(size).is_ok());
        room.ok_or("there is not enough memory for it")?;
        while (&mut reader).take(1 << 20).read_to_end(&mut bytes).map_err(damaged)? > 0 {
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
