//! Keeping a copy of unsaved work, and offering those that a killed program left.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::Phase;
use super::action::Action;
use super::document::{EmbeddingSurface, Source};
use super::notice::Notice;
use crate::feature::Definition;
use crate::files::Backup;
use crate::model::Content;

/// After each copy the writer rests this many times as long as it took, and at least a second.
const REST: u32 = 10;

/// Work that was left unsaved when a program was killed, the newest last.
#[derive(Resource, Default)]
pub struct Abandoned(pub Vec<Backup>);

/// The type in the editor has been changed, saved or recovered.
#[derive(Message)]
pub struct DraftChanged {
    pub unsaved: Option<Definition>,
    pub recovered_from: Option<PathBuf>,
}

/// The thread that writes the copies. It has its own clock, since the window's loop sleeps when idle.
#[derive(Resource)]
struct Writer {
    orders: Option<Sender<Order>>,
    thread: Option<JoinHandle<()>>,
    failure: Arc<OnceLock<String>>,
}

enum Order {
    Keep {
        scan: Arc<crate::Mesh>,
        content: Content,
        source: Option<PathBuf>,
    },
    /// Removes another copy, once the work in it is safe in ours.
    Supersede(Backup),
    Clear,
    /// The type in the editor, or `None` once that has nothing unsaved.
    Draft(Option<Box<Definition>>),
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Abandoned>().add_message::<DraftChanged>();
    let Some(folder) = Backup::usual_folder() else { return };
    let ((orders, received), failure) = (channel(), Arc::new(OnceLock::new()));
    app.insert_resource(Abandoned(Backup::abandoned(&folder)));
    let reported = failure.clone();
    let thread = std::thread::spawn(move || write_copies(&received, &folder, &reported));
    app.insert_resource(Writer { orders: Some(orders), thread: Some(thread), failure });
    app.add_systems(Update, (follow_model, follow_draft, forget, report_failure).in_set(Phase::Follow))
        .add_systems(Last, finish);
}

impl Writer {
    fn order(&self, order: Order) {
        self.orders.as_ref().map(|orders| orders.send(order).is_ok());
    }
}

fn write_copies(orders: &Receiver<Order>, folder: &std::path::Path, failure: &OnceLock<String>) {
    let (mut model, mut draft, mut superseded, mut not_before) = (None, None, Vec::<Backup>::new(), Instant::now());
    while let Ok(first) = orders.recv() {
        let waiting =
            std::iter::from_fn(|| orders.recv_timeout(not_before.saturating_duration_since(Instant::now())).ok());
        let mut latest = [None, None];
        for order in [first].into_iter().chain(waiting) {
            match order {
                Order::Supersede(backup) => superseded.push(backup),
                Order::Draft(_) => latest[1] = Some(order),
                _ => latest[0] = Some(order),
            }
        }
        let began = Instant::now();
        for order in latest.into_iter().flatten() {
            let is_draft = matches!(order, Order::Draft(_));
            let own: &mut Option<Backup> = if is_draft { &mut draft } else { &mut model };
            let outcome = match order {
                Order::Keep { scan, content, source } => own
                    .take()
                    .map_or_else(|| Backup::create(folder), Ok)
                    .and_then(|backup| own.insert(backup).write(&scan, &content, source.as_deref())),
                Order::Draft(Some(definition)) => own
                    .take()
                    .map_or_else(|| Backup::create_for_draft(folder), Ok)
                    .and_then(|backup| own.insert(backup).write_draft(&definition)),
                _ => Ok(()).inspect(|()| own.take().into_iter().for_each(Backup::remove)),
            };
            match outcome {
                Ok(()) => superseded.extract_if(.., |old| old.is_draft() == is_draft).for_each(Backup::remove),
                Err(error) => _ = failure.set(error.to_string()),
            }
        }
        not_before = Instant::now() + (began.elapsed() * REST).max(Duration::from_secs(1));
    }
}

fn follow_draft(mut drafts: MessageReader<DraftChanged>, writer: Res<Writer>, mut abandoned: ResMut<Abandoned>) {
    for DraftChanged { unsaved, recovered_from } in drafts.read() {
        let recovered = abandoned.0.extract_if(.., |backup| Some(&backup.file) == recovered_from.as_ref());
        recovered.for_each(|backup| writer.order(Order::Supersede(backup)));
        writer.order(Order::Draft(unsaved.clone().map(Box::new)));
    }
}

fn follow_model(
    surface: Single<&EmbeddingSurface, Changed<EmbeddingSurface>>,
    writer: Res<Writer>,
    mut abandoned: ResMut<Abandoned>,
) {
    let recovered = abandoned.0.extract_if(.., |backup| Some(&backup.file) == surface.recovered_from.as_ref());
    recovered.for_each(|backup| writer.order(Order::Supersede(backup)));
    let source = if let Source::File(path) = &surface.source { Some(path.clone()) } else { None };
    let (scan, content) = (surface.model.shape().base.scan.mesh.clone(), surface.model.content().clone());
    writer.order(if surface.has_unsaved_work() { Order::Keep { scan, content, source } } else { Order::Clear });
}

fn forget(mut actions: MessageReader<Action>, mut abandoned: ResMut<Abandoned>) {
    for action in actions.read() {
        if let Action::Forget(path) = action {
            abandoned.0.extract_if(.., |backup| backup.file == *path).for_each(Backup::remove);
        }
    }
}

fn report_failure(writer: Res<Writer>, mut is_reported: Local<bool>, mut notice: ResMut<Notice>) {
    if let Some(cause) = writer.failure.get().filter(|_| !std::mem::replace(&mut *is_reported, true)) {
        *notice = Notice::Lasting(format!("Autosave does not work, so save often: {cause}."));
    }
}

/// Whoever quits has been asked about unsaved work. After an error, nobody has.
fn finish(mut exits: MessageReader<AppExit>, mut writer: ResMut<Writer>) {
    let Some(exit) = exits.read().last() else { return };
    if exit.is_success() {
        writer.order(Order::Clear);
        writer.order(Order::Draft(None));
    }
    writer.orders = None;
    writer.thread.take().map(JoinHandle::join);
}
