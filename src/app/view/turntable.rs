//! How both the model and a type are turned and zoomed by the mouse.

use std::ops::RangeInclusive;

use bevy_egui::egui;

use crate::geometry::Vec3 as Point;

/// A drag across a usual viewport goes once round.
const RADIANS_A_POINT: f64 = 0.008;
/// The zoom of one notch of the wheel.
pub const NOTCH: f64 = 1.15;

/// A way of looking, in axes in which z is up and the front faces -y.
#[derive(Clone, Copy, Debug)]
pub struct Turntable {
    pub yaw: f64,
    pub pitch: f64,
}

impl Turntable {
    pub fn right(self) -> Point {
        Point::new(self.yaw.cos(), self.yaw.sin(), 0.0)
    }

    /// Towards the viewer.
    pub fn back(self) -> Point {
        Point::new(self.yaw.sin(), -self.yaw.cos(), 0.0) * self.pitch.cos() + Point::z() * self.pitch.sin()
    }

    pub fn turn(&mut self, drag: egui::Vec2, pitches: RangeInclusive<f64>) {
        self.yaw -= f64::from(drag.x) * RADIANS_A_POINT;
        self.pitch = (self.pitch + f64::from(drag.y) * RADIANS_A_POINT).clamp(*pitches.start(), *pitches.end());
    }
}
