//! Opening and writing, and quitting once that is done.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;

use super::Phase;
use super::action::{Action, Cancellable};
use super::document::{EmbeddingSurface, Source, file_name};
use super::editing::Edits;
use super::features::FeatureEntity;
use super::job::{Job, Work};
use super::notice::{Notice, sentence};
use super::preferences::Remembered;
use super::sharing::Team;
use crate::files::{Export, Format, Opened, Reading, is_drawing, is_report, is_step};
use crate::progress::Progress;
use crate::{Command, Guest, Invitation, Model, Result, Step, Units};

/// What the command line said. Its units are those of the first file alone.
#[derive(Resource)]
pub struct Given(pub Reading);

/// A file being read or written.
#[derive(Component)]
pub struct FileJob {
    title: String,
    job: Option<Job<Finished>>,
    is_opening: bool,
    is_cancelled: bool,
}

/// The writes that have not begun. They go one at a time, so that the last one asked for is the one that stays.
#[derive(Resource, Default)]
pub struct WaitingWrites(VecDeque<Order>);

struct Order {
    path: PathBuf,
    export: Export,
    /// Taken once the edits that were asked for before it are done.
    snapshot: Option<Snapshot>,
}

struct Snapshot {
    model: Arc<Model>,
    surface: Entity,
    revision: u64,
}

impl WaitingWrites {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

enum Finished {
    Opened(Box<EmbeddingSurface>, Vec<FeatureEntity>, Option<Box<Team>>),
    Saved {
        path: PathBuf,
        surface: Entity,
        revision: u64,
    },
    /// With what the format could not hold.
    Exported(PathBuf, Vec<String>),
    Step(PathBuf, Step),
}

impl FileJob {
    fn opening(source: Source, backup: Option<PathBuf>, Reading { units, allowed }: Reading) -> Self {
        let title = format!("Opening {}", source.name());
        let job = Job::start(move |progress| {
            let sample = |mesh| Opened { model: Model::new(mesh), refused: Vec::new() };
            let Opened { mut model, refused } = match (&backup, &source) {
                (Some(path), _) | (None, Source::File(path)) => Opened::read(path, &allowed, progress)?,
                (None, Source::Sample) => sample(crate::Mesh::sample()),
                (None, Source::Enclosure) => sample(crate::Mesh::sample_enclosure()),
            };
            let is_sample = source == Source::Sample && backup.is_none();
            units
                .or(is_sample.then_some(Units::Millimetres))
                .map(|units| model.apply(&Command::SetUnits(units)))
                .transpose()?;
            _ = progress.report("Checking its faces", None);
            // The faces of a CAD mesh are found now, so that pointing at them never waits.
            model.shape().faces();
            let features = FeatureEntity::changed(&model, None);
            let (revision, surface) = (backup.is_some().into(), EmbeddingSurface::new(model.without_history(), source));
            Ok(Finished::Opened(
                Box::new(EmbeddingSurface { recovered_from: backup, revision, refused, ..surface }),
                features,
                None,
            ))
        });
        Self { title, job: Some(job), is_opening: true, is_cancelled: false }
    }

    fn joining(invitation: Invitation, name: String) -> Self {
        let title = format!("Joining {}", invitation.address());
        let job = Job::start(move |progress| {
            let guest = Guest::join_with_progress(&invitation, &name, progress)?;
            // The host has no say in which file a save replaces.
            let (model, title) =
                (guest.model()?, guest.look(|own| format!("{} (shared)", own.title.replace('.', " "))));
            model.shape().faces();
            let features = FeatureEntity::changed(&model, None);
            let surface = EmbeddingSurface::new(model, Source::File(title.into()));
            Ok(Finished::Opened(Box::new(surface), features, Some(Box::new(Team::joined(guest)))))
        });
        Self { title, job: Some(job), is_opening: true, is_cancelled: false }
    }

    fn writing(path: PathBuf, write: impl FnOnce(PathBuf, &Progress) -> Result<Finished> + Send + 'static) -> Self {
        let title = file_name(&path);
        Self {
            title,
            job: Some(Job::start(move |progress| write(path, progress))),
            is_opening: false,
            is_cancelled: false,
        }
    }

    pub fn exporting(path: PathBuf, write: impl FnOnce(&Path) -> Result<()> + Send + 'static) -> Self {
        Self::writing(path, |path, _| write(&path).map(|()| Finished::Exported(path, Vec::new())))
    }

    pub fn is_opening(&self) -> bool {
        self.is_opening
    }

