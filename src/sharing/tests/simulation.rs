//! Three designers at once, with messages that are late, connections that break, a disk that fails and power cuts.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::files::journal::{self, Entry, Ledger, Token};
use crate::sharing::protocol::hub::{Surroundings, Urgency};
use crate::sharing::protocol::messages::Refusal;
use crate::{Error, Result};

const RUNS: u64 = 2000;
const EVENTS: usize = 250;
const GUESTS: usize = 3;

/// Each end may think that it is open after the other has gone.
#[derive(Default)]
struct Link {
    to_host: VecDeque<Vec<u8>>,
    to_guest: VecDeque<Arc<Vec<u8>>>,
    is_closed_by_host: bool,
}

#[derive(Default)]
struct Machine {
    links: BTreeMap<DesignerId, Link>,
    disk: Vec<u8>,
    /// This much of it outlives a power cut.
    synced: usize,
    /// The author and the request of each edit that was made, by its sequence number less one.
    edits: Vec<(Token, u64)>,
    is_disk_full: bool,
    /// Whether the power fails as soon as it waits for the disk, and whether it has.
    is_doomed: bool,
    is_dead: bool,
}

impl Surroundings for Machine {
    fn send(&mut self, to: DesignerId, message: &Arc<Vec<u8>>, _: Urgency) {
        let link = self.links.get_mut(&to).filter(|link| !link.is_closed_by_host && !self.is_dead);
        link.into_iter().for_each(|link| link.to_guest.push_back(message.clone()));
    }

    fn close(&mut self, connection: DesignerId) {
        self.links.entry(connection).or_default().is_closed_by_host = true;
    }

    fn append(&mut self, entry: &Entry, _: &Model, _: &Ledger) -> Result<()> {
        if std::mem::take(&mut self.is_disk_full) {
            return Err(Error::Write { path: "/private/team.relievo".into(), cause: "it is full".into() });
        }
        self.edits.push((entry.author, entry.receipt.request));
        self.disk.extend(entry.to_bytes().unwrap());
        Ok(())
    }

    fn sync(&mut self) -> Result<()> {
        self.is_dead |= self.is_doomed;
        self.synced = if self.is_dead { self.synced } else { self.disk.len() };
        Ok(())
    }

    fn has_time(&self) -> bool {
        true
    }

    fn tell(&mut self, _: News) {}
}

struct Seat {
    replica: Replica,
    link: Option<DesignerId>,
    requests: u64,
    /// Whether the request under way changes the model.
    is_editing: bool,
}

/// How often each thing came about, so that the test cannot pass by doing nothing.
type Tally = BTreeMap<&'static str, usize>;

struct World {
    rng: Xoshiro256PlusPlus,
    bare: Model,
    hub: Hub,
    machine: Machine,
    seats: Vec<Seat>,
    now: Duration,
    /// Whether each guest was told that its edit was made.
    told: BTreeMap<(Token, u64), bool>,
    /// Each id that a guest has seen, with the edit that gave it out.
    births: BTreeMap<FeatureId, (Token, u64)>,
    tally: Tally,
}

impl World {
    fn new(seed: u64, bare: &Model) -> Self {
        let disk = journal::opening(bare, &Ledger::default()).unwrap();
        let seat = |token| Seat {
            replica: Replica::new("Guest", token, KEYS.edit),
            link: None,
            requests: 0,
            is_editing: false,
        };
        Self {
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            bare: bare.clone(),
            hub: Hub::new(bare.clone(), Ledger::default(), "it", KEYS),
            machine: Machine { synced: disk.len(), disk, ..Machine::default() },
            seats: (0..GUESTS as u64).map(seat).collect(),
            now: Duration::ZERO,
            told: BTreeMap::new(),
            births: BTreeMap::new(),
            tally: Tally::new(),
        }
    }

    fn count(&mut self, what: &'static str) {
        *self.tally.entry(what).or_default() += 1;
    }

    fn event(&mut self) {
        let guest = self.rng.random_range(0..GUESTS);
        match self.rng.random_range(0..200) {
            0..50 => self.request(guest),
            50..110 => _ = self.reach_host(),
            110..180 => (0..self.rng.random_range(1..6)).for_each(|_| _ = self.reach_guest(guest)),
            180..188 => self.connect(guest),
            188..190 => self.hang_up(guest),
            190..192 => self.notice_break(),
            192..195 => self.say(guest, &ToHost::Release),
            195..197 => {
                self.now += Duration::from_secs(self.rng.random_range(0..40));
                self.hub.pass_time(self.now, &mut self.machine);
            }
            197 => self.machine.is_disk_full = true,
            198 => self.machine.is_doomed = true,
            _ => self.restart(),
        }
    }

    fn say(&mut self, guest: usize, message: &ToHost) {
        let link = self.seats[guest].link.and_then(|id| self.machine.links.get_mut(&id));
        link.into_iter().for_each(|link| link.to_host.push_back(message.to_bytes()));
    }

