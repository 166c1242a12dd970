//! Two corrections to how `bevy_egui` passes on the modifier keys.

use bevy::prelude::*;
use bevy_egui::egui::{Event, Key, Modifiers};
use bevy_egui::{EguiClipboard, EguiInput, EguiPreUpdateSet};

pub fn plugin(app: &mut App) {
    let corrections = (drop_unchanged, restore_released);
    app.add_systems(PreUpdate, corrections.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass));
}

/// They are reported in every frame, and egui answers any event with another frame, so the loop would never sleep.
fn drop_unchanged(mut input: Single<&mut EguiInput>, mut known: Local<Modifiers>) {
    input.events.retain(|event| match event {
        Event::ModifiersChanged(now) => std::mem::replace(&mut *known, *now) != *now,
        _ => true,
    });
}

/// Keys get the modifiers as they are at the end of the frame, so a shortcut typed within one slow frame would lose them.
fn restore_released(
    mut input: Single<&mut EguiInput>,
    keys: Res<ButtonInput<KeyCode>>,
    mut clipboard: ResMut<EguiClipboard>,
) {
    let is_mac = cfg!(target_os = "macos");
    let command =
        if is_mac { [KeyCode::SuperLeft, KeyCode::SuperRight] } else { [KeyCode::ControlLeft, KeyCode::ControlRight] };
    let (command, shift) =
        (keys.any_just_released(command), keys.any_just_released([KeyCode::ShiftLeft, KeyCode::ShiftRight]));
    input.events.retain(|event| !(command && matches!(event, Event::Text(_))));
    for event in &mut input.events {
        if let Event::Key { modifiers, .. } | Event::PointerButton { modifiers, .. } = event {
            *modifiers |=
                Modifiers { ctrl: command && !is_mac, mac_cmd: command && is_mac, command, shift, alt: false };
        }
    }
    let of_clipboard = |event: &Event| match event {
        Event::Key { key: Key::C, pressed: true, .. } => Some(Event::Copy),
        Event::Key { key: Key::X, pressed: true, .. } => Some(Event::Cut),
        Event::Key { key: Key::V, pressed: true, .. } => clipboard.get_text().map(Event::Paste),
        _ => None,
    };
    let missed = Vec::from_iter(input.events.iter().filter(|_| command).filter_map(of_clipboard));
    input.events.extend(missed);
}
