//! The view: an orbit about a point of the model.

use bevy::camera::{ScalingMode, SubCameraView};
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::ClusterConfig;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
use bevy::render::view::NoIndirectDrawing;
use bevy_egui::egui::{self, Pos2, Rect};

use super::turntable::Turntable;
use crate::app::Phase;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::preferences::Remembered;
use crate::app::ui::widgets::theme;
use crate::geometry::{Frame, Vec3 as Point};
use crate::sharing::View;

/// The tangent of half the window's vertical field of view.
const HALF_FIELD: f64 = 0.25;
/// An orthographic view is picked as if from this many times as far away, which is right to a tenth of a pixel.
const FAR_AWAY: f64 = 2000.0;

/// The first view, from the front right and above. A flat part is seen from `STEEP` instead, since it shows little from the side.
const THREE_QUARTERS: Turntable = Turntable { yaw: 0.5, pitch: 0.45 };
const STEEP: f64 = 0.8;

/// In the model's own coordinates and in double precision, so that picking is exact far from the origin.
#[derive(Resource, Clone, Copy, Debug)]
pub struct Orbit {
    target: Point,
    distance: f64,
    table: Turntable,
    is_orthographic: bool,
    y_is_up: bool,
    /// The part of the window that the panels leave free. The view is centred on it.
    pub viewport: Rect,
    pub window: Rect,
}

impl Default for Orbit {
    fn default() -> Self {
        let whole = Rect::from_min_size(Pos2::ZERO, egui::vec2(1280.0, 800.0));
        Self {
            target: Point::zeros(),
            distance: 1.0,
            table: THREE_QUARTERS,
            is_orthographic: false,
            y_is_up: false,
            viewport: whole,
            window: whole,
        }
    }
}

impl Orbit {
    /// At the eye, with x to the right and z pointing back at the viewer.
    pub fn frame(&self) -> Frame {
        let back = self.model_from_upright(self.table.back());
        Frame {
            origin: self.target + back * (self.distance * self.remoteness()),
            x: self.model_from_upright(self.table.right()),
            z: back,
        }
    }

    /// From axes in which z is up and the front faces -y.
    pub fn model_from_upright(&self, way: Point) -> Point {
        if self.y_is_up { Point::new(way.x, way.z, -way.y) } else { way }
    }

    fn remoteness(&self) -> f64 {
        if self.is_orthographic { FAR_AWAY } else { 1.0 }
    }

    /// Looks at the same point from this unit direction.
    pub fn look_from(&mut self, way: Point) {
        let [x, y, z] = [0, 1, 2].map(|axis| way.dot(&self.model_from_upright(Point::ith(axis, 1.0))));
        (self.table.yaw, self.table.pitch) =
            (if x.hypot(y) < 1e-9 { 0.0 } else { x.atan2(-y) }, z.clamp(-1.0, 1.0).asin());
    }

    pub fn view(&self) -> View {
        View { target: self.target.into(), back: (self.frame().z * self.distance).into(), yaw: self.table.yaw }
    }

    /// Takes another designer's view of a model of this radius.
    pub fn take_view(&mut self, view: View, radius: f64) {
        let back = Point::from(view.back);
        back.try_normalize(0.0).into_iter().for_each(|way| self.look_from(way));
        self.table.yaw = if self.table.pitch.cos() < 1e-6 { view.yaw } else { self.table.yaw };
        (self.target, self.distance) = (view.target.into(), back.norm().clamp(2e-3 * radius, 60.0 * radius));
    }

    pub fn eye(&self) -> Point {
        self.frame().origin
    }

