//! The open model: reading it, editing it and writing it. Files are handled off the main thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use bevy::window::RequestRedraw;

use super::Phase;
use super::action::Action;
use super::notice::Notice;
use crate::files::Format;
use crate::geometry::Vec3 as Point;
use crate::{Command, Detail, Model};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    File(PathBuf),
    Sample,
}

impl Source {
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Sample => Path::new("soap bottle"),
        }
    }

    pub fn name(&self) -> String {
        self.path().file_name().unwrap_or_default().to_string_lossy().into()
    }
}

/// The surface in which features are embedded, and the model that holds them. Whatever belongs to it is its child.
#[derive(Component)]
#[require(Transform, Visibility)]
pub struct EmbeddingSurface {
    pub model: Arc<Model>,
    pub source: Source,
    /// The backup that it was read from instead.
    pub recovered_from: Option<PathBuf>,
    /// The middle and radius of the scan. The scene is in single precision, so it holds the model at radius one.
    pub centre: Point,
    pub radius: f64,
    pub size: Point,
    /// Counts the changes to the model.
    pub revision: u64,
    saved_revision: u64,
}

impl EmbeddingSurface {
    fn new(model: Model, source: Source) -> Self {
        let crate::geometry::Cuboid { low, high } = model.space();
        let radius = Some(0.5 * (high - low).norm()).filter(|radius| *radius > 0.0).unwrap_or(1.0);
        Self {
            model: Arc::new(model),
            source,
            recovered_from: None,
            centre: 0.5 * (low + high),
            radius,
            size: high - low,
            revision: 0,
            saved_revision: 0,
        }
    }

    pub fn scene_from_model(&self, point: Point) -> Vec3 {
        Vec3::from_array(((point - self.centre) / self.radius).cast::<f32>().into())
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.revision != self.saved_revision
    }

    /// The `.relievo` file that it came from or was last saved to.
    pub fn model_file(&self) -> Option<&Path> {
        Some(self.source.path()).filter(|path| Format::for_writing(path).is_ok_and(|format| format == Format::Model))
    }
}

/// A file being read or written.
#[derive(Component)]
pub struct FileJob {
    pub title: String,
    task: Task<crate::Result<Finished>>,
}

enum Finished {
    Opened(Box<EmbeddingSurface>),
    Saved { path: PathBuf, surface: Entity, revision: u64 },
    Exported(PathBuf),
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (start_jobs, edit, finish_jobs, quit).chain().in_set(Phase::Act));
    app.add_systems(Update, title_window.in_set(Phase::Follow));
}

fn start_jobs(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &EmbeddingSurface)>>,
) {
    for action in actions.read() {
        match (action.clone(), surface.as_deref()) {
            (Action::Open(source), _) => {
                let task = IoTaskPool::get().spawn(async move {
                    let model = match &source {
                        Source::File(path) => Model::open(path)?,
                        Source::Sample => Model::new(crate::Mesh::sample()),
                    };
                    Ok(Finished::Opened(Box::new(EmbeddingSurface::new(model, source))))
                });
                commands.spawn(FileJob { title: "Opening…".into(), task });
            }
            (Action::Recover(backup, source), _) => {
                let task = IoTaskPool::get().spawn(async move {
                    let surface = EmbeddingSurface::new(Model::open(&backup)?, source);
                    Ok(Finished::Opened(Box::new(EmbeddingSurface {
                        recovered_from: Some(backup),
                        revision: 1,
                        ..surface
                    })))
                });
                commands.spawn(FileJob { title: "Recovering…".into(), task });
            }
            (Action::Write(path, detail), Some(&(entity, surface))) => {
                let (model, revision) = (surface.model.clone(), surface.revision);
                let task = IoTaskPool::get().spawn(async move { write(&model, path, detail, entity, revision) });
                commands.spawn(FileJob { title: "Writing…".into(), task });
            }
            _ => {}
        }
    }
}

fn write(model: &Model, path: PathBuf, detail: Detail, surface: Entity, revision: u64) -> crate::Result<Finished> {
    match Format::for_writing(&path)? {
        Format::Model => model.save(&path).map(|()| Finished::Saved { path, surface, revision }),
        _ => model.to_mesh(detail).save(&path).map(|()| Finished::Exported(path)),
    }
}

fn finish_jobs(
    mut commands: Commands,
    mut jobs: Query<(Entity, &mut FileJob)>,
    mut surfaces: Query<(Entity, &mut EmbeddingSurface)>,
    mut notice: ResMut<Notice>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    for (entity, mut job) in &mut jobs {
        redraw.write(RequestRedraw);
        let Some(outcome) = check_ready(&mut job.task) else { continue };
        commands.entity(entity).despawn();
        match outcome {
            Ok(Finished::Opened(surface)) => {
                surfaces.iter().for_each(|(old, _)| commands.entity(old).despawn());
                commands.spawn(*surface);
                commands.write_message(Action::FrameAll);
                // A second file that is ready too must wait until this one stands in the world.
                return;
            }
            Ok(Finished::Saved { path, surface, revision }) => {
                *notice = Notice::Done(format!("Saved {}", path.display()));
                if let Ok((_, mut surface)) = surfaces.get_mut(surface) {
                    (surface.source, surface.saved_revision) = (Source::File(path), revision);
                }
            }
            Ok(Finished::Exported(path)) => *notice = Notice::Done(format!("Exported {}", path.display())),
            Err(error) => *notice = error.into(),
        }
    }
}

fn edit(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<&mut EmbeddingSurface>>,
    mut notice: ResMut<Notice>,
    mut has_step: Local<bool>,
) {
    let Some(mut surface) = surface else { return actions.clear() };
    let changes_model = |action: &&Action| {
        matches!(
            action,
            Action::Edit(_)
                | Action::EditAll(_)
                | Action::Amend(_)
                | Action::MirrorImage(..)
                | Action::Undo
                | Action::Redo
        )
    };
    for action in actions.read().filter(changes_model) {
        let (centre, model) = (surface.centre, Arc::make_mut(&mut surface.model));
        let mut select = |id| {
            commands.write_message(Action::Select(Some(id)));
            true
        };
        let changed = match action {
            Action::Edit(command @ (Command::Add(_) | Command::Place { .. } | Command::TakeApart(_))) => {
                model.apply(command).map(select)
            }
            // If the first steps of a drag were refused, it has no step of undo to add to yet.
            Action::Amend(command) if *has_step => model.amend(command).map(|_| true),
            Action::Edit(command) | Action::Amend(command) => model.apply(command).map(|_| true),
            Action::EditAll(commands) => model.apply_all(commands).map(|_| true),
            Action::MirrorImage(id, axis) => {
                let image = model.mirror_image(*id, centre.into(), Point::ith(*axis, 1.0).into());
                image.and_then(|command| model.apply(&command)).map(&mut select)
            }
            Action::Undo => Ok(model.undo()),
            _ => Ok(model.redo()),
        };
        *has_step = changed.is_ok() || *has_step && matches!(action, Action::Amend(_));
        match changed {
            Ok(changed) => surface.revision += u64::from(changed),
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
    if *wanted && jobs.is_empty() {
        exit.write(AppExit::Success);
    }
}

fn title_window(surface: Single<&EmbeddingSurface, Changed<EmbeddingSurface>>, mut window: Single<&mut Window>) {
    let name = surface.source.name();
    window.title = format!("{name}{} - Relievo", if surface.has_unsaved_work() { " *" } else { "" });
}
