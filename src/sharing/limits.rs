//! What a peer may ask of another. The manual lists these.

use std::time::Duration;

pub const MOST_DESIGNERS: usize = 32;
/// Connections that have not shown a key yet. Twice the designers, so that all of them can rejoin at once.
pub const MOST_STRANGERS: usize = 64;
/// The time in which a new connection must show its key.
pub const HANDSHAKE: Duration = Duration::from_secs(10);
/// A connection with nothing to say sends an empty frame this often.
pub const HEARTBEAT: Duration = Duration::from_secs(2);
/// A connection that is silent, or takes no data, for this long has ended. A VPN may stall for some seconds.
pub const SILENCE: Duration = Duration::from_secs(15);
/// A lock ends this long after its holder's last edit, so that nobody is held up by someone who has walked away.
pub const LEASE: Duration = Duration::from_secs(30);
/// The host begins no further command of one edit after this long, since everybody else is waiting.
pub const LONGEST_EDIT: Duration = Duration::from_secs(20);
/// A connection that is being closed has this long to take its last messages.
pub const FAREWELL: Duration = Duration::from_secs(1);

/// An editor's message, in bytes. A recognised feature takes about 300 for each of its vertices.
pub const LARGEST_EDIT: usize = 64 << 20;
/// That of a guest who can only view.
pub const LARGEST_REMARK: usize = 64 << 10;
/// What may wait for a slow guest before it is dropped, and has to rejoin. Its first copy of the model does not count.
pub const LARGEST_BACKLOG: usize = 2 * LARGEST_EDIT;
pub const LONGEST_BACKLOG: usize = 10_000;
/// Pointers and views are left out for a guest with more messages than this waiting.
pub const BUSY_BACKLOG: usize = 64;

/// A guest's allowance each second. A message costs one and one more for each 64 kB, a pointer ten and a line of chat
/// a hundred. What exceeds it is delayed and never lost.
pub const RATE: f64 = 500.0;

pub const MOST_COMMANDS: usize = 4096;
pub const MOST_FEATURES: usize = 10_000;
pub const MOST_LASSO_POINTS: usize = 400;
/// In characters.
pub const LONGEST_NAME: usize = 40;
pub const LONGEST_LINE: usize = 500;
/// Each designer's steps of undo.
pub const MOST_STEPS: usize = 200;
/// The host remembers this many of the latest states. A guest who has missed more gets all the features again.
pub const MOST_STATES: usize = 256;
