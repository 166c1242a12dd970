//! Triangles or dots for the renderer, with what the look needs at each vertex.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::pictures::MOST_PICTURES;
use super::update::Style;
use crate::files::{Appearance, Look, Paint};
use crate::geometry::{Frame, Vec3 as Point};
use crate::model::{HostSurface, Shape};
use crate::recognition::ReliefMap;

/// The place of each corner within its triangle.
const CORNERS: [[f32; 2]; 3] = [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]];
/// A dot's radius, as a fraction of the mean distance to its neighbours. Dots this large just hide the far side.
const DOT: f64 = 0.62;

pub struct Mesher<'a> {
    pub base: &'a HostSurface,
    pub style: Style,
    pub relief: Option<&'a ReliefMap>,
    pub appearance: Option<&'a Appearance>,
    /// What a deviation is measured from.
    pub ideal: Option<&'a Shape>,
    pub scene_from_model: &'a (dyn Fn(Point) -> Vec3 + Sync),
}

#[derive(Default)]
struct Vertices {
    positions: Vec<Vec3>,
    normals: Vec<[f32; 3]>,
    /// Or the place in a picture.
    heights: Vec<[f32; 2]>,
    colours: Vec<[f32; 4]>,
    corners: Vec<[f32; 2]>,
}

/// What the look shows at a vertex.
#[derive(Clone, Copy, Default)]
struct Value {
    height: f64,
    paint: Option<Paint>,
}

impl Value {
    /// The place in the picture, and the colour with the picture's number.
    fn painted(&self) -> ([f32; 2], [f32; 4]) {
        self.paint.map_or(([0.0; 2], [0.7, 0.7, 0.7, 0.0]), |Paint { colour: [red, green, blue], picture, uv }| {
            (uv, [red, green, blue, picture.filter(|&own| own < MOST_PICTURES).map_or(0.0, |own| own as f32 + 1.0)])
        })
    }
}

/// Triangles that are not lit.
pub fn plain_mesh(positions: Vec<Vec3>) -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
}

