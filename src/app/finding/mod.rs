//! Recognition in the window: selecting a region, searching it, and finding all.

pub mod find_all;
pub mod pointing;
pub mod region;
pub mod search;

use bevy::prelude::*;

pub fn plugin(app: &mut App) {
    app.add_plugins((pointing::plugin, region::plugin, search::plugin, find_all::plugin));
}
