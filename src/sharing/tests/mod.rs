//! The protocol without a network.

mod simulation;

use std::time::Duration;

use proptest::prelude::*;

use super::fuzzing::{KEYS, Mailbag, bump, sheet, try_messages};
use super::limits::{LEASE, MOST_DESIGNERS};
use super::protocol::hub::Hub;
use super::protocol::messages::{Edit, Operation, ToGuest, ToHost};
use super::protocol::replica::{Replica, Status};
use super::{DesignerId, News};
use crate::model::{Content, Difference, Digester};
use crate::{Command, FeatureId, Model};

const MESSAGES: &str = include_str!("../../../tests/samples/messages/talk.messages");

fn text_of(content: &Content) -> String {
    let parts = |id| {
        let own = content.parts(id);
        (id, own.feature, own.patch, own.hole_cap, own.face_home, own.label)
    };
    serde_json::to_string(&(Vec::from_iter(content.ids().into_iter().map(parts)), content.units, content.last_id))
        .unwrap()
}

/// A hub whose messages arrive at once. Guest `k` has connection `k`.
struct Room {
    hub: Hub,
    guests: Vec<Replica>,
    now: Duration,
}

impl Room {
    fn new(model: Model, guests: u64) -> Self {
        let guests = Vec::from_iter((0..guests).map(|token| Replica::new("Guest", token, KEYS.edit)));
        let mut room = Self { hub: Hub::new(model, Default::default(), "it", KEYS), guests, now: Duration::ZERO };
        for k in 0..room.guests.len() {
            let hello = room.guests[k].hello();
            room.send(k, hello);
        }
        room
    }

    /// Returns the bytes that it and each message to the last guest took.
    fn send(&mut self, from: usize, message: ToHost) -> usize {
        let (bytes, mut out) = (message.to_bytes(), Mailbag::default());
        self.hub.hear(DesignerId(from as u64), &KEYS.edit, ToHost::from_bytes(&bytes).unwrap(), self.now, &mut out);
        let last = self.guests.len() as u64 - 1;
        let size = out.0.iter().filter(|(to, _)| to.0 == last).map(|(_, own)| own.len()).sum::<usize>();
        self.deliver(out);
        bytes.len() + size
    }

    fn deliver(&mut self, out: Mailbag) {
        for (to, message) in out.0 {
            match ToGuest::from_bytes(message.to_vec()).unwrap() {
                ToGuest::Scan(_) => {}
                message => self.guests[to.0 as usize].hear(message).unwrap(),
            }
        }
    }

    fn ask(&mut self, from: usize, operation: Operation) -> (bool, usize) {
        let seen = self.guests[from].sequence;
        let request = self.guests[from].request(operation, seen).unwrap();
        let size = self.send(from, request);
        (self.guests[from].pending.take().unwrap().outcome.unwrap().is_ok(), size)
    }
}

fn applying(command: Command) -> Operation {
    Operation::Apply(Edit { commands: vec![command], ..Edit::default() })
}

fn stored_models() -> impl Iterator<Item = Model> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == "relievo")).map(|path| Model::open(path).unwrap())
}

#[test]
fn every_kind_of_feature_is_replicated_exactly_and_a_step_of_its_slider_is_small() {
    let mut steps = 0;
    for model in stored_models() {
        let mut room = Room::new(model.clone(), 1);
        assert_eq!(text_of(&room.guests[0].content), text_of(model.content()));
        for feature in model.features().filter(|own| own.siblings().is_empty()) {
            let (parameter, value) = ("height".into(), 1.01 * feature.value("height").unwrap());
            let (is_made, size) = room.ask(0, applying(Command::Set { feature: feature.id(), parameter, value }));
            let changed = room.hub.model().content().changed_since(model.content()).len();
            assert!(!is_made || size < 1000 * changed, "{size} bytes for {feature:?}");
            assert_eq!(text_of(&room.guests[0].content), text_of(room.hub.model().content()));
            assert!(!is_made || room.ask(0, Operation::Undo).0);
            steps += usize::from(is_made);
        }
        for feature in model.features() {
            let is_deleted = room.ask(0, applying(Command::DeleteWithNested(feature.id()))).0;
            assert_eq!(text_of(&room.guests[0].content), text_of(room.hub.model().content()));
            assert!(!is_deleted || room.ask(0, Operation::Undo).0);
        }
        assert_eq!(text_of(&room.guests[0].content), text_of(model.content()));
        let mesh = |own: &Model| own.to_mesh(crate::Detail::Scanned);
        assert!(mesh(&model.with_content(room.guests[0].content.clone()).unwrap()) == mesh(&model));
    }
    assert!(steps > 20, "{steps}");
}