impl Mesher<'_> {
    /// With `strays`, it has a dot for each point of a cloud that is on no triangle.
    pub fn mesh(&self, host: &HostSurface, triangles: impl Iterator<Item = u32>, with_strays: bool) -> Mesh {
        let (view, deviations) = (host.view(), self.ideal.map(|ideal| ideal.heights_of(host)).unwrap_or_default());
        let height = |vertex: u32, normal: Point| match self.style.look {
            Look::Relief => self.relief_at(host, vertex, normal),
            _ => deviations.get(vertex as usize).copied().unwrap_or(0.0),
        };
        // One vertex to begin with, since no mesh may be empty.
        let (mut vertices, mut indices) = (Vertices::default(), vec![0; 3]);
        self.push(&mut vertices, Point::zeros(), Point::z(), Value::default(), 0);
        let mut known: FxHashMap<(u32, [u32; 3], [i32; 4]), u32> = FxHashMap::default();
        for triangle in triangles {
            let paints =
                self.appearance.map(|own| self.base.sources_of(host, triangle).map(|at| own.at(&host.scan.mesh, at)));
            for (corner, vertex) in view.triangle(triangle).into_iter().enumerate() {
                let paint = paints.map(|all| all[corner]);
                if !self.style.is_dotted {
                    let normal = self.normal(host, vertex, view.facing(triangle));
                    let corner = if self.style.look == Look::Wireframe { corner } else { 0 };
                    // Triangles share a vertex unless a seam runs through it.
                    let ([u, v], [red, green, blue, picture]) = Value { height: 0.0, paint }.painted();
                    let seam = [1e5 * u, 1e5 * v, 1e3 * (red + 7.0 * green + 49.0 * blue), picture + corner as f32];
                    let key =
                        (vertex, normal.cast::<f32>().map(f32::to_bits).into(), seam.map(|own| own.round() as i32));
                    let value = || Value { height: height(vertex, normal), paint };
                    let new = || self.push(&mut vertices, view.point(vertex), normal, value(), corner);
                    indices.push(*known.entry(key).or_insert_with(new));
                } else if view.surface.fan(vertex)[0] == triangle {
                    let (point, normal) = (view.point(vertex), view.normal(vertex));
                    let spacing: f64 =
                        view.surface.neighbours(vertex).map(|other| (view.point(other) - point).norm()).sum();
                    let radius = DOT * spacing / (2 * view.surface.fan(vertex).len()) as f64;
                    indices.extend(self.dot(
                        &mut vertices,
                        Frame::facing(point, normal),
                        radius,
                        Value { height: height(vertex, normal), paint },
                    ));
                }
            }
        }
        for point in (with_strays && self.style.is_dotted).then(|| strays(host)).into_iter().flatten() {
            // It has no side that it faces, so it is three dots at right angles.
            let crossed = [Point::x(), Point::y(), Point::z()].map(|axis| Frame::facing(point, axis));
            indices.extend(
                crossed
                    .into_iter()
                    .flat_map(|plane| self.dot(&mut vertices, plane, 1.5e-3 * host.diagonal, Value::default())),
            );
        }
        let mut mesh = plain_mesh(vertices.positions).with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vertices.normals);
        for (attribute, values) in [(Mesh::ATTRIBUTE_UV_0, vertices.heights), (Mesh::ATTRIBUTE_UV_1, vertices.corners)]
        {
            (!values.is_empty()).then(|| mesh.insert_attribute(attribute, values));
        }
        (!vertices.colours.is_empty()).then(|| mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, vertices.colours));
        mesh.with_inserted_indices(Indices::U32(indices))
    }

    fn push(&self, vertices: &mut Vertices, point: Point, normal: Point, value: Value, corner: usize) -> u32 {
        let Style { look, is_dotted } = self.style;
        vertices.positions.push((self.scene_from_model)(point));
        vertices.normals.push(normal.cast::<f32>().into());
        vertices.heights.extend(matches!(look, Look::Relief | Look::Deviation).then_some([value.height as f32, 0.0]));
        if look == Look::Colour {
            let (uv, colour) = value.painted();
            vertices.heights.push(uv);
            vertices.colours.push(colour);
        }
        vertices.corners.extend((is_dotted || look == Look::Wireframe).then_some(CORNERS[corner]));
        vertices.positions.len() as u32 - 1
    }

    /// A triangle round a disc, which the shader cuts out.
    fn dot(&self, vertices: &mut Vertices, plane: Frame, radius: f64, value: Value) -> [u32; 3] {
        [0, 1, 2].map(|corner| {
            let tip = plane.origin + plane.turned(120.0 * corner as f64).x * (2.0 * radius);
            self.push(vertices, tip, plane.z, value, corner)
        })
    }

    /// Round a piece, the normals are those of the base next to it.
    fn normal(&self, host: &HostSurface, vertex: u32, facing: Point) -> Point {
        let origin = host.raised.as_ref().map(|raised| raised.origins[vertex as usize]);
        match origin.filter(|origin| origin.is_shared).and_then(|origin| origin.vertex) {
            Some(own) => self.base.view().shading_normal(own, facing),
            None => host.view().shading_normal(vertex, facing),
        }
    }

    fn relief_at(&self, host: &HostSurface, vertex: u32, normal: Point) -> f64 {
        let (point, foot) = (host.view().point(vertex), host.flattened().point(vertex));
        let up = if point == foot { normal } else { host.flattened().normal(vertex) };
        self.relief.map_or(0.0, |relief| relief.at(foot, up)) + (point - foot).dot(&up)
    }
}

/// The points of a cloud that are on no triangle and move with none that is.
fn strays(base: &HostSurface) -> impl Iterator<Item = Point> {
    let clouds = base.scan.mesh.attributes.cloud.iter();
    let followers: FixedBitSet = clouds.flat_map(|cloud| &cloud.followers).map(|(own, _)| *own as usize).collect();
    let is_stray = move |&vertex: &u32| base.surface.fan(vertex).is_empty() && !followers.contains(vertex as usize);
    (0..base.points.len() as u32).filter(is_stray).map(|vertex| base.view().point(vertex))
}
