//! Small meshes that the interface draws itself, far to near.

use bevy_egui::egui::{self, Painter, Pos2};

use super::theme;
use crate::feature::{Definition, Form, FormIndex};
use crate::geometry::{Aabb2, Frame, MeshTopology, NetSampling, SurfaceView, Triangle, Vec2, Vec3, corners};
use crate::{Command, Detail, FeatureType, Mesh, Model, Stamp};

#[derive(Default)]
pub struct Picture {
    points: Vec<Vec3>,
    normals: Vec<Vec3>,
    triangles: Vec<Triangle>,
}

/// A parallel projection onto a part of the screen.
#[derive(Clone, Copy)]
pub struct Lens {
    /// x to the right, and z towards the viewer.
    pub frame: Frame,
    pub centre: Pos2,
    /// Points of the screen for one unit.
    pub scale: f64,
}

impl Lens {
    pub fn screen(&self, point: Vec3) -> Pos2 {
        let seen = self.frame.local(point) * self.scale;
        self.centre + egui::vec2(seen.x as f32, -seen.y as f32)
    }
}

fn sheet(cells: u32, place: impl Fn(Vec2) -> Vec3) -> (Vec<Vec3>, Vec<Triangle>) {
    let mesh = crate::geometry::fixtures::sheet(cells, |x, y| place(Vec2::new(x, y)));
    (mesh.positions.clone(), mesh.triangles())
}

impl Picture {
    fn new((points, triangles): (Vec<Vec3>, Vec<Triangle>)) -> Self {
        let surface = MeshTopology::from_triangles(points.len(), triangles);
        let view = SurfaceView { surface: &surface, points: &points };
        let normal =
            |vertex: u32| Some(view.normal(vertex)).filter(|normal| *normal != Vec3::zeros()).unwrap_or(Vec3::z());
        Self { normals: (0..points.len() as u32).map(normal).collect(), triangles: surface.triangles, points }
    }

    pub fn of_form(form: &Form) -> Self {
        let (mut points, mut triangles) = (Vec::new(), Vec::new());
        for net in &form.nets {
            let (sampling, first) = (NetSampling::new(net, [24, 48]), points.len() as u32);
            sampling.sample(net, &mut Vec::new(), &mut points);
            triangles.extend(sampling.triangles().map(|triangle| triangle.map(|corner| corner + first)));
        }
        if form.stacking.is_none() {
            return Self::new((points, triangles));
        }
        let (index, area) = (FormIndex::new(form), Aabb2::of(points.iter().map(|point| point.xy())));
        let place = |fraction: Vec2| area.centre() + 0.52 * fraction.component_mul(&area.size());
        Self::new(sheet(90, |fraction| place(fraction).push(index.height(place(fraction)))))
    }

    /// The type as it would be placed on a barrel two units across, whatever its constraints say.
    pub fn on_curved_base(feature_type: &FeatureType) -> Option<Self> {
        let free =
            FeatureType::try_from(Definition { constraints: Vec::new(), ..feature_type.definition().clone() }).ok()?;
        let (points, triangles) = sheet(28, |at| at.push(-0.4 * at.x * at.x - 0.1 * at.y * at.y));
        let (mut model, size) = (Model::new(Mesh::from_parts(points, triangles)), free.size(&free.example()));
        let mut stamp = Stamp::new(&free, 1.5 * size.x / size.xy().max());
        stamp.set("tolerance", 0.03).ok()?;
        model.apply(&Command::Place { stamp: Box::new(stamp), at: model.locate([0.0; 3], None).ok()? }).ok()?;
        let mesh = model.to_mesh(Detail::Clean);
        Some(Self::new((mesh.positions.clone(), mesh.triangles())))
    }

    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// How far from the z-axis it reaches.
    pub fn reach(&self) -> f64 {
        self.points.iter().map(|point| point.xy().norm()).fold(0.01, f64::max).min(1e6)
    }

    pub fn paint(&self, painter: &Painter, lens: Lens) {
        let mut mesh = egui::Mesh::default();
        for (&point, &normal) in self.points.iter().zip(&self.normals) {
            mesh.colored_vertex(lens.screen(point), theme::clay(lens.frame.local_vector(normal)));
        }
        let nearness = |triangle: &Triangle| corners(&self.points, *triangle).iter().sum::<Vec3>().dot(&lens.frame.z);
        let mut order: Vec<(f64, Triangle)> =
            self.triangles.iter().map(|triangle| (nearness(triangle), *triangle)).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        mesh.indices = order.into_iter().flat_map(|(_, triangle)| triangle).collect();
        painter.add(mesh);
    }
}
