//! The open model's part in a team: hosting it or being its guest, and keeping up with what the others do.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};

use super::Phase;
use super::action::{Action, FramesToCome};
use super::document::{EmbeddingSurface, Source};
use super::editing::Edits;
use super::features::{FeatureEntity, Selected};
use super::notice::{Notice, sentence};
use crate::sharing::{Presence, Status};
use crate::{Access, Designer, DesignerId, FeatureId, Guest, Host, Model, News, Result};

const LONGEST_LOG: usize = 200;

#[derive(Clone, Debug)]
pub enum Request {
    /// Stops hosting, or leaves. The model stays open.
    Leave,
    Remove(DesignerId),
}

/// How a model is to be shared.
#[derive(Clone, Debug)]
pub struct Offer {
    pub address: SocketAddr,
    pub file: PathBuf,
    pub name: String,
}

/// On the model, while it is shared. The window of the host is a guest of that host, like any other.
#[derive(Component)]
pub struct Team {
    pub guest: Arc<Guest>,
    /// With the file that it keeps.
    pub host: Option<(Host, PathBuf)>,
    pub circle: Circle,
    /// Chat, and who came and went.
    pub log: Vec<News>,
    /// The features of the last clash, while its notice shows.
    pub clashing: Vec<FeatureId>,
    /// Whether a release is on its way.
    is_releasing: bool,
}

/// Who is there, as of this frame.
#[derive(Default, PartialEq)]
pub struct Circle {
    pub you: DesignerId,
    pub may_edit: bool,
    pub is_connected: bool,
    pub can_undo: bool,
    pub can_redo: bool,
    pub designers: Vec<Designer>,
    pub presences: BTreeMap<DesignerId, Presence>,
}

impl Circle {
    pub fn others(&self) -> impl Iterator<Item = &Designer> {
        self.designers.iter().filter(|own| own.id != self.you)
    }

    /// The other designer whose lock covers a feature.
    pub fn holder_of(&self, id: FeatureId) -> Option<&Designer> {
        self.others().find(|own| own.holds.contains(&id))
    }

    /// Why a feature cannot be changed here just now.
    pub fn obstacle_to(&self, id: FeatureId) -> Option<String> {
        match self.holder_of(id) {
            _ if !self.is_connected => Some("The host cannot be reached.".into()),
            _ if !self.may_edit => Some("Your invitation is to view only.".into()),
            holder => holder.map(|own| format!("{} is working on it.", own.name)),
        }
    }
}

impl Team {
    pub fn joined(guest: Guest) -> Self {
        let (circle, log, clashing) = default();
        Self { guest: Arc::new(guest), host: None, circle, log, clashing, is_releasing: false }
    }

    pub fn hosting(model: &Model, Offer { address, file, name }: &Offer) -> Result<Self> {
        let host = Host::start(model.clone(), *address, file)?;
        let mut team = Self::joined(host.join(name)?);
        team.host = Some((host, file.clone()));
        Ok(team)
    }

    fn look(&self) -> (Circle, Status) {
        self.guest.look(|own| {
            let circle = Circle {
                you: own.you,
                may_edit: own.access == Access::Edit,
                is_connected: own.status == Status::Connected,
                can_undo: own.can_undo,
                can_redo: own.can_redo,
                designers: own.designers.clone(),
                presences: own.presences.clone(),
            };
            (circle, own.status.clone())
        })
    }
}

/// A job may still have the guest.
impl Drop for Team {
    fn drop(&mut self) {
        self.guest.leave();
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (connect_to_loop, listen, release, handle_actions).chain().in_set(Phase::Follow));
    app.add_systems(Last, leave_on_exit);
}

/// The loop sleeps while nothing happens on this machine.
fn connect_to_loop(team: Single<&Team, Added<Team>>, proxy: Res<EventLoopProxyWrapper>) {
    let proxy = (**proxy).clone();
    team.guest.wake_with(move || _ = proxy.send_event(WinitUserEvent::WakeUp));
}

