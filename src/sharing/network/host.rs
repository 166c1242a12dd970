//! Sharing a model.

use std::collections::{BTreeMap, VecDeque};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::channel::Outbox;
use super::listener::{self, Strangers};
use super::{locked, random_bytes};
use crate::files::journal::{Entry, Journal, Ledger};
use crate::files::{Invitation, Key};
use crate::sharing::limits::LONGEST_EDIT;
use crate::sharing::protocol::hub::{HOST_NAME, Hub, Keys, Surroundings, Urgency};
use crate::sharing::{Access, Designer, DesignerId, News};
use crate::{Error, Model, Result};

/// News that nobody fetches is dropped beyond this.
const MOST_NEWS: usize = 1000;

/// Offers a model to the designers who have its [invitation](Self::invitation), until it is stopped or dropped.
///
/// ```
/// use relievo::{Access, Command, Guest, Host, Mesh, Model, Units};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # std::env::set_current_dir(&folder).unwrap();
/// let host = Host::start(Model::new(Mesh::sample()), "127.0.0.1:0".parse().unwrap(), "team.relievo")?;
/// let guest = Guest::join(&host.invitation(Access::Edit), "Guest")?;
/// guest.apply(&Command::SetUnits(Units::Inches))?;
/// assert_eq!(Model::open("team.relievo")?.units(), Units::Inches);
/// host.stop()?;
/// # Ok::<(), relievo::Error>(())
/// ```
pub struct Host {
    address: SocketAddr,
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

pub struct Shared {
    /// `None` once it has stopped.
    state: Mutex<Option<(Hub, Wires)>>,
    /// These do not wait for an edit that is being worked out.
    pub keys: Mutex<Keys>,
    pub strangers: Strangers,
    pub is_stopped: AtomicBool,
    pub began: Instant,
    latest: Arc<Mutex<Model>>,
}

pub struct Wires {
    pub outboxes: BTreeMap<DesignerId, Outbox>,
    journal: Journal,
    /// When the hub began on what it has in hand.
    taken: Instant,
    news: VecDeque<News>,
    latest: Arc<Mutex<Model>>,
}

impl Surroundings for Wires {
    fn send(&mut self, to: DesignerId, message: &Arc<Vec<u8>>, urgency: Urgency) {
        self.outboxes.get(&to).into_iter().for_each(|outbox| outbox.send(message, urgency));
    }

    fn close(&mut self, connection: DesignerId) {
        self.outboxes.remove(&connection);
    }

    fn append(&mut self, entry: &Entry, model: &Model, ledger: &Ledger) -> Result<()> {
        self.journal.append(entry, model, ledger).map(|()| *locked(&self.latest) = model.clone())
    }

    fn sync(&mut self) -> Result<()> {
        self.journal.sync()
    }

    fn has_time(&self) -> bool {
        self.taken.elapsed() < LONGEST_EDIT
    }

    fn tell(&mut self, news: News) {
        self.news.push_back(news);
        self.news.drain(..self.news.len().saturating_sub(MOST_NEWS));
    }
}

impl Shared {
    pub fn with_hub<T>(&self, work: impl FnOnce(&mut Hub, &mut Wires) -> T) -> Option<T> {
        locked(&self.state).as_mut().map(|(hub, wires)| {
            wires.taken = Instant::now();
            work(hub, wires)
        })
    }
}

impl Host {
    /// Listens at `address`, where port 0 picks a free one, and keeps the model up to date in `file`.
    ///
    /// # Errors
    /// If the address is not one of this machine's own or is in use, or the file cannot be written.
    pub fn start(model: Model, address: SocketAddr, file: impl AsRef<Path>) -> Result<Self> {
        Self::resume(model, address, file.as_ref(), Ledger::default(), [None; 2])
    }

