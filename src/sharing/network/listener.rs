//! Taking connections, and reading each guest's messages at the rate that it is allowed.

use std::collections::BTreeMap;
use std::io;
use std::net::{IpAddr, Shutdown, TcpListener, TcpStream};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::host::Shared;
use super::{channel, handshake, locked};
use crate::sharing::limits::{HANDSHAKE, LARGEST_EDIT, LARGEST_REMARK, MOST_STRANGERS, RATE};
use crate::sharing::protocol::messages::ToHost;
use crate::sharing::{Access, DesignerId};

/// The pause after each new connection, and after each long piece of work, in which the others get their turn.
const TURN: Duration = Duration::from_millis(2);

/// The connections that have not proved a key, the oldest first.
#[derive(Default)]
pub struct Strangers(Mutex<BTreeMap<DesignerId, (TcpStream, IpAddr, Instant)>>);

impl Strangers {
    /// Room is made at the cost of the address that has the most, so that one machine cannot keep the others out.
    fn add(&self, id: DesignerId, stream: &TcpStream) -> io::Result<()> {
        let mut all = locked(&self.0);
        all.insert(id, (stream.try_clone()?, stream.peer_addr()?.ip(), Instant::now()));
        let count = |address: IpAddr| all.values().filter(|own| own.1 == address).count();
        let victim = all.iter().rev().filter(|_| all.len() > MOST_STRANGERS).max_by_key(|(_, own)| count(own.1));
        if let Some((stream, ..)) = victim.map(|(&id, _)| id).and_then(|id| all.remove(&id)) {
            _ = stream.shutdown(Shutdown::Both);
        }
        Ok(())
    }

    pub fn drop_older_than(&self, age: Duration) {
        let mut all = locked(&self.0);
        all.extract_if(.., |_, own| own.2.elapsed() >= age).for_each(|(_, own)| _ = own.0.shutdown(Shutdown::Both));
    }
}

pub fn listen(listener: &TcpListener, shared: &Arc<Shared>) {
    for (id, stream) in (1..).map(DesignerId).zip(listener.incoming()).take_while(|_| !shared.is_stopped.load(Relaxed))
    {
        let serving = stream.and_then(|stream| {
            let shared = shared.clone();
            shared.strangers.add(id, &stream)?;
            std::thread::Builder::new().spawn(move || serve(id, &stream, &shared))
        });
        serving.err().into_iter().for_each(|error| log::debug!("a connection was not taken: {error}"));
        std::thread::sleep(TURN);
    }
}

/// Ends the locks of those who have stopped editing, and the connections of those who never began.
pub fn keep_time(shared: &Shared) {
    while !shared.is_stopped.load(Relaxed) {
        std::thread::park_timeout(Duration::from_millis(500));
        shared.strangers.drop_older_than(HANDSHAKE);
        shared.with_hub(|hub, wires| hub.pass_time(shared.began.elapsed(), wires));
    }
}

fn serve(id: DesignerId, stream: &TcpStream, shared: &Shared) {
    let talked = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| converse(id, stream, shared)));
    let error = talked.unwrap_or_else(|_| Err(io::Error::new(io::ErrorKind::InvalidData, "it led to a fault"))).err();
    error.iter().for_each(|error| log::debug!("connection {} has ended: {error}", id.0));
    if locked(&shared.strangers.0).remove(&id).is_some() {
        _ = stream.shutdown(Shutdown::Both);
    } else {
        shared.with_hub(|hub, wires| match error.filter(|error| error.kind() == io::ErrorKind::InvalidData) {
            Some(cause) => hub.dismiss(id, &format!("the host could not read a message: {cause}"), wires),
            None => hub.part(id, wires),
        });
    }
}

/// Returns once the hub has closed the connection.
fn converse(id: DesignerId, stream: &TcpStream, shared: &Shared) -> io::Result<()> {
    let keys = *locked(&shared.keys);
    let (key, cipher) = handshake::accept(stream, &[keys.edit, keys.view])?;
    let (mut inbox, outbox) = channel::open(stream.try_clone()?, cipher)?;
    let (mut outbox, mut allowance) = (Some(outbox), Allowance { left: RATE, at: Instant::now() });
    loop {
        let may_edit = outbox.is_none() && keys.access_by(&key) == Some(Access::Edit);
        let bytes = inbox.receive(if may_edit { LARGEST_EDIT } else { LARGEST_REMARK }, |_| Ok(()))?;
        let message = ToHost::from_bytes(&bytes).map_err(|cause| io::Error::new(io::ErrorKind::InvalidData, cause))?;
        outbox.is_some().then(|| locked(&shared.strangers.0).remove(&id));
        allowance.spend(message.cost() + (bytes.len() >> 16) as f64);
        let began = Instant::now();
        let is_open = shared.with_hub(|hub, wires| {
            wires.outboxes.extend(outbox.take().map(|own| (id, own)));
            wires.outboxes.contains_key(&id).then(|| hub.hear(id, &key, message, shared.began.elapsed(), wires));
            wires.outboxes.contains_key(&id)
        });
        if is_open != Some(true) {
            return Ok(());
        }
        (began.elapsed() > 10 * TURN).then(|| std::thread::sleep(TURN));
    }
}

/// A token bucket that holds one second's worth.
struct Allowance {
    left: f64,
    at: Instant,
}

impl Allowance {
    fn spend(&mut self, cost: f64) {
        self.left = (self.left + RATE * self.at.elapsed().as_secs_f64()).min(RATE) - cost;
        self.at = Instant::now();
        (self.left < 0.0).then(|| std::thread::sleep(Duration::from_secs_f64(-self.left / RATE)));
    }
}