fn listen(
    mut commands: Commands,
    shared: Single<(Entity, &mut Team, &mut EmbeddingSurface, &Edits)>,
    mut notice: ResMut<Notice>,
    mut frames: ResMut<FramesToCome>,
) {
    let (entity, mut team, mut surface, edits) = shared.into_inner();
    let ((circle, status), news) = (team.look(), team.guest.news());
    (circle != team.circle || !news.is_empty()).then(|| frames.wake());
    team.circle = circle;
    (*notice == Notice::None).then(|| team.clashing.clear());
    for own in news {
        let text = sentence(&own.to_string());
        match &own {
            News::Clash(features, _) => (*notice, team.clashing) = (Notice::Warning(text), features.clone()),
            News::Lost(_) => (*notice, ()) = (Notice::Lasting(text), team.log.push(own)),
            News::Rejoined | News::Arrived(_) => *notice = Notice::Done(text),
            News::Disconnected | News::Ended(_) => {}
            _ => team.log.push(own),
        }
    }
    let surplus = team.log.len().saturating_sub(LONGEST_LOG);
    team.log.drain(..surplus);
    // What the host has confirmed is on its disk. Without a host, this copy may be the only one.
    let saved = if team.circle.is_connected || team.host.is_some() { surface.revision } else { u64::MAX };
    (surface.saved_revision != saved).then(|| surface.saved_revision = saved);
    if let Status::Ended(reason) = status
        && edits.is_level_with(&team.guest)
    {
        *notice =
            Notice::Lasting(format!("{} You have the whole model, and can save it or share it.", sentence(&reason)));
        commands.entity(entity).remove::<Team>();
    }
}

/// An edit takes the lock, and it is kept for as long as the feature stays selected.
fn release(shared: Single<(&mut Team, &Edits)>, selected: Query<&FeatureEntity, With<Selected>>) {
    let (mut team, edits) = shared.into_inner();
    let held = team.circle.designers.iter().find(|own| own.id == team.circle.you).map_or(&[][..], |own| &own.holds);
    let is_idle = !held.is_empty() && !edits.is_busy() && selected.iter().all(|feature| !held.contains(&feature.id));
    if !std::mem::replace(&mut team.is_releasing, is_idle) && is_idle {
        team.guest.release();
    }
}

fn handle_actions(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    shared: Option<Single<(Entity, &mut Team, &mut EmbeddingSurface, &mut Edits)>>,
    mut notice: ResMut<Notice>,
) {
    let Some((entity, mut team, mut surface, mut edits)) = shared.map(Single::into_inner) else {
        return actions.clear();
    };
    for action in actions.read() {
        match (action, &team.host) {
            (Action::Team(Request::Remove(id)), Some((host, _))) => {
                let done = "The guest is removed, and earlier invitations no longer work. Those who are here stay.";
                *notice = host.remove(*id).map_or_else(Notice::from, |()| Notice::Done(done.into()));
            }
            (Action::Team(Request::Leave), _) => {
                *notice = match team.host.take() {
                    Some((host, file)) => {
                        let done = Notice::Done(format!("Sharing has stopped. Every edit is in {}", file.display()));
                        surface.source = Source::File(file);
                        host.stop().map_or_else(Notice::from, |()| done)
                    }
                    None => {
                        surface.saved_revision = u64::MAX;
                        Notice::Done("You have left. This copy is now your own".into())
                    }
                };
                edits.catch_up_with(&team.guest, &surface.model);
                commands.entity(entity).remove::<Team>();
            }
            _ => {}
        }
    }
}

/// So that the guests are told, and do not wait for the host to come back.
fn leave_on_exit(mut exits: MessageReader<AppExit>, teams: Query<&mut Team>) {
    if exits.read().count() > 0 {
        teams.into_iter().for_each(|mut team| team.host = None);
    }
}
