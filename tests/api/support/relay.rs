//! A relay on the loopback interface between guests and their host, which records what passes and can fail.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use relievo::Invitation;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fault {
    #[default]
    None,
    /// The next bytes that way are lost, and the connection breaks.
    Drop,
    /// One bit of them is changed.
    Flip,
    /// They are held back for as long as this stays.
    Stall,
}

/// What goes to the host, and what comes from it.
#[derive(Default)]
pub struct Way {
    pub bytes: Vec<u8>,
    pub fault: Fault,
}

pub struct Relay {
    pub invitation: Invitation,
    pub ways: [Arc<Mutex<Way>>; 2],
}

impl Relay {
    pub fn to(invitation: &Invitation) -> Self {
        let (listener, host) = (TcpListener::bind("127.0.0.1:0").unwrap(), invitation.address().to_string());
        let line = invitation.to_string().replace(&host, &listener.local_addr().unwrap().to_string());
        let ways: [Arc<Mutex<Way>>; 2] = Default::default();
        let shared = ways.clone();
        std::thread::spawn(move || {
            for guest in listener.incoming().flatten() {
                let Ok(host) = TcpStream::connect(&host) else { return };
                for ((from, to), way) in [(&guest, &host), (&host, &guest)].into_iter().zip(shared.clone()) {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    std::thread::spawn(move || pass(from, to, &way));
                }
            }
        });
        Self { invitation: line.parse().unwrap(), ways }
    }

    pub fn fail(&self, way: usize, fault: Fault) {
        self.ways[way].lock().unwrap().fault = fault;
    }

    pub fn traffic(&self) -> usize {
        self.ways.iter().map(|way| way.lock().unwrap().bytes.len()).sum()
    }
}

fn pass(mut from: TcpStream, mut to: TcpStream, way: &Mutex<Way>) {
    /// A frame's length and its tag. A heartbeat has no more, and may come at any time.
    const HEARTBEAT: usize = 18;
    let mut buffer = vec![0; 1 << 16];
    to.set_nodelay(true).unwrap();
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        while way.lock().unwrap().fault == Fault::Stall {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let mut own = way.lock().unwrap();
        match if length > HEARTBEAT { std::mem::take(&mut own.fault) } else { Fault::None } {
            Fault::Drop => break,
            Fault::Flip => buffer[length - 1] ^= 1,
            fault => own.fault = if length > HEARTBEAT { fault } else { own.fault },
        }
        own.bytes.extend(&buffer[..length]);
        drop(own);
        if to.write_all(&buffer[..length]).is_err() {
            break;
        }
    }
    [from, to].iter().for_each(|own| _ = own.shutdown(Shutdown::Both));
}
