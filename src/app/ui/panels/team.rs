//! Who else is there, the invitations, and the chat.

use bevy_egui::egui::{self, RichText, Ui};
use egui_phosphor::regular as icons;

use crate::app::action::Action;
use crate::app::notice::Notice;
use crate::app::probe::Named;
use crate::app::sharing::{Request, Team};
use crate::app::ui::widgets::{self, theme};
use crate::{Access, Designer, DesignerId, Host, News};

#[derive(Default)]
pub struct TeamPanel {
    typed: String,
    /// The designer whose view this window shows.
    pub followed: Option<DesignerId>,
}

impl TeamPanel {
    /// Nobody leaves while they are editing, or they would never learn what became of the edit.
    pub fn show(&mut self, ui: &mut Ui, team: &Team, is_editing: bool, actions: &mut Vec<Action>) {
        ui.spacing_mut().item_spacing.y = 4.0;
        widgets::caption(ui, if team.host.is_some() { "You are the host" } else { "Shared with you" });
        if !team.circle.is_connected {
            let advice = "The host cannot be reached. Trying again… Leave to go on with your own copy.";
            ui.colored_label(theme::of(ui).warning, advice).named("disconnected");
        }
        ui.horizontal(|ui| {
            team.host.iter().for_each(|(host, _)| invite(ui, host, actions));
            let title = if team.host.is_some() { "Stop" } else { "Leave" };
            actions.extend(
                ui.add_enabled(!is_editing, egui::Button::new(title))
                    .named(title)
                    .clicked()
                    .then_some(Action::Team(Request::Leave)),
            );
        });
        egui::ScrollArea::vertical().id_salt("designers").max_height(110.0).show(ui, |ui| {
            team.circle.designers.iter().for_each(|designer| self.row(ui, team, designer, actions));
        });
        self.chat(ui, team);
    }

    fn row(&mut self, ui: &mut Ui, team: &Team, designer: &Designer, actions: &mut Vec<Action>) {
        let (Designer { id, name, access, .. }, is_you) = (designer, designer.id == team.circle.you);
        ui.horizontal(|ui| {
            widgets::swatch(ui, if is_you { theme::ACCENT } else { theme::of_designer(*id) });
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 4.0);
                if team.host.is_some() && !is_you {
                    let button = ui.button(icons::X).on_hover_text("Removes this guest, and renews the invitations.");
                    actions.extend(
                        button.named(&format!("remove {name}")).clicked().then_some(Action::Team(Request::Remove(*id))),
                    );
                }
                if team.circle.presences.get(id).is_some_and(|own| own.view.is_some()) {
                    let is_followed = self.followed == Some(*id);
                    let button =
                        ui.selectable_label(is_followed, icons::BINOCULARS).on_hover_text("Follows their view.");
                    button
                        .named(&format!("follow {name}"))
                        .clicked()
                        .then(|| self.followed = (!is_followed).then_some(*id));
                }
                let note = if is_you {
                    " (you)"
                } else if *access == Access::View {
                    " (views)"
                } else {
                    ""
                };
                let label = egui::Label::new(format!("{name}{note}")).truncate();
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.add(label).named(&format!("designer {name}"))
                });
            });
        });
    }

    fn chat(&mut self, ui: &mut Ui, team: &Team) {
        let area = egui::ScrollArea::vertical().id_salt("chat").min_scrolled_height(84.0).max_height(84.0);
        area.auto_shrink(false).stick_to_bottom(true).show(ui, |ui| {
            for news in &team.log {
                let (line, is_chat) = (news.to_string(), matches!(news, News::Chat(..)));
                ui.label(if is_chat { RichText::new(&line) } else { RichText::new(&line).small().weak() }).named(&line);
            }
        });
        let field = egui::TextEdit::singleline(&mut self.typed).hint_text("Say something").desired_width(f32::INFINITY);
        let field = ui.add_enabled(team.circle.is_connected, field.char_limit(500)).named("chat field");
        if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
            team.guest.say(&std::mem::take(&mut self.typed));
        }
    }
}

fn invite(ui: &mut Ui, host: &Host, actions: &mut Vec<Action>) {
    let menu = ui.menu_button("Invite…", |ui| {
        for (title, access) in
            [("Copy an invitation to edit", Access::Edit), ("Copy an invitation to view", Access::View)]
        {
            if ui.button(title).named(title).clicked() {
                ui.copy_text(host.invitation(access).to_string());
                actions.push(Action::Tell(Notice::Done(
                    "The invitation is on the clipboard. Whoever has it can join, so send it privately".into(),
                )));
            }
        }
    });
    menu.response.named("Invite");
}
