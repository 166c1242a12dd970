//! Messages of any length over an encrypted connection.
//!
//! A frame is a length of two bytes and that much ciphertext. A message begins a frame with its own length, of four
//! bytes, and fills as many as it needs. An empty frame is a heartbeat.

use std::io::{self, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use snow::StatelessTransportState;

use crate::sharing::limits::{BUSY_BACKLOG, FAREWELL, HEARTBEAT, LARGEST_BACKLOG, LONGEST_BACKLOG, SILENCE};
use crate::sharing::protocol::hub::Urgency;

const TAG: usize = 16;
/// Small enough to cross a slow link well within the time of silence.
const LARGEST_PIECE: usize = 16 << 10;

pub fn read_frame(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 2];
    stream.read_exact(&mut length)?;
    let mut frame = vec![0; u16::from_be_bytes(length).into()];
    stream.read_exact(&mut frame).map(|()| frame)
}

pub fn write_frame(stream: &mut impl Write, frame: &[u8]) -> io::Result<()> {
    stream.write_all(&[&(frame.len() as u16).to_be_bytes(), frame].concat())
}

/// Starts the thread that writes.
pub fn open(stream: TcpStream, cipher: StatelessTransportState) -> io::Result<(Inbox, Outbox)> {
    stream.set_read_timeout(Some(SILENCE))?;
    stream.set_write_timeout(Some(SILENCE))?;
    let (cipher, backlog, (queue, queued)) = (Arc::new(cipher), Arc::new(Backlog::default()), channel());
    let writer = Writer { stream: stream.try_clone()?, cipher: cipher.clone(), nonce: 0, backlog: backlog.clone() };
    let outbox = Outbox { stream: stream.try_clone()?, queue, backlog };
    std::thread::Builder::new().spawn(move || writer.run(&queued))?;
    Ok((Inbox { stream: BufReader::new(stream), cipher, nonce: 0 }, outbox))
}

pub struct Inbox {
    stream: BufReader<TcpStream>,
    cipher: Arc<StatelessTransportState>,
    nonce: u64,
}

impl Inbox {
    /// The next message. `progress` hears what fraction of a long one has come, and may give up.
    pub fn receive(&mut self, largest: usize, progress: impl Fn(f64) -> io::Result<()>) -> io::Result<Vec<u8>> {
        let first = std::iter::repeat_with(|| self.piece()).find(|piece| !piece.as_ref().is_ok_and(Vec::is_empty));
        let first = first.unwrap_or(Ok(Vec::new()))?;
        let (length, start) = first.split_first_chunk().ok_or_else(|| malformed("it has no length"))?;
        let (length, mut message) = (u32::from_be_bytes(*length) as usize, start.to_vec());
        if length > largest {
            return Err(malformed(&format!("it has {length} bytes, and the most is {largest}")));
        }
        // Memory is taken as the bytes come, and not as they are announced.
        while message.len() < length {
            progress(message.len() as f64 / length as f64)?;
            message.extend(self.piece()?);
        }
        if message.len() == length { Ok(message) } else { Err(malformed("it is longer than it says")) }
    }

    fn piece(&mut self) -> io::Result<Vec<u8>> {
        let frame = read_frame(&mut self.stream)?;
        let mut piece = vec![0; frame.len()];
        let length = self
            .cipher
            .read_message(self.nonce, &frame, &mut piece)
            .map_err(|_| io::Error::other("a frame was altered"))?;
        self.nonce += 1;
        piece.truncate(length);
        // Heartbeats that come faster than this would cost a processor and no allowance.
        piece.is_empty().then(|| std::thread::sleep(HEARTBEAT / 1000));
        Ok(piece)
    }
}

fn malformed(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

#[derive(Default)]
struct Backlog {
    messages: AtomicUsize,
    bytes: AtomicUsize,
    /// When the outbox was dropped.
    closed: OnceLock<Instant>,
}

/// Sending never waits. Dropping it ends the connection once all has been written, or soon after.
pub struct Outbox {
    stream: TcpStream,
    /// Each message with how many of its bytes count towards the backlog.
    queue: Sender<(Arc<Vec<u8>>, usize)>,
    backlog: Arc<Backlog>,
}

impl Outbox {
    pub fn send(&self, message: &Arc<Vec<u8>>, urgency: Urgency) {
        let (messages, bytes) = (self.backlog.messages.load(Relaxed), self.backlog.bytes.load(Relaxed));
        if messages > LONGEST_BACKLOG || bytes > LARGEST_BACKLOG {
            self.break_off();
        } else if urgency != Urgency::Dispensable || messages <= BUSY_BACKLOG {
            let counted = if urgency == Urgency::Opening { 0 } else { message.len() };
            self.backlog.messages.fetch_add(1, Relaxed);
            self.backlog.bytes.fetch_add(counted, Relaxed);
            _ = self.queue.send((message.clone(), counted));
        }
    }

    /// Ends the connection at once.
    pub fn break_off(&self) {
        _ = self.stream.shutdown(Shutdown::Both);
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        self.backlog.closed.get_or_init(Instant::now);
    }
}

struct Writer {
    stream: TcpStream,
    cipher: Arc<StatelessTransportState>,
    nonce: u64,
    backlog: Arc<Backlog>,
}

impl Writer {
    /// Its end is also that of the thread which reads, whatever the peer goes on sending.
    fn run(mut self, queue: &Receiver<(Arc<Vec<u8>>, usize)>) {
        let mut written = Ok(());
        while written.is_ok() {
            written = match queue.recv_timeout(HEARTBEAT) {
                Ok((message, counted)) => self.message(&message).inspect(|()| {
                    self.backlog.messages.fetch_sub(1, Relaxed);
                    self.backlog.bytes.fetch_sub(counted, Relaxed);
                }),
                Err(RecvTimeoutError::Timeout) => self.piece(&[]),
                Err(RecvTimeoutError::Disconnected) => {
                    // Closing both ways at once with something unread would reset the connection, and lose the last message.
                    _ = self.stream.shutdown(Shutdown::Write);
                    std::thread::sleep(FAREWELL);
                    break;
                }
            };
        }
        _ = self.stream.shutdown(Shutdown::Both);
    }

    fn message(&mut self, message: &[u8]) -> io::Result<()> {
        let length = u32::try_from(message.len()).map_err(io::Error::other)?.to_be_bytes();
        let (start, rest) = message.split_at(message.len().min(LARGEST_PIECE));
        self.piece(&[&length, start].concat())?;
        rest.chunks(LARGEST_PIECE).try_for_each(|piece| self.piece(piece))
    }

    fn piece(&mut self, piece: &[u8]) -> io::Result<()> {
        if self.backlog.closed.get().is_some_and(|when| when.elapsed() > FAREWELL) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let mut frame = vec![0; piece.len() + TAG];
        self.cipher.write_message(self.nonce, piece, &mut frame).map_err(io::Error::other)?;
        self.nonce += 1;
        write_frame(&mut self.stream, &frame)
    }
}