    pub fn work(&self) -> Option<Work> {
        Some(Work {
            is_noticeable: true,
            ..self.job.as_ref()?.work(&self.title, (!self.is_cancelled).then_some(Cancellable::Files))
        })
    }
}

pub fn plugin(app: &mut App) {
    let systems = (open, write, finish, quit).chain().after(super::editing::edit);
    app.init_resource::<WaitingWrites>().add_systems(Update, systems.in_set(Phase::Act));
}

fn open(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    mut jobs: Query<(Entity, &mut FileJob)>,
    mut given: ResMut<Given>,
    remembered: Res<Remembered>,
) {
    let is_relevant = |action: &&Action| {
        matches!(
            action,
            Action::Open(_) | Action::OpenAllowing(..) | Action::Recover(..) | Action::Cancel(Cancellable::Files)
        )
    };
    let Some(action) = actions.read().filter(is_relevant).last() else { return };
    for (entity, mut file) in &mut jobs {
        if file.is_opening {
            commands.entity(entity).despawn();
        } else if matches!(action, Action::Cancel(_)) {
            // It may be too late, so its outcome is still awaited.
            file.job.iter().for_each(Job::cancel);
            file.is_cancelled = true;
        }
    }
    let mut reading =
        |more: Vec<PathBuf>| Reading { units: given.0.units.take(), allowed: [given.0.allowed.clone(), more].concat() };
    match action.clone() {
        Action::Open(Source::File(path)) if let Some(invitation) = Invitation::at(&path).transpose() => {
            match invitation {
                Ok(invitation) => _ = commands.spawn(FileJob::joining(invitation, remembered.designer_name())),
                Err(error) => _ = commands.write_message(Action::Tell(error.into())),
            }
        }
        Action::Open(source) => _ = commands.spawn(FileJob::opening(source, None, reading(Vec::new()))),
        Action::OpenAllowing(source, folders) => _ = commands.spawn(FileJob::opening(source, None, reading(folders))),
        Action::Recover(backup, source) => {
            _ = commands.spawn(FileJob::opening(source, Some(backup), Reading::default()))
        }
        _ => {}
    }
}

fn write(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    mut waiting: ResMut<WaitingWrites>,
    jobs: Query<&FileJob>,
    surface: Single<(Entity, &EmbeddingSurface, &Edits)>,
) {
    let (entity, surface, edits) = *surface;
    for action in actions.read() {
        if let Action::Write(path, export) = action {
            waiting.0.push_back(Order { path: path.clone(), export: export.clone(), snapshot: None });
        }
    }
    // The model that an order is for may be about to go.
    let is_due = !edits.is_busy() || jobs.iter().any(FileJob::is_opening);
    for order in waiting.0.iter_mut().filter(|_| is_due) {
        order.snapshot.get_or_insert_with(|| Snapshot {
            model: surface.model.clone(),
            surface: entity,
            revision: surface.revision,
        });
    }
    let next = waiting.0.pop_front_if(|order| order.snapshot.is_some() && jobs.iter().all(FileJob::is_opening));
    let Some(Order { path, export, snapshot: Some(Snapshot { model, surface, revision }) }) = next else { return };
    commands.spawn(FileJob::writing(path, move |path, progress| match Format::for_writing(&path) {
        _ if is_report(&path) => model.save_report(&path).map(|()| Finished::Exported(path, Vec::new())),
        _ if is_step(&path) => {
            let step = export.step(&model, progress)?;
            step.save_with_progress(&path, progress).map(|()| Finished::Step(path, step))
        }
        _ if is_drawing(&path) => {
            let drawing = export.drawing(&model)?;
            drawing.save(&path).map(|()| Finished::Exported(path, drawing.warnings().to_vec()))
        }
        Ok(Format::Model) => {
            model.save_with_progress(&path, progress).map(|_| Finished::Saved { path, surface, revision })
        }
        _ => export.mesh(&model).save_with_progress(&path, progress).map(|losses| Finished::Exported(path, losses)),
    }));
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
            Ok(Finished::Opened(surface, features, team)) => {
                if let (Source::File(path), None) = (&surface.source, &team) {
                    remembered.note_recent(path);
                }
                surfaces.iter().for_each(|(old, _)| commands.entity(old).despawn());
                let mut opened = commands.spawn((*surface, Children::spawn(features)));
                team.into_iter().for_each(|team| _ = opened.insert(*team));
                [Action::Opened, Action::FrameAll].into_iter().for_each(|action| _ = commands.write_message(action));
            }
            Ok(Finished::Saved { path, surface, revision }) => {
                notice.add(Notice::Done(format!("Saved {}", path.display())));
                remembered.note_recent(&path);
                if let Ok((_, mut surface)) = surfaces.get_mut(surface) {
                    (surface.source, surface.saved_revision) = (Source::File(path), revision);
                }
            }
            Ok(Finished::Exported(path, losses)) => notice.add(exported(&path, &[], &losses)),
            Ok(Finished::Step(path, step)) => notice.add(exported(&path, &step.summary()[..1], step.warnings())),
            Err(_) if file.is_cancelled => {
                notice.add(Notice::Done(format!("Cancelled; {} was not written", file.title)))
            }
            Err(error) => notice.add(error.into()),
        }
    }
}

fn exported(path: &Path, remarks: &[String], warnings: &[String]) -> Notice {
    let lines = remarks.iter().chain(warnings).map(|own| format!("\n{}", sentence(own)));
    let text = format!("Exported {}{}", path.display(), String::from_iter(lines));
    if warnings.is_empty() { Notice::Done(text) } else { Notice::Warning(text) }
}

/// Waits for any file that is being written.
fn quit(
    mut actions: MessageReader<Action>,
    mut wanted: Local<bool>,
    jobs: Query<&FileJob>,
    waiting: Res<WaitingWrites>,
    notice: Res<Notice>,
    mut exit: MessageWriter<AppExit>,
) {
    *wanted |= actions.read().any(|action| matches!(action, Action::Quit));
    *wanted &= !matches!(*notice, Notice::Problem(_));
    if *wanted && waiting.is_empty() && jobs.iter().all(FileJob::is_opening) {
        exit.write(AppExit::Success);
    }
}