#[test]
fn a_digest_tells_contents_apart_however_they_came_about() {
    let (mut model, mut digester) = (sheet(), Digester::default());
    let feature = model.apply(&bump(&model, [4.0, 4.0])).unwrap();
    let copy = Difference::between(&Content::default(), model.content()).applied_to(&Content::default()).unwrap();
    let mut seen = vec![digester.digest(model.content())];
    assert_eq!(Digester::default().digest(&copy), seen[0]);
    let set = |value: f64| Command::Set { feature, parameter: "x".into(), value };
    for command in [set(1e-300), set(-0.0), Command::Rename(feature, "a".into()), Command::SetUnits(crate::Units::Feet)]
    {
        model.apply(&command).unwrap();
        assert!(!seen.contains(&digester.digest(model.content())), "{command:?}");
        seen.push(digester.digest(model.content()));
    }
}

#[test]
fn a_lock_ends_when_its_holder_falls_silent() {
    let mut model = sheet();
    let id = model.apply(&bump(&model, [4.0, 4.0])).unwrap();
    let mut room = Room::new(model, 2);
    assert!(room.ask(0, Operation::Hold(vec![id])).0);
    room.now = LEASE - Duration::from_millis(1);
    assert!(!room.ask(1, applying(Command::Mirror(id))).0);
    assert_eq!(room.guests[1].designers[0].holds, [id]);
    let mut out = Mailbag::default();
    room.hub.pass_time(LEASE, &mut out);
    room.deliver(out);
    assert!(room.guests[1].designers[0].holds.is_empty() && room.ask(1, applying(Command::Mirror(id))).0);
}

#[test]
fn one_designer_too_many_is_told_so() {
    let room = Room::new(sheet(), MOST_DESIGNERS as u64 + 1);
    assert!(matches!(&room.guests[MOST_DESIGNERS].status, Status::Ended(reason) if reason.contains("32 designers")));
    assert_eq!(room.guests[0].designers[31].name, "Guest 32");
}

#[test]
fn the_host_makes_names_and_chat_plain_whatever_a_guest_sends() {
    let mut room = Room::new(sheet(), 1);
    room.guests.push(Replica::new("", 7, KEYS.edit));
    room.send(1, ToHost::Hello { name: "Host\u{202e}\n".into(), token: 7, scan: None, content: Default::default() });
    room.send(1, ToHost::Chat(format!("<b>\u{1b}[2J{}", "é".repeat(600))));
    let line = format!("<b> [2J{}", "é".repeat(493));
    assert_eq!(room.guests[0].news, [News::Joined("Host 2".into()), News::Chat("Host 2".into(), line)]);
}

#[test]
fn a_copy_that_has_gone_wrong_is_noticed_and_replaced() {
    let mut room = Room::new(sheet(), 2);
    room.ask(0, applying(bump(&sheet(), [4.0, 4.0])));
    room.guests[1].content.feature_mut(FeatureId(1)).unwrap().pose.turn = 1e-9;
    let (request, mut out) =
        (room.guests[0].request(applying(Command::Mirror(FeatureId(1))), 1).unwrap(), Mailbag::default());
    room.hub.hear(DesignerId(0), &KEYS.edit, request, room.now, &mut out);
    let (_, update) = out.0.iter().find(|(to, _)| to.0 == 1).unwrap();
    assert!(room.guests[1].hear(ToGuest::from_bytes(update.to_vec()).unwrap()).unwrap_err().contains("another model"));
    room.guests[1].lose_connection();
    room.hub.part(DesignerId(1), &mut Mailbag::default());
    let hello = room.guests[1].hello();
    room.send(1, hello);
    assert_eq!(text_of(&room.guests[1].content), text_of(room.hub.model().content()));
}

#[test]
fn the_sample_messages_are_those_of_this_version() {
    for line in MESSAGES.lines() {
        assert!(ToHost::from_bytes(line.as_bytes()).is_ok() || ToGuest::from_bytes(line.into()).is_ok(), "{line}");
    }
}

proptest! {
    #![proptest_config(crate::seeded_cases(1500))]

    /// Words are replaced and not bytes, or hardly any message would get past its parser.
    #[test]
    fn no_message_brings_either_side_down(edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize), 1..8)) {
        let odd = ["0", "1", "2", "-1", "1e308", "1e-320", "4294967295", "18446744073709551615", "null", "[]", "true", "\"\""];
        let mut words = Vec::from_iter(MESSAGES.split_inclusive([':', ',', '[', ']', '}']).map(String::from));
        let numbers = Vec::from_iter((0..words.len()).filter(|&k| words[k].starts_with(|own: char| own.is_ascii_digit())));
        for (place, choice) in edits {
            let word = &mut words[*place.get(&numbers)];
            *word = format!("{}{}", odd[choice], &word[word.len() - 1..]);
        }
        try_messages(words.concat().as_bytes());
    }
}
