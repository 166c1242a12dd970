//! The view: an orbit about a point of the model, with z up.

use bevy::camera::SubCameraView;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::ClusterConfig;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
use bevy::render::view::NoIndirectDrawing;
use bevy_egui::egui::{self, Pos2, Rect};

use super::Phase;
use super::action::Action;
use super::document::EmbeddingSurface;
use super::ui::theme;
use crate::geometry::{Frame, Vec3 as Point};

/// The tangent of half the window's vertical field of view.
const HALF_FIELD: f64 = 0.25;

/// In the model's own coordinates and in double precision, so that picking is exact far from the origin.
#[derive(Resource, Clone, Copy, Debug)]
pub struct Orbit {
    target: Point,
    distance: f64,
    yaw: f64,
    pitch: f64,
    /// The part of the window that the panels leave free. The view is centred on it.
    pub viewport: Rect,
    pub window: Rect,
}

impl Default for Orbit {
    fn default() -> Self {
        let whole = Rect::from_min_size(Pos2::ZERO, egui::vec2(1280.0, 800.0));
        Self { target: Point::zeros(), distance: 1.0, yaw: 0.25, pitch: 0.18, viewport: whole, window: whole }
    }
}

impl Orbit {
    /// At the eye, with x to the right and z pointing back at the viewer.
    pub fn frame(&self) -> Frame {
        let (right, level) =
            (Point::new(self.yaw.cos(), self.yaw.sin(), 0.0), Point::new(self.yaw.sin(), -self.yaw.cos(), 0.0));
        let back = level * self.pitch.cos() + Point::z() * self.pitch.sin();
        Frame { origin: self.target + back * self.distance, x: right, z: back }
    }

    pub fn eye(&self) -> Point {
        self.frame().origin
    }

    /// Screen points for each unit across, at a distance of one.
    fn focal_length(&self) -> f64 {
        0.5 * f64::from(self.window.height()) / HALF_FIELD
    }

    /// How much of the model one point of the screen spans, as far away as `point`.
    pub fn units_per_point(&self, point: Point) -> f64 {
        (point - self.eye()).norm() / self.focal_length()
    }

    /// The direction from the eye through a point of the screen, one unit deep.
    pub fn sight(&self, through: Pos2) -> Point {
        let offset = through - self.viewport.center();
        self.frame().world_vector(
            Point::new(f64::from(offset.x), f64::from(-offset.y), -self.focal_length()) / self.focal_length(),
        )
    }

    pub fn screen_from_model(&self) -> impl Fn(Point) -> Option<Pos2> + use<> {
        let (frame, focal_length, centre) = (self.frame(), self.focal_length(), self.viewport.center());
        move |point| {
            let seen = frame.local(point);
            let scale = focal_length / -seen.z;
            (seen.z < 0.0).then(|| centre + egui::vec2((seen.x * scale) as f32, (-seen.y * scale) as f32))
        }
    }

    pub fn turn(&mut self, drag: egui::Vec2) {
        let limit = std::f64::consts::FRAC_PI_2;
        self.yaw -= f64::from(drag.x) * 0.008;
        self.pitch = (self.pitch + f64::from(drag.y) * 0.008).clamp(-limit, limit);
    }

    pub fn pan(&mut self, drag: egui::Vec2) {
        let shift = Point::new(f64::from(-drag.x), f64::from(drag.y), 0.0) * self.distance / self.focal_length();
        self.target += self.frame().world_vector(shift);
    }

    /// Comes nearer by `factor`, keeping the model's point `about` where it is on the screen.
    pub fn zoom(&mut self, factor: f64, about: Point, radius: f64) {
        let distance = (self.distance / factor).clamp(2e-3 * radius, 60.0 * radius);
        self.target = about + (self.target - about) * (distance / self.distance);
        self.distance = distance;
    }

    /// The point under `cursor` that is as deep as the orbit's own centre.
    pub fn level_with_target(&self, cursor: Pos2) -> Point {
        self.eye() + self.sight(cursor) * self.distance
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Orbit>().add_systems(Startup, spawn);
    app.add_systems(Update, (aim, place_camera).chain().in_set(Phase::Follow));
}

fn spawn(mut commands: Commands, adapter: Option<Res<RenderAdapterInfo>>) {
    // Multisampling halves the frame rate of a software renderer.
    let is_software = adapter.is_some_and(|adapter| format!("{:?}", adapter.device_type) == "Cpu");
    let [red, green, blue, _] = theme::BACKDROP.to_array();
    commands.spawn((
        Camera3d::default(),
        Camera { clear_color: ClearColorConfig::Custom(Color::srgb_u8(red, green, blue)), ..default() },
        if is_software { Msaa::Off } else { Msaa::Sample4 },
        (Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single, NoIndirectDrawing),
    ));
}

fn aim(mut actions: MessageReader<Action>, surface: Single<&EmbeddingSurface>, mut orbit: ResMut<Orbit>) {
    let per_unit = orbit.focal_length() / (0.5 * f64::from(orbit.viewport.size().min_elem())).max(50.0);
    for action in actions.read() {
        match *action {
            Action::FrameAll => (orbit.target, orbit.distance) = (surface.centre, 1.05 * surface.radius * per_unit),
            Action::LookAt(Frame { origin, z, .. }, size) => {
                (orbit.target, orbit.distance) = (origin, (2.5 * size).min(surface.radius) * per_unit);
                // A little from the side, or no depth would show.
                orbit.yaw = if z.xy().norm() < 0.2 { orbit.yaw } else { z.x.atan2(-z.y) + 0.2 };
                orbit.pitch = z.z.clamp(-1.0, 1.0).asin().clamp(-1.25, 1.25);
            }
            _ => {}
        }
    }
}

fn place_camera(
    orbit: Res<Orbit>,
    surface: Single<&EmbeddingSurface>,
    camera: Single<(&mut Camera, &mut Transform, &mut Projection)>,
) {
    let (mut camera, mut transform, mut projection) = camera.into_inner();
    let frame = orbit.frame();
    let [back, up] = [frame.z, frame.z.cross(&frame.x)].map(|axis| Vec3::from_array(axis.cast::<f32>().into()));
    *transform = Transform::from_translation(surface.scene_from_model(frame.origin)).looking_to(-back, up);

    // One camera draws the whole window, shifted so that its axis passes through the middle of the viewport.
    let size = UVec2::new(orbit.window.width() as u32, orbit.window.height() as u32).max(UVec2::ONE);
    let shift = orbit.window.center() - orbit.viewport.center();
    camera.sub_camera_view = Some(SubCameraView { full_size: size, offset: Vec2::new(shift.x, shift.y), size });
    if let Projection::Perspective(perspective) = &mut *projection {
        perspective.fov = 2.0 * HALF_FIELD.atan() as f32;
        perspective.near = (0.01 * orbit.distance / surface.radius) as f32;
        perspective.near_clip_plane = Vec4::new(0.0, 0.0, -1.0, -perspective.near);
    }
}