    fn connect(&mut self, guest: usize) {
        if self.seats[guest].link.is_none() {
            let (id, hello) = (DesignerId(self.machine.links.len() as u64), self.seats[guest].replica.hello());
            self.machine.links.insert(id, Link::default());
            self.seats[guest].link = Some(id);
            self.say(guest, &hello);
        }
    }

    /// What it had sent may still arrive, at any later time.
    fn hang_up(&mut self, guest: usize) {
        self.seats[guest].link = None;
        self.seats[guest].replica.lose_connection();
    }

    fn notice_break(&mut self) {
        let is_left = |id: &&DesignerId| self.seats.iter().all(|seat| seat.link != Some(**id));
        let left = Vec::from_iter(self.machine.links.keys().filter(is_left).copied());
        left.into_iter().for_each(|id| self.hub.part(id, &mut self.machine));
    }

    fn restart(&mut self) {
        let Machine { disk, synced, edits, links, .. } = &mut self.machine;
        disk.truncate(self.rng.random_range(*synced..=disk.len()));
        let (_, content, ledger) = journal::parse(disk).unwrap();
        let (model, is_shorter) = (self.bare.with_content(content).unwrap(), (ledger.sequence as usize) < edits.len());
        edits.truncate(ledger.sequence as usize);
        *disk = journal::opening(&model, &ledger).unwrap();
        *synced = disk.len();
        links.values_mut().for_each(|link| link.is_closed_by_host = true);
        (self.machine.is_doomed, self.machine.is_dead) = (false, false);
        self.hub = Hub::new(model, ledger, "it", KEYS);
        self.count(if is_shorter { "restarts that lost an unconfirmed edit" } else { "restarts" });
    }

    fn request(&mut self, guest: usize) {
        let (rng, replica) = (&mut self.rng, &mut self.seats[guest].replica);
        let known = Vec::from_iter(replica.content.features.keys().copied());
        let [feature, other] =
            [(); 2].map(|()| known.get(rng.random_range(0..known.len().max(1))).copied().unwrap_or(FeatureId(1)));
        let (place, value) = ([rng.random_range(2.0..14.0), rng.random_range(2.0..6.0)], rng.random_range(0.2..1.0));
        let (continues, holds, last_id) = (rng.random_bool(0.3), rng.random_bool(0.5), replica.content.last_id);
        let edit =
            |commands: Vec<Command>| Operation::Apply(Edit { commands, continues, holds, last_id: Some(last_id) });
        let operation = match rng.random_range(if known.len() < 2 { 0..4 } else { 0..20 }) {
            0..4 => edit(vec![bump(&self.bare, place), Command::Rename(FeatureId(last_id + 1), "new".into())]),
            4..8 => edit(vec![Command::Set { feature, parameter: "height".into(), value }]),
            8 => edit(vec![Command::Move(feature, self.bare.locate([place[0], place[1], 0.0], None).unwrap())]),
            9 => edit(vec![Command::Delete(feature)]),
            10 => edit(vec![Command::LinkAll(vec![feature, other])]),
            11 => edit(vec![Command::Link {
                feature,
                parameter: "height".into(),
                formula: Some(format!("f{other}.height")),
            }]),
            12 => edit(vec![Command::Nest(feature, Some(other))]),
            13 => edit(vec![Command::Hide(feature, holds)]),
            14..17 => Operation::Undo,
            17 => Operation::Redo,
            _ => Operation::Hold(vec![feature]),
        };
        let is_editing = !matches!(operation, Operation::Hold(_));
        if let Ok(message) = replica.request(operation, replica.sequence) {
            (self.seats[guest].requests, self.seats[guest].is_editing) = (self.seats[guest].requests + 1, is_editing);
            self.say(guest, &message);
        }
    }

    /// Returns whether any message was on its way.
    fn reach_host(&mut self) -> bool {
        let is_waiting = |(_, link): &(&DesignerId, &mut Link)| !link.is_closed_by_host && !link.to_host.is_empty();
        let mut waiting = Vec::from_iter(self.machine.links.iter_mut().filter(is_waiting));
        let choice = self.rng.random_range(0..waiting.len().max(1));
        let Some((from, bytes)) =
            waiting.get_mut(choice).and_then(|(id, link)| Some((**id, link.to_host.pop_front()?)))
        else {
            return false;
        };
        let (before, designers) = (self.hub.model().content().clone(), self.hub.designers().to_vec());
        self.hub.hear(from, &KEYS.edit, ToHost::from_bytes(&bytes).unwrap(), self.now, &mut self.machine);

        let changed = self.hub.model().content().changed_since(&before);
        let mut held_by_others = designers.iter().filter(|own| own.id != from).flat_map(|own| &own.holds);
        assert!(!held_by_others.any(|id| changed.contains(id)), "an edit went through a lock");
        let held = Vec::from_iter(self.hub.designers().iter().flat_map(|own| &own.holds));
        assert_eq!(held.len(), BTreeSet::from_iter(&held).len(), "two designers hold one feature");
        for id in
            (before.last_id + 1..=self.hub.model().content().last_id).map(FeatureId).filter(|_| !self.machine.is_dead)
        {
            assert_eq!(self.births.insert(id, *self.machine.edits.last().unwrap()), None, "an id was given out twice");
            assert_eq!(self.hub.model().feature(id).unwrap().name(), Some("new"));
        }
        self.machine.is_dead.then(|| self.restart());
        true
    }