    /// The same after a host was killed, with the keys to edit and to view by which its guests try to rejoin.
    pub(crate) fn resume(
        model: Model,
        address: SocketAddr,
        file: &Path,
        ledger: Ledger,
        keys: [Option<Key>; 2],
    ) -> Result<Self> {
        let unusable = |cause: &dyn std::fmt::Display| Error::Sharing(format!("cannot listen at {address}: {cause}"));
        if address.ip().is_unspecified() {
            let own = Vec::from_iter(Self::addresses().iter().map(|(_, own)| own.to_string())).join(", ");
            return Err(unusable(&format!("an invitation needs one address; this machine has {own}")));
        }
        let listener = TcpListener::bind(address).map_err(|error| unusable(&error))?;
        let address = listener.local_addr().map_err(|error| unusable(&error))?;
        let [edit, view] = keys.map(|known| known.map_or_else(random_bytes, Ok));
        let (keys, journal) = (Keys { edit: edit?, view: view? }, Journal::create(file, &model, &ledger)?);
        let hub = Hub::new(model, ledger, &file.file_stem().unwrap_or_default().to_string_lossy(), keys);
        let latest = Arc::new(Mutex::new(hub.model().clone()));
        let wires = Wires {
            outboxes: BTreeMap::new(),
            journal,
            taken: Instant::now(),
            news: VecDeque::new(),
            latest: latest.clone(),
        };
        let shared = Arc::new(Shared {
            state: Mutex::new(Some((hub, wires))),
            keys: Mutex::new(keys),
            strangers: Strangers::default(),
            is_stopped: AtomicBool::new(false),
            began: Instant::now(),
            latest,
        });
        let [one, other] = [shared.clone(), shared.clone()];
        let listening = std::thread::spawn(move || listener::listen(&listener, &one));
        Ok(Self { address, shared, threads: vec![listening, std::thread::spawn(move || listener::keep_time(&other))] })
    }

    /// This machine's addresses, each with the name of its network interface. Those that only it can reach come last.
    pub(crate) fn addresses() -> Vec<(String, std::net::IpAddr)> {
        let mut all =
            Vec::from_iter(if_addrs::get_if_addrs().into_iter().flatten().map(|own| (own.name.clone(), own.ip())));
        all.sort_by_key(|(_, address)| (address.is_loopback(), address.is_ipv6()));
        all
    }

    /// What a designer needs in order to join with this `access`.
    pub fn invitation(&self, access: Access) -> Invitation {
        Invitation { address: self.address.to_string(), key: locked(&self.shared.keys).of(access) }
    }

    /// The model after the last edit.
    pub fn model(&self) -> Model {
        locked(&self.shared.latest).clone()
    }

    /// Those who are connected.
    pub fn designers(&self) -> Vec<Designer> {
        self.shared.with_hub(|hub, _| hub.designers().to_vec()).unwrap_or_default()
    }

    /// What has happened since the last call.
    pub fn news(&self) -> Vec<News> {
        self.shared.with_hub(|_, wires| wires.news.drain(..).collect()).unwrap_or_default()
    }

    /// Sends everybody a line of chat.
    pub fn say(&self, line: &str) {
        self.shared.with_hub(|hub, wires| hub.say(HOST_NAME, line, wires));
    }

    /// Disconnects a designer and renews the keys, so that all earlier invitations are void. The others stay.
    ///
    /// # Errors
    /// If the system has no random numbers for the keys.
    pub fn remove(&self, designer: DesignerId) -> Result<()> {
        let keys = Keys { edit: random_bytes()?, view: random_bytes()? };
        self.shared.with_hub(|hub, wires| {
            *locked(&self.shared.keys) = keys;
            hub.remove(designer, keys, wires);
        });
        Ok(())
    }

    /// Joins as a designer on this machine, who needs neither a copy of the scan nor to evaluate any edit again.
    #[cfg(feature = "app")]
    pub(crate) fn join(&self, name: &str) -> Result<super::guest::Guest> {
        let scan = self.shared.with_hub(|hub, _| hub.scan_digest).unwrap_or_default();
        let local = super::guest::Local { scan, latest: self.shared.latest.clone() };
        super::guest::Guest::connect(&self.invitation(Access::Edit), name, Some(local), &Default::default())
    }

    /// Tells the guests, stops listening, and leaves the file as an ordinary model.
    ///
    /// # Errors
    /// If the file cannot be written again. It then still has every edit.
    pub fn stop(mut self) -> Result<()> {
        self.end()
    }

    fn end(&mut self) -> Result<()> {
        self.shared.is_stopped.store(true, Relaxed);
        let Some((mut hub, mut wires)) = locked(&self.shared.state).take() else { return Ok(()) };
        hub.end(&mut wires);
        // Only a connection wakes the thread that waits for one. If the address has gone, that thread is left.
        if TcpStream::connect_timeout(&self.address, Duration::from_secs(1)).is_ok() {
            self.threads.drain(..).for_each(|own| (_, _) = (own.thread().unpark(), own.join()));
        }
        self.shared.strangers.drop_older_than(Duration::ZERO);
        wires.journal.close(hub.model())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.end().unwrap_or_else(|error| log::warn!("{error}"));
    }
}

impl std::fmt::Debug for Host {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Host({})", self.address)
    }
}