    /// Screen points for each unit across, at a distance of one.
    fn focal_length(&self) -> f64 {
        0.5 * f64::from(self.window.height()) * self.remoteness() / HALF_FIELD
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

    /// The model's point `about` stays where it is on the screen.
    pub fn turn(&mut self, drag: egui::Vec2, about: Option<Point>) {
        let (limit, about) = (std::f64::consts::FRAC_PI_2, about.unwrap_or(self.target));
        let offset = self.frame().local_vector(self.target - about);
        self.table.turn(drag, -limit..=limit);
        self.target = about + self.frame().world_vector(offset);
    }

    pub fn pan(&mut self, drag: egui::Vec2) {
        let shift = Point::new(f64::from(-drag.x), f64::from(drag.y), 0.0) * self.units_per_point(self.target);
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
        self.eye() + self.sight(cursor) * (self.distance * self.remoteness())
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Orbit>().add_systems(Startup, spawn);
    app.add_systems(Update, (follow_preferences, aim, place_camera).chain().in_set(Phase::Follow));
}

fn spawn(mut commands: Commands, adapter: Option<Res<RenderAdapterInfo>>) {
    // Multisampling halves the frame rate of a software renderer.
    let is_software = adapter.is_some_and(|adapter| format!("{:?}", adapter.device_type) == "Cpu");
    commands.spawn((
        (Camera3d::default(), DepthPrepass),
        if is_software { Msaa::Off } else { Msaa::Sample4 },
        (Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single, NoIndirectDrawing),
    ));
}

fn follow_preferences(remembered: Res<Remembered>, mut orbit: ResMut<Orbit>, mut backdrop: ResMut<ClearColor>) {
    (orbit.is_orthographic, orbit.y_is_up) = (remembered.orthographic, remembered.y_is_up);
    backdrop.0 = super::materials::colour(theme::palette(remembered.light_theme).backdrop);
}

fn aim(mut actions: MessageReader<Action>, surface: Single<&EmbeddingSurface>, mut orbit: ResMut<Orbit>) {
    let per_unit =
        orbit.focal_length() / orbit.remoteness() / (0.5 * f64::from(orbit.viewport.size().min_elem())).max(50.0);
    for action in actions.read() {
        match *action {
            Action::FrameAll => (orbit.target, orbit.distance) = (surface.centre, 1.05 * surface.radius * per_unit),
            Action::Opened => {
                let aabb = surface.model.aabb();
                let (size, up) = (aabb.high - aabb.low, orbit.model_from_upright(Point::z()));
                let is_flat = size.dot(&up).abs() < 0.3 * size.max();
                orbit.table = if is_flat { Turntable { pitch: STEEP, ..THREE_QUARTERS } } else { THREE_QUARTERS };
            }
            Action::Frame(centre, radius) => (orbit.target, orbit.distance) = (centre, 1.6 * radius * per_unit),
            Action::LookAt(Frame { origin, z, .. }, size) => {
                (orbit.target, orbit.distance) = (origin, (2.5 * size).min(surface.radius) * per_unit);
                let yaw = orbit.table.yaw;
                orbit.look_from(z);
                // A little from the side, or no depth would show.
                orbit.table.yaw = if orbit.table.pitch.cos() < 0.2 { yaw } else { orbit.table.yaw + 0.2 };
                orbit.table.pitch = orbit.table.pitch.clamp(-1.25, 1.25);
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
    *transform = Transform::from_translation(surface.scene_from_model()(orbit.target + frame.z * orbit.distance))
        .looking_to(-back, up);

    // One camera draws the whole window, shifted so that its axis passes through the middle of the viewport.
    let size = UVec2::new(orbit.window.width() as u32, orbit.window.height() as u32).max(UVec2::ONE);
    let shift = orbit.window.center() - orbit.viewport.center();
    camera.sub_camera_view = Some(SubCameraView { full_size: size, offset: Vec2::new(shift.x, shift.y), size });
    let distance = (orbit.distance / surface.radius) as f32;
    *projection = if orbit.is_orthographic {
        let scaling_mode = ScalingMode::FixedVertical { viewport_height: 2.0 * HALF_FIELD as f32 * distance };
        // A new feature may stand well out of the scan.
        let far = transform.translation.length() + 4.0;
        Projection::Orthographic(OrthographicProjection {
            scaling_mode,
            near: -far,
            far,
            ..OrthographicProjection::default_3d()
        })
    } else {
        let (fov, near) = (2.0 * HALF_FIELD.atan() as f32, 0.01 * distance);
        Projection::Perspective(PerspectiveProjection {
            fov,
            near,
            near_clip_plane: Vec4::new(0.0, 0.0, -1.0, -near),
            ..default()
        })
    };
}
