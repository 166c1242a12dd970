//! Opening a connection: each side names its version, and then proves that it has the key.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Instant;

use snow::{HandshakeState, StatelessTransportState};

use super::channel::{read_frame, write_frame};
use crate::files::Key;
use crate::sharing::limits::HANDSHAKE;
use crate::sharing::protocol::messages::VERSION;

/// Both sides make a new key pair for each connection, so traffic that was recorded stays secret if the key gets out later.
const PATTERN: &str = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2s";
const GREETING: &str = "RELIEVO SHARING ";
/// Each message of the handshake has a public key and a tag.
const LENGTH: usize = 48;

/// Why a guest did not get in.
pub enum Rebuff {
    /// Another try may succeed.
    Unreachable(String),
    Refused(String),
}

impl From<io::Error> for Rebuff {
    fn from(error: io::Error) -> Self {
        Self::Unreachable(match error.kind() {
            io::ErrorKind::ConnectionRefused => "nobody is sharing there".into(),
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => "it does not answer".into(),
            io::ErrorKind::UnexpectedEof => "it closed the connection".into(),
            _ => error.to_string(),
        })
    }
}

/// A stream that must have said all by a certain time, however it spaces its bytes.
struct Hurried<'a>(&'a TcpStream, Instant);

impl Read for Hurried<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.1.checked_duration_since(Instant::now()).filter(|left| !left.is_zero());
        self.0.set_read_timeout(Some(left.ok_or(io::ErrorKind::TimedOut)?))?;
        self.0.read(buffer)
    }
}

fn greeting() -> String {
    format!("{GREETING}{VERSION}\n")
}

/// The version that the other side speaks, if it is a Relievo.
fn read_version(stream: &mut Hurried<'_>) -> io::Result<Option<u32>> {
    let (mut line, mut byte) = (Vec::new(), [0]);
    while line.len() < 32 && stream.read_exact(&mut byte).map(|()| byte != *b"\n")? {
        line.extend(byte);
    }
    Ok(std::str::from_utf8(&line).ok().and_then(|line| line.strip_prefix(GREETING)?.parse().ok()))
}

fn noise(key: &Key, is_guest: bool) -> io::Result<HandshakeState> {
    let greeting = greeting();
    let built = || {
        let builder = snow::Builder::new(PATTERN.parse()?).prologue(greeting.as_bytes())?.psk(0, key)?;
        if is_guest { builder.build_initiator() } else { builder.build_responder() }
    };
    built().map_err(io::Error::other)
}

fn write_turn(state: &mut HandshakeState, mut stream: &TcpStream) -> io::Result<()> {
    let mut message = [0; LENGTH];
    let length = state.write_message(&[], &mut message).map_err(io::Error::other)?;
    write_frame(&mut stream, &message[..length])
}

fn prepare(mut stream: &TcpStream) -> io::Result<Hurried<'_>> {
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(HANDSHAKE))?;
    stream.write_all(greeting().as_bytes())?;
    Ok(Hurried(stream, Instant::now() + HANDSHAKE))
}

pub fn connect(address: &str, key: &Key) -> Result<(TcpStream, StatelessTransportState), Rebuff> {
    let mut attempts = address.to_socket_addrs()?.map(|own| TcpStream::connect_timeout(&own, HANDSHAKE));
    let first = attempts.next().unwrap_or(Err(io::ErrorKind::NotFound.into()));
    let stream = first.or_else(|error| attempts.flatten().next().ok_or(error))?;
    let mut hurried = prepare(&stream)?;
    match read_version(&mut hurried)? {
        Some(VERSION) => {}
        Some(other) => {
            let older = if other > VERSION { "this one" } else { "the host's" };
            let cause =
                format!("it speaks version {other} of the sharing protocol, and this Relievo version {VERSION}");
            return Err(Rebuff::Refused(format!("{cause}; update {older}")));
        }
        None => return Err(Rebuff::Refused("what answers there is not Relievo".into())),
    }
    let mut state = noise(key, true)?;
    write_turn(&mut state, &stream)?;
    if state.read_message(&read_frame(&mut hurried)?, &mut []).is_err() {
        return Err(Rebuff::Refused("the key is wrong or has been renewed; ask the host for a new invitation".into()));
    }
    Ok((stream, state.into_stateless_transport_mode().map_err(io::Error::other)?))
}

/// Returns which of `keys` the guest has. Anyone can replay this much, so only its first message proves that.
pub fn accept(mut stream: &TcpStream, keys: &[Key]) -> io::Result<(Key, StatelessTransportState)> {
    let mut hurried = prepare(stream)?;
    match read_version(&mut hurried)? {
        Some(VERSION) => {}
        Some(other) => return Err(io::Error::other(format!("it speaks version {other} of the sharing protocol"))),
        None => return Err(io::Error::other("it is not Relievo")),
    }
    let first = read_frame(&mut hurried)?;
    for key in keys {
        let mut state = noise(key, false)?;
        if state.read_message(&first, &mut []).is_ok() {
            write_turn(&mut state, stream)?;
            return Ok((*key, state.into_stateless_transport_mode().map_err(io::Error::other)?));
        }
    }
    write_frame(&mut stream, &[])?;
    Err(io::Error::other("its key is wrong"))
}
