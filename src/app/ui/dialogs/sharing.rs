//! Asking how to share a model, and for an invitation to join one.

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::sharing::Offer;
use crate::app::ui::widgets::{self, theme};
use crate::sharing::usual_name;
use crate::{Host, Invitation};

pub enum SharingDialog {
    Share {
        /// Each with the name of its network.
        addresses: Vec<(String, IpAddr)>,
        chosen: usize,
        port: String,
        file: String,
        /// The file that the model came from, which it may replace without a warning.
        own_file: Option<PathBuf>,
    },
    Join {
        typed: String,
        is_new: bool,
    },
}

/// `Some` once it is answered: with an action, or with none for Cancel.
type Answer = Option<Option<Action>>;

impl SharingDialog {
    pub fn share(suggested: &Path, own_file: Option<&Path>) -> Self {
        let (file, own_file) =
            (suggested.display().to_string(), own_file.and_then(|own| std::path::absolute(own).ok()));
        Self::Share { addresses: Host::addresses(), chosen: 0, port: String::new(), file, own_file }
    }

    pub fn show(&mut self, ui: &mut Ui, name: &mut String) -> Answer {
        ui.set_width(520.0);
        match self {
            Self::Join { typed, is_new } => {
                ui.heading("Join a shared model");
                ui.weak("Paste the invitation that the host has sent you, or open its file from the File menu.");
                let field = egui::TextEdit::singleline(typed).hint_text("relievo://…").desired_width(f32::INFINITY);
                let field = ui.add(field.margin(6)).named("invitation field");
                std::mem::take(is_new).then(|| field.request_focus());
                name_row(ui, name);
                let checked = typed.parse::<Invitation>().map_err(|error| sentence(&error.to_string()));
                if let (Err(cause), false) = (&checked, typed.is_empty()) {
                    ui.colored_label(theme::of(ui).warning, cause);
                }
                buttons(ui, "Join", checked.ok().map(|own| Action::Open(Source::File(own.to_string().into()))), true)
            }
            Self::Share { addresses, chosen, port, file, own_file } => {
                ui.heading("Share this model");
                ui.weak("This computer becomes the host. Only those whom you send an invitation can join, and all traffic is encrypted.");
                name_row(ui, name);
                widgets::caption(ui, "The address at which the others reach you");
                for (number, (network, address)) in addresses.iter().enumerate() {
                    let network = if address.is_loopback() { "this computer only" } else { network };
                    ui.radio_value(chosen, number, format!("{address}   ({network})")).named(&address.to_string());
                }
                text_row(ui, "Port", port, "any that is free");
                widgets::caption(ui, "Every edit is saved at once");
                text_row(ui, "In", file, "");
                let path = PathBuf::from(file.trim());
                let path = if path.extension().is_some_and(|own| own == "relievo") {
                    path
                } else {
                    path.with_added_extension("relievo")
                };
                let replaces = path.exists() && std::path::absolute(&path).ok() != *own_file;
                let port = if port.trim().is_empty() { Some(0) } else { port.trim().parse::<u16>().ok() };
                replaces.then(|| ui.colored_label(theme::of(ui).warning, "That file exists, and will be replaced."));
                port.is_none().then(|| ui.colored_label(theme::of(ui).warning, "A port is a number up to 65535."));
                let name = Some(name.clone()).filter(|own| !own.trim().is_empty()).unwrap_or_else(usual_name);
                let address = addresses.get(*chosen).zip(port).map(|(own, port)| SocketAddr::new(own.1, port));
                let offer =
                    address.filter(|_| !file.trim().is_empty()).map(|address| Offer { address, file: path, name });
                // Enter may only have ended a field, and nothing listens until the designer says so.
                buttons(ui, if replaces { "Replace and share" } else { "Share" }, offer.map(Action::Share), false)
            }
        }
    }
}

fn name_row(ui: &mut Ui, name: &mut String) {
    text_row(ui, "Your name", name, &usual_name());
}

fn text_row(ui: &mut Ui, title: &str, text: &mut String, hint: &str) {
    ui.horizontal(|ui| {
        widgets::row_label(ui, title.into());
        let field = egui::TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY).show(ui);
        field.response.response.named(&format!("{title} field"));
    });
}

fn buttons(ui: &mut Ui, title: &str, action: Option<Action>, takes_enter: bool) -> Answer {
    ui.add_space(6.0);
    let row = ui.horizontal(|ui| {
        let button =
            ui.add_enabled_ui(action.is_some(), |ui| widgets::primary_button(ui, title).named("confirm")).inner;
        let is_confirmed = button.clicked() || takes_enter && ui.input(|input| input.key_pressed(egui::Key::Enter));
        let is_cancelled = ui.button("Cancel").clicked();
        action.filter(|_| is_confirmed).map(Some).or(is_cancelled.then_some(None))
    });
    row.inner
}
