//! Putting meshes and models on disk.

pub mod atomic;
pub mod losses;
pub mod replacing;

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use self::atomic::{folder_of, target_of, write_atomically};
use self::replacing::Kind;
use super::mesh::ply;
use super::mesh::three_mf::{self, Revision};
use super::user::model_file;
use super::{Format, materials};
use crate::geometry::Mesh;
use crate::model::{Detail, Model};
use crate::progress::Progress;
use crate::{Error, Result};

/// What goes into a file of some format.
#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
enum Output<'a> {
    /// The project that a mesh came from, with the edits in it.
    Project(Revision<'a>),
    Mesh(Cow<'a, Mesh>),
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

pub(super) fn write_with_progress(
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
    /// Writes what the extension of `path` asks for: the whole model as `.relievo`, or its shape as [a mesh](Mesh::save) or
    /// [as STEP](Self::to_step).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_progress(path.as_ref(), &Progress::default()).map(drop)
    }

    /// Returns what was lost.
    pub(crate) fn save_with_progress(&self, path: &Path, progress: &Progress) -> Result<Vec<String>> {
        if super::is_step(path) {
            let step = self.to_step_with_progress(&Default::default(), progress)?;
            return step.save_with_progress(path, progress).map(|()| step.warnings().to_vec());
        }
        match Format::for_writing(path)? {
            Format::Model => {
                Kind::Model.check_place(path)?;
                write_with_progress(path, progress, |out| model_file::write(self.scan(), self.content(), out))
                    .map(|()| Vec::new())
            }
            _ => self.to_mesh(Detail::Scanned).save_with_progress(path, progress),
        }
    }
}

impl Mesh {
    /// Writes OBJ, binary STL, binary PLY, 3MF, GLB, glTF or XYZ, by the extension of `path`. The material files and pictures
    /// that it needs go beside it. A slicer project stays one in 3MF, and is otherwise written as it would be printed.
    /// [`losses`](Self::losses) tells what the format cannot hold.
    ///
    /// # Errors
    /// If the file cannot be written, would be empty, or would replace something of another kind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_progress(path.as_ref(), &Progress::default()).map(drop)
    }

    pub(crate) fn save_with_progress(&self, path: &Path, progress: &Progress) -> Result<Vec<String>> {
        let (format, refused) = (Format::for_writing(path)?, |cause: String| Error::Write { path: path.into(), cause });
        let (output, losses) = self.output(format);
        let mesh = match output {
            Output::Mesh(mesh) => mesh,
            Output::Project(revision) => {
                let is_slicers = three_mf::lists_slicer_settings(revision.archive);
                (if is_slicers { Kind::SlicerProject } else { Kind::Mesh }).check_place(path)?;
                return write_with_progress(path, progress, |out| revision.write(out)).map(|()| losses);
            }
        };
        let has_faces = mesh.own_faces().next().is_some();
        if mesh.positions.is_empty() || !has_faces && self.own_faces().next().is_some() {
            return Err(refused("nothing is left of the mesh".into()));
        } else if matches!(format, Format::Stl | Format::ThreeMf) && !has_faces {
            let advice = "use .ply, .obj or .xyz, or export it triangulated";
            return Err(refused(format!(
                "{} holds only triangles, and this is a cloud of points; {advice}",
                format.title()
            )));
        }
        Kind::Mesh.check_place(path)?;
        let has_sidecars = format == Format::Obj || format == Format::Ply && ply::only_texture(&mesh).is_some();
        let (target, mut added) = (target_of(path), materials::write::Added::default());
        let renamings = match has_sidecars && folder_of(&target).is_dir() {
            true => materials::write::put_beside(&mesh, folder_of(&target), format == Format::Obj, &mut added)?,
            false => materials::write::Renamings::default(),
        };
        write_with_progress(path, progress, |out| format.write(&mesh, &renamings, out))?;
        added.keep();
        Ok(losses)
    }

    /// What would be lost if it were [saved](Self::save) to `path`, each as a sentence without its capital and full stop.
    pub fn losses(&self, path: impl AsRef<Path>) -> Vec<String> {
        let format = Format::for_writing(path.as_ref()).ok().filter(|format| *format != Format::Model);
        format.map_or(Vec::new(), |format| self.output(format).1)
    }

    /// With what that loses.
    fn output(&self, format: Format) -> (Output<'_>, Vec<String>) {
        let Some(project) = &self.attributes.project else {
            return (Output::Mesh(Cow::Borrowed(self)), self.losses_in(format));
        };
        let extras = "settings, painting and metadata";
        let dropped = match (format == Format::ThreeMf).then(|| Revision::of(self, project)) {
            Some(Ok(revision)) => {
                let remarks = revision.remarks.clone();
                return (Output::Project(revision), remarks);
            }
            Some(Err(cause)) => format!("this is a plain mesh without the project's {extras}, because {cause}"),
            None => format!("{} has no place for the project's {extras}", format.title()),
        };
        let (printed, is_complete) = self.as_printed(project);
        let losses = [dropped]
            .into_iter()
            .chain(losses::of_helpers(project, is_complete))
            .chain(printed.losses_in(format))
            .collect();
        (Output::Mesh(Cow::Owned(printed)), losses)
    }
}