    fn reach_guest(&mut self, guest: usize) -> bool {
        let Some(link) = self.seats[guest].link.and_then(|id| self.machine.links.get_mut(&id)) else { return false };
        let Some(bytes) = link.to_guest.pop_front() else {
            return link.is_closed_by_host.then(|| self.hang_up(guest)).is_some();
        };
        let seat = &mut self.seats[guest];
        match ToGuest::from_bytes(bytes.to_vec()).unwrap() {
            ToGuest::Scan(_) => assert_eq!(seat.replica.scan, None, "the scan was sent again"),
            message => seat.replica.hear(message).unwrap(),
        }
        let (edit, is_editing, is_rejoined) =
            ((guest as u64, seat.requests), seat.is_editing, seat.replica.designers.is_empty());
        let clashes = seat.replica.news.drain(..).filter(|news| matches!(news, News::Clash(..))).count();
        let outcome = seat.replica.pending.take_if(|own| own.outcome.is_some()).and_then(|own| own.outcome);
        (0..clashes).for_each(|_| self.count("clashes"));
        if let Some(outcome) = outcome.filter(|_| is_editing) {
            assert!(!format!("{outcome:?}").contains("private") && !format!("{outcome:?}").contains("fault in"));
            self.told.insert(edit, outcome.is_ok());
            self.count(match outcome {
                Ok(_) if is_rejoined => "edits confirmed on rejoining",
                Err(_) if is_rejoined => "edits that did not arrive",
                Ok(_) => "edits confirmed",
                Err(Refusal::Conflict(_)) => "conflicts",
                Err(_) => "other refusals",
            });
        }
        true
    }

    /// Lets everybody rejoin, and every message arrive.
    fn settle(&mut self) {
        self.machine.is_doomed = false;
        while {
            (0..GUESTS).for_each(|guest| self.connect(guest));
            (0..GUESTS).fold(self.reach_host(), |is_busy, guest| self.reach_guest(guest) || is_busy)
        } {}
    }

    fn run(mut self) -> Tally {
        self.settle();
        (0..EVENTS).for_each(|_| self.event());
        self.settle();
        // The locks go in all three ways.
        self.say(0, &ToHost::Release);
        self.hang_up(1);
        self.notice_break();
        self.settle();
        let is_silent = |own: &crate::Designer| Some(own.id) == self.seats[2].link;
        assert!(self.hub.designers().iter().all(|own| own.holds.is_empty() || is_silent(own)));
        self.hub.pass_time(self.now + LEASE, &mut self.machine);
        self.settle();

        let truth = text_of(self.hub.model().content());
        assert_eq!(text_of(&journal::parse(&self.machine.disk[..self.machine.synced]).unwrap().1), truth);
        for Seat { replica, .. } in &self.seats {
            assert!(text_of(&replica.content) == truth && replica.pending.is_none());
            assert!(replica.designers.len() == GUESTS && replica.designers.iter().all(|own| own.holds.is_empty()));
        }
        let confirmed = BTreeSet::from_iter(self.told.iter().filter(|(_, is_made)| **is_made).map(|(&edit, _)| edit));
        assert_eq!((confirmed.len(), confirmed), (self.machine.edits.len(), self.machine.edits.into_iter().collect()));
        self.tally
    }
}

#[test]
fn all_copies_end_equal_no_confirmed_edit_is_lost_and_no_lock_is_left() {
    let (bare, mut total) = (sheet(), Tally::new());
    let run = |seed: u64| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| World::new(seed, &bare).run()));
        outcome.unwrap_or_else(|_| panic!("with seed {seed}"))
    };
    // Evaluation uses the common pool, where a thread that waits would begin another run on the same stack.
    let halves = std::thread::scope(|scope| {
        [0, 1]
            .map(|half| scope.spawn(move || Vec::from_iter((half..RUNS).step_by(2).flat_map(run))))
            .map(|own| own.join().unwrap())
    });
    halves.into_iter().flatten().for_each(|(what, count)| *total.entry(what).or_default() += count);
    println!("{total:#?}");
    assert!(total.len() == 8 && total.values().all(|&count| count >= 100), "{total:#?}");
}
