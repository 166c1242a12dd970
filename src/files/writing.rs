//! Putting meshes and models on disk, whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::{Format, accompanying, model_file, ply};
use crate::geometry::Mesh;
use crate::model::{Detail, Model};
use crate::watch::Watch;
use crate::{Error, Result};

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside `path` and renames, so that a failure leaves the old file whole.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // Through a link, the file that it leads to is replaced and the link stays.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = folder_of(&target);
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let mut file =
            tempfile::Builder::new().prefix(".relievo-").make_in(folder, |name| std::fs::File::create_new(name))?;
        if let Ok(old) = target.metadata() {
            if old.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            file.as_file().set_permissions(old.permissions())?;
        }
        let mut buffered = BufWriter::with_capacity(1 << 18, file.as_file_mut());
        write(&mut buffered)?;
        buffered.into_inner()?.sync_data()?;
        file.persist(&target).map(drop).map_err(|failed| failed.error)
    };
    attempt().map_err(|error| Error::Write { path: path.into(), cause: error.to_string() })
}

/// Fails once its work has been cancelled.
struct Watched<'a> {
    out: &'a mut dyn Write,
    watch: &'a Watch,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch.report("Writing", None).map_err(|cancelled| io::Error::other(String::from(cancelled)))?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn write_watched(path: &Path, watch: &Watch, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_atomically(path, |out| {
        let mut buffered = BufWriter::with_capacity(1 << 18, Watched { out, watch });
        write(&mut buffered).and_then(|()| buffered.flush())
    })
}

impl Model {
    /// Writes what the extension of `path` asks for: the whole model as `.relievo`, or its shape as [a mesh](Mesh::save).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_watched(path.as_ref(), &Watch::default()).map(drop)
    }

    /// Returns what was lost.
    pub(crate) fn save_watched(&self, path: &Path, watch: &Watch) -> Result<Vec<String>> {
        match Format::for_writing(path)? {
            Format::Model => write_watched(path, watch, |out| model_file::write(self.scan(), self.content(), out))
                .map(|()| Vec::new()),
            _ => self.to_mesh(Detail::Scanned).save_watched(path, watch),
        }
    }
}

impl Mesh {
    /// Writes OBJ, binary STL, binary PLY, 3MF or XYZ, by the extension of `path`. The material files and pictures that
    /// it needs go beside it. [`losses`](Self::losses) tells what the format cannot hold.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_watched(path.as_ref(), &Watch::default()).map(drop)
    }

    pub(crate) fn save_watched(&self, path: &Path, watch: &Watch) -> Result<Vec<String>> {
        let (format, refused) = (Format::for_writing(path)?, |cause: String| Error::Write { path: path.into(), cause });
        if self.positions.is_empty() {
            return Err(refused("nothing is left of the mesh".into()));
        } else if matches!(format, Format::Stl | Format::ThreeMf) && self.own_faces().next().is_none() {
            let advice = "use .ply, .obj or .xyz, or export it triangulated";
            return Err(refused(format!(
                "{} holds only triangles, and this is a cloud of points; {advice}",
                format.title()
            )));
        }
        let has_companions = format == Format::Obj || format == Format::Ply && ply::only_texture(self).is_some();
        let renamings = match has_companions && folder_of(path).is_dir() {
            true => accompanying::put_beside(self, folder_of(path), format == Format::Obj)?,
            false => accompanying::Renamings::default(),
        };
        write_watched(path, watch, |out| format.write(self, &renamings, out))?;
        Ok(self.losses(path))
    }
}
