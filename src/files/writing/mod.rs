//! Putting meshes and models on disk, whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Format;
use super::materials;
use super::mesh::ply;
use super::user::model_file;
use crate::geometry::Mesh;
use crate::model::{Detail, Model};
use crate::progress::Progress;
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
struct ProgressWriter<'a> {
    out: &'a mut dyn Write,
    progress: &'a Progress,
}

impl Write for ProgressWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.report("Writing", None).map_err(|cancelled| io::Error::other(String::from(cancelled)))?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn write_with_progress(
    path: &Path,
    progress: &Progress,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_atomically(path, |out| {
        let mut buffered = BufWriter::with_capacity(1 << 18, ProgressWriter { out, progress });
        write(&mut buffered).and_then(|()| buffered.flush())
    })
}

impl Model {
    /// Writes what the extension of `path` asks for: the whole model as `.relievo`, or its shape as [a mesh](Mesh::save).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_progress(path.as_ref(), &Progress::default()).map(drop)
    }

    /// Returns what was lost.
    pub(crate) fn save_with_progress(&self, path: &Path, progress: &Progress) -> Result<Vec<String>> {
        match Format::for_writing(path)? {
            Format::Model => {
                write_with_progress(path, progress, |out| model_file::write(self.scan(), self.content(), out))
                    .map(|()| Vec::new())
            }
            _ => self.to_mesh(Detail::Scanned).save_with_progress(path, progress),
        }
    }
}

impl Mesh {
    /// Writes OBJ, binary STL, binary PLY, 3MF or XYZ, by the extension of `path`. The material files and pictures that
    /// it needs go beside it. [`losses`](Self::losses) tells what the format cannot hold.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_progress(path.as_ref(), &Progress::default()).map(drop)
    }

    pub(crate) fn save_with_progress(&self, path: &Path, progress: &Progress) -> Result<Vec<String>> {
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
        let has_sidecars = format == Format::Obj || format == Format::Ply && ply::only_texture(self).is_some();
        let renamings = match has_sidecars && folder_of(path).is_dir() {
            true => materials::write::put_beside(self, folder_of(path), format == Format::Obj)?,
            false => materials::write::Renamings::default(),
        };
        write_with_progress(path, progress, |out| format.write(self, &renamings, out))?;
        Ok(self.losses(path))
    }
}
