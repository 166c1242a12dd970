//! Opening and writing, and quitting once that is done.

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use super::Phase;
use super::action::Action;
use super::document::{EmbeddingSurface, Source};
use super::editing::Edits;
use super::features::FeatureEntity;
use super::job::{Job, Work};
use super::notice::{Notice, sentence};
use super::preferences::Remembered;
use crate::files::{Format, is_report};
use crate::watch::Watch;
use crate::{Command, Detail, Model, Result, Units};

/// How a shape is written as a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Export {
    pub is_clean: bool,
    pub is_triangulated: bool,
    pub units: Option<Units>,
}

impl Export {
    pub fn mesh(self, model: &Model) -> crate::Mesh {
        let mesh = model.to_mesh(if self.is_clean { Detail::Clean } else { Detail::Scanned });
        self.units
            .into_iter()
            .fold(if self.is_triangulated { mesh.triangulated() } else { mesh }, crate::Mesh::converted)
    }
}

/// What the command line said that the first file's numbers measure.
#[derive(Resource)]
pub struct GivenUnits(pub Option<Units>);

/// A file being read or written.
#[derive(Component)]
pub struct FileJob {
    title: String,
    job: Option<Job<Finished>>,
    is_opening: bool,
    is_cancelled: bool,
}

enum Finished {
    Opened(Box<EmbeddingSurface>, Vec<FeatureEntity>),
    Saved {
        path: PathBuf,
        surface: Entity,
        revision: u64,
    },
    /// With what the format could not hold.
    Exported(PathBuf, Vec<String>),
}

impl FileJob {
    fn opening(source: Source, backup: Option<PathBuf>, units: Option<Units>) -> Self {
        let title = format!("Opening {}", source.name());
        let job = Job::start(move |watch| {
            let mut model = match (&backup, &source) {
                (Some(path), _) | (None, Source::File(path)) => Model::open_watched(path, watch)?,
                (None, Source::Sample) => Model::new(crate::Mesh::sample()),
            };
            let is_sample = source == Source::Sample && backup.is_none();
            units
                .or(is_sample.then_some(Units::Millimetres))
                .map(|units| model.apply(&Command::SetUnits(units)))
                .transpose()?;
            _ = watch.report("Checking its faces", None);
            let features = FeatureEntity::changed(&model, None);
            let (revision, surface) = (backup.is_some().into(), EmbeddingSurface::new(model.without_history(), source));
            Ok(Finished::Opened(Box::new(EmbeddingSurface { recovered_from: backup, revision, ..surface }), features))
        });
        Self { title, job: Some(job), is_opening: true, is_cancelled: false }
    }

    fn writing(path: PathBuf, write: impl FnOnce(PathBuf, &Watch) -> Result<Finished> + Send + 'static) -> Self {
        let title = Source::File(path.clone()).name();
        Self { title, job: Some(Job::start(move |watch| write(path, watch))), is_opening: false, is_cancelled: false }
    }

    pub fn exporting(path: PathBuf, write: impl FnOnce(&Path) -> Result<()> + Send + 'static) -> Self {
        Self::writing(path, |path, _| write(&path).map(|()| Finished::Exported(path, Vec::new())))
    }

    pub fn work(&self) -> Option<Work> {
        Some(Work { is_noticeable: true, ..self.job.as_ref()?.work(&self.title, !self.is_cancelled) })
    }
}

pub fn plugin(app: &mut App) {
    let systems = (open, write, finish, quit).chain().after(super::editing::edit);
    app.add_systems(Update, systems.in_set(Phase::Act));
}

