//! Both sides' reading of messages behind one door, for the property tests and for `fuzz/`.

use std::sync::Arc;
use std::time::Duration;

use super::protocol::hub::{Hub, Keys, Surroundings, Urgency};
use super::protocol::messages::{ToGuest, ToHost};
use super::protocol::replica::Replica;
use super::{DesignerId, News};
use crate::files::journal::{Entry, Ledger};
use crate::{Command, Library, Mesh, Model, Result, Stamp};

pub(super) const KEYS: Keys = Keys { edit: [1; 32], view: [2; 32] };

/// Keeps what is sent, and nothing else.
#[derive(Default)]
pub(super) struct Mailbag(pub Vec<(DesignerId, Arc<Vec<u8>>)>);

impl Surroundings for Mailbag {
    fn send(&mut self, to: DesignerId, message: &Arc<Vec<u8>>, _: Urgency) {
        self.0.push((to, message.clone()));
    }

    fn close(&mut self, _: DesignerId) {}

    fn append(&mut self, _: &Entry, _: &Model, _: &Ledger) -> Result<()> {
        Ok(())
    }

    fn sync(&mut self) -> Result<()> {
        Ok(())
    }

    fn has_time(&self) -> bool {
        true
    }

    fn tell(&mut self, _: News) {}
}

/// A flat sheet of 16 by 8 cells of one unit.
pub(super) fn sheet() -> Model {
    let positions = Vec::from_iter((0..17 * 9).map(|k: u32| [f64::from(k % 17), f64::from(k / 17), 0.0]));
    let corners = (0..17 * 8).filter(|k| k % 17 < 16);
    let triangles = Vec::from_iter(corners.flat_map(|a| [[a, a + 1, a + 18], [a, a + 18, a + 17]]));
    Model::new(Mesh::from_triangles(&positions, &triangles).expect("its corners exist"))
}

/// A bump that only moves the vertices which are there, and so is quick.
pub(super) fn bump(model: &Model, [x, y]: [f64; 2]) -> Command {
    static STAMP: std::sync::LazyLock<Stamp> = std::sync::LazyLock::new(|| {
        let (mut model, stamp) = (sheet(), Stamp::new(Library::built_in().find("bump").expect("it is built in"), 3.0));
        let placing =
            Command::Place { stamp: Box::new(stamp), at: model.locate([8.0, 4.0, 0.0], None).expect("it is there") };
        let commands = [placing, Command::Instantiate(crate::FeatureId(1), crate::Instantiation::Corresponding)];
        model.apply_all(&commands).expect("they are valid");
        model.features().map(|own| own.stamp()).next().expect("it was placed")
    });
    Command::Place { stamp: Box::new(STAMP.clone()), at: model.locate([x, y, 0.0], None).expect("it is finite") }
}

/// Takes each line of `bytes` for a message: from a guest to a host with one feature, or from that host to another guest.
///
/// # Panics
/// Only if there is a bug, which includes one guest's making the host send another what that cannot follow.
pub fn try_messages(bytes: &[u8]) {
    let mut model = sheet();
    model.apply(&bump(&model, [4.0, 4.0])).expect("it is valid");
    let (mut hub, mut out) = (Hub::new(model.clone(), Ledger::default(), "it", KEYS), Mailbag::default());
    let [mut bystander, mut deceived] = [1, 2].map(|token| Replica::new("Guest", token, KEYS.edit));
    hub.hear(DesignerId(1), &KEYS.edit, bystander.hello(), Duration::ZERO, &mut out);
    let opening = Vec::from_iter(out.0.iter().skip(1).flat_map(|(_, own)| ToGuest::from_bytes(own.to_vec())));
    opening.into_iter().try_for_each(|message| deceived.hear(message)).expect("that is what a host sends");
    hub.hear(DesignerId(2), &KEYS.edit, deceived.hello(), Duration::ZERO, &mut out);
    for line in bytes.split(|&byte| byte == b'\n').take(64) {
        if let Ok(message) = ToHost::from_bytes(line) {
            hub.hear(DesignerId(2), &KEYS.edit, message, Duration::ZERO, &mut out);
        } else if ToGuest::from_bytes(line.into()).and_then(|message| deceived.hear(message)).is_ok() {
            _ = model.with_content(deceived.content.clone());
        }
    }
    for (_, message) in out.0.into_iter().filter(|(to, _)| *to == DesignerId(1)).skip(1) {
        ToGuest::from_bytes(message.to_vec())
            .and_then(|message| bystander.hear(message))
            .expect("the host's own messages are sound");
    }
}
