//! Recognition in the window: selecting a region, searching it, and finding all.

pub mod find_all;
pub mod region;
pub mod search;

use bevy::prelude::*;

pub fn plugin(app: &mut App) {
    app.add_plugins((region::plugin, search::plugin, find_all::plugin));
}