fn open(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    mut jobs: Query<(Entity, &mut FileJob)>,
    mut units: ResMut<GivenUnits>,
) {
    let is_relevant = |action: &&Action| matches!(action, Action::Open(_) | Action::Recover(..) | Action::Cancel);
    let Some(action) = actions.read().filter(is_relevant).last() else { return };
    for (entity, mut file) in &mut jobs {
        if file.is_opening {
            commands.entity(entity).despawn();
        } else if matches!(action, Action::Cancel) {
            // It may be too late, so its outcome is still awaited.
            file.job.iter().for_each(Job::cancel);
            file.is_cancelled = true;
        }
    }
    match action.clone() {
        Action::Open(source) => _ = commands.spawn(FileJob::opening(source, None, units.0.take())),
        Action::Recover(backup, source) => _ = commands.spawn(FileJob::opening(source, Some(backup), None)),
        _ => {}
    }
}

/// What is written includes every edit that was asked for before.
fn write(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    mut waiting: Local<Vec<(PathBuf, Export)>>,
    surface: Single<(Entity, &EmbeddingSurface, &Edits)>,
) {
    let (entity, surface, edits) = *surface;
    for action in actions.read() {
        match action {
            Action::Write(path, export) => waiting.push((path.clone(), *export)),
            Action::Cancel | Action::Open(_) => waiting.clear(),
            _ => {}
        }
    }
    for (path, export) in waiting.extract_if(.., |_| !edits.is_busy()) {
        let (model, revision) = (surface.model.clone(), surface.revision);
        commands.spawn(FileJob::writing(path, move |path, watch| match Format::for_writing(&path) {
            _ if is_report(&path) => model.save_report(&path).map(|()| Finished::Exported(path, Vec::new())),
            Ok(Format::Model) => {
                model.save_watched(&path, watch).map(|_| Finished::Saved { path, surface: entity, revision })
            }
            _ => export.mesh(&model).save_watched(&path, watch).map(|losses| Finished::Exported(path, losses)),
        }));
    }
}

fn finish(
    mut commands: Commands,
    mut jobs: Query<(Entity, &mut FileJob)>,
    mut surfaces: Query<(Entity, &mut EmbeddingSurface)>,
    mut notice: ResMut<Notice>,
    mut remembered: ResMut<Remembered>,
) {
    for (entity, mut file) in &mut jobs {
        let Some(outcome) = Job::finished(&mut file.job) else { continue };
        commands.entity(entity).despawn();
        match outcome {
            Ok(Finished::Opened(surface, features)) => {
                if let Source::File(path) = &surface.source {
                    remembered.note_recent(path);
                }
                surfaces.iter().for_each(|(old, _)| commands.entity(old).despawn());
                commands.spawn((*surface, Children::spawn(features)));
                commands.write_message(Action::FrameAll);
            }
            Ok(Finished::Saved { path, surface, revision }) => {
                *notice = Notice::Done(format!("Saved {}", path.display()));
                remembered.note_recent(&path);
                if let Ok((_, mut surface)) = surfaces.get_mut(surface) {
                    (surface.source, surface.saved_revision) = (Source::File(path), revision);
                }
            }
            Ok(Finished::Exported(path, losses)) => {
                let done = format!("Exported {}", path.display());
                let warnings: Vec<String> = losses.iter().map(|loss| sentence(loss)).collect();
                *notice = if losses.is_empty() {
                    Notice::Done(done)
                } else {
                    Notice::Warning(format!("{done}\n{}", warnings.join("\n")))
                };
            }
            Err(_) if file.is_cancelled => *notice = Notice::Done(format!("Cancelled; {} was not written", file.title)),
            Err(error) => *notice = error.into(),
        }
    }
}

/// Waits for any file that is being written.
fn quit(
    mut actions: MessageReader<Action>,
    mut wanted: Local<bool>,
    jobs: Query<&FileJob>,
    notice: Res<Notice>,
    mut exit: MessageWriter<AppExit>,
) {
    *wanted |= actions.read().any(|action| matches!(action, Action::Quit));
    *wanted &= !matches!(*notice, Notice::Problem(_));
    if *wanted && jobs.iter().all(|file| file.is_opening) {
        exit.write(AppExit::Success);
    }
}
