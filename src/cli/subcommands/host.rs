//! `host`: sharing a model without a window.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;
use std::time::Duration;

use clap::Args;

use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::{logging, tell};
use crate::files::journal::Ledger;
use crate::{Access, DesignerId, Error, Host, Invitation, Result};

const STOP: &str = "stop";

#[derive(Args)]
pub struct Hosting {
    /// The mesh or model to share
    file: PathBuf,
    /// One of this machine's addresses that the others can reach; port 0 picks a free one
    #[arg(long, value_name = "ADDRESS:PORT")]
    listen: SocketAddr,
    /// Where to write the invitation, which lets whoever has it change the model
    #[arg(long, value_name = "FILE")]
    invitation: PathBuf,
    /// Where to write a second one, to view only
    #[arg(long, value_name = "FILE")]
    view_invitation: Option<PathBuf>,
    /// Takes orders from standard input
    #[arg(long)]
    console: bool,
    /// The model (.relievo) that is kept up to date. If it exists, it must be FILE
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
}

impl Hosting {
    pub fn run(self, session: &Session) -> Result<Report> {
        self.invitations().try_for_each(|(_, path)| Invitation::check_place(path))?;
        if self.view_invitation.as_ref() == Some(&self.invitation) {
            return Err(Error::Invalid("the two invitations need a file each".into()));
        }
        // Giving the same command again after a crash would otherwise wipe out everybody's work.
        if self.output.exists() && self.output.canonicalize().ok() != self.file.canonicalize().ok() {
            let cause = "it exists; to go on with that model give it as FILE, or else choose another name";
            return Err(Error::Write { path: self.output, cause: cause.into() });
        }
        let (orders, ordered) = channel();
        let on_signal = orders.clone();
        ctrlc::set_handler(move || _ = on_signal.send(STOP.to_string())).unwrap_or_else(|error| log::debug!("{error}"));
        let (model, ledger) = (session.open(&self.file)?, Ledger::left_in(&self.output)?);
        let keys = [Some(&self.invitation), self.view_invitation.as_ref()].map(|path| {
            let earlier = Invitation::open(path.filter(|_| ledger.is_some())?).ok()?;
            (earlier.address() == self.listen.to_string()).then_some(earlier.key)
        });
        let host = Host::resume(model, self.listen, &self.output, ledger.unwrap_or_default(), keys)?;
        self.invite(&host)?;
        let (address, invitation) = (host.invitation(Access::Edit).address, self.invitation.display());
        tell(format_args!("Sharing at {address}. Send {invitation} to the others. Ctrl+C stops.\n"));
        if self.console {
            let lines =
                move || std::io::stdin().lines().map_while(std::io::Result::ok).try_for_each(|own| orders.send(own));
            std::thread::spawn(lines);
        }
        loop {
            host.news().iter().for_each(|news| tell(format_args!("{news}\n")));
            logging::take_warnings().iter().for_each(|own| tell(format_args!("relievo: warning: {own}\n")));
            match ordered.recv_timeout(Duration::from_millis(100)) {
                Ok(order) if order.trim() == STOP => break,
                Ok(order) => tell(format_args!(
                    "{}",
                    self.obey(&host, order.trim()).unwrap_or_else(|error| format!("{error}\n"))
                )),
                Err(_) => {}
            }
        }
        let model = host.model();
        host.stop().map(|()| Report::of_features(model.features()))
    }

    fn invitations(&self) -> impl Iterator<Item = (Access, &Path)> {
        [(Access::Edit, &*self.invitation)]
            .into_iter()
            .chain(self.view_invitation.as_deref().map(|own| (Access::View, own)))
    }

    /// The main one last, since scripts wait for it.
    fn invite(&self, host: &Host) -> Result<()> {
        Vec::from_iter(self.invitations())
            .into_iter()
            .rev()
            .try_for_each(|(access, path)| host.invitation(access).save(path))
    }

    /// Returns the lines to print.
    fn obey(&self, host: &Host, order: &str) -> Result<String> {
        match order.split_once(' ').unwrap_or((order, "")) {
            ("", _) => Ok(String::new()),
            ("say", line) => Ok(String::new()).inspect(|_| host.say(line)),
            ("who", _) => {
                let lines = host.designers().into_iter().map(|own| {
                    let holds = String::from_iter(own.holds.iter().map(|id| format!(", holds feature {id}")));
                    let access = if own.access == Access::View { ", views only" } else { "" };
                    format!("{}  {}{access}{holds}\n", own.id.0, own.name)
                });
                Ok(Some(String::from_iter(lines))
                    .filter(|all| !all.is_empty())
                    .unwrap_or("Nobody is connected.\n".into()))
            }
            ("remove", number) => {
                let known = number
                    .trim()
                    .parse()
                    .map(DesignerId)
                    .ok()
                    .filter(|id| host.designers().iter().any(|own| own.id == *id));
                host.remove(known.ok_or(Error::Invalid("`remove` needs one of the numbers that `who` lists".into()))?)?;
                self.invite(host)
                    .map(|()| format!("The key is renewed, and {} has the new one.\n", self.invitation.display()))
            }
            _ => Err(Error::Invalid("the orders are `who`, `say TEXT`, `remove NUMBER` and `stop`".into())),
        }
    }
}
