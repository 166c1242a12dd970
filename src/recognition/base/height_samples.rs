//! The patch as relief above a reference surface, with how far each part of it can be trusted.

use rayon::prelude::*;

use super::local_patch::{COLLAR, Patch};
use super::margin::Margin;
use super::recovery::Recovered;
use super::reference_surface::Reference;
use super::thin_plate;
use crate::geometry::{Along, AtMost, Grid, Vec2, Vec3, blend, corners, unit_normal};
use crate::recognition::numeric::kriging::Estimate;
use crate::recognition::numeric::polynomial::Prior;
use crate::recognition::numeric::statistics::{robust_scale, trust};

/// A wall that is steeper than this cosine and runs out of the selection is an edge of the object.
const EDGE: f64 = 0.64;
/// Triangles with a longer edge than this, in radii, are sampled inside as well as at their corners.
const LONG_EDGE: f64 = 0.3;

/// A point of the patch.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub point: Vec3,
    pub normal: Vec3,
    pub inset: f64,
    /// The vertex that it is, or is nearest to.
    pub vertex: u32,
}

#[derive(Debug)]
pub struct HeightSamples {
    pub patch: Patch,
    pub samples: Vec<Sample>,
    pub reference: Reference,
    /// For each vertex: its place on the reference, and its relief.
    pub flat: Vec<Vec3>,
    /// For each vertex: 1 on the base and the feature, down to 0 on edges and neighbouring features.
    pub trust: Vec<f64>,
    /// How far the margin strays from the reference.
    pub roughness: f64,
    pub margin: Margin,
    /// Whether the base is a CAD face: exactly flat, and taken to go on beyond its edges.
    pub is_cad: bool,
    /// The patch without its feature, if a footprint has given that. All else is then taken to lie on the reference.
    pub known_base: Option<Recovered>,
    prior: Prior,
}

impl HeightSamples {
    /// Estimates the base from the margin, as a polynomial of at most `degree`.
    pub fn new(patch: Patch, degree: usize) -> Self {
        let mut samples = samples_of(&patch);
        let margin = Margin::find(&patch, &samples);
        samples.retain(|sample| sample.inset > margin.outer);
        let mut plain: Vec<Vec3> =
            samples.iter().filter(|s| s.inset < margin.inner && s.normal.z > 0.2).map(|s| s.point).collect();
        plain = plain.iter().copied().at_most(400).collect();
        let slopes =
            samples.iter().filter(|s| s.inset < margin.inner).map(|s| s.normal.xy().norm() / s.normal.z.max(0.2));
        let prior = Prior { degree, slope: robust_scale(slopes) / 1.5 };
        let reference =
            Reference::fit_robustly(&plain, if margin.is_crest { Prior { degree: 1, ..prior } } else { prior });
        let roughness = robust_scale(plain.iter().map(|point| point.z - reference.height(point.xy())));

        let mut height_samples = Self {
            trust: Vec::new(),
            flat: Vec::new(),
            patch,
            samples,
            reference,
            roughness,
            margin,
            prior,
            is_cad: false,
            known_base: None,
        };
        if margin.is_crest {
            height_samples.reference.along = Along::Direction;
            if let Some(plate) = height_samples.plate() {
                height_samples.adopt_base(|place| plate.at(place));
            }
            height_samples.roughness =
                robust_scale(plain.iter().map(|point| point.z - height_samples.reference.height(point.xy())));
        }
        height_samples.measure();
        let scale = roughness.max(0.02 * height_samples.deepest_relief());
        let in_margin = |vertex: usize| height_samples.patch.insets[vertex] < margin.inner;
        height_samples.trust = (0..height_samples.flat.len())
            .map(|v| if in_margin(v) { trust(height_samples.flat[v].z, scale) } else { 1.0 })
            .collect();
        let insets = height_samples.patch.insets.clone();
        height_samples.distrust_edges(|vertex| insets[vertex] < margin.inner + 0.1);
        height_samples
    }

    /// For a patch that lies on a CAD face.
    pub fn of_cad_face(patch: Patch) -> Self {
        let prior = Prior { degree: 0, slope: 0.0 };
        Self {
            samples: Vec::new(),
            reference: Reference::fit(std::iter::empty(), 1.0, prior),
            flat: patch.points.clone(),
            trust: vec![1.0; patch.points.len()],
            roughness: robust_scale(std::iter::empty()),
            margin: Margin { outer: 0.0, inner: 0.1, is_crest: false },
            is_cad: true,
            known_base: None,
            patch,
            prior,
        }
    }

    /// For a feature whose base is `recovered` already, and whose relief alone is `flat`.
    pub fn of_known_base(patch: Patch, reference: Reference, flat: Vec<Vec3>, recovered: Recovered) -> Self {
        let (roughness, known_base) = (recovered.roughness, Some(recovered));
        Self { reference, flat, roughness, known_base, is_cad: false, ..Self::of_cad_face(patch) }
    }

    /// Whether the search need not estimate the base.
    pub fn has_base(&self) -> bool {
        self.is_cad || self.known_base.is_some()
    }

    /// Estimates the base again, now that the feature is roughly known. `base` gives the relief of the base that the search found,
    /// `is_clear` whether a place is well away from the feature, and `height` the feature's.
    pub fn revise(&mut self, base: impl Fn(Vec2) -> f64 + Sync, is_clear: impl Fn(Vec2) -> bool + Sync, height: f64) {
        let clear: Vec<bool> = self.flat.par_iter().with_min_len(256).map(|flat| is_clear(flat.xy())).collect();
        let misses: Vec<f64> = self.flat.par_iter().with_min_len(256).map(|flat| flat.z - base(flat.xy())).collect();
        let miss = |vertex: usize| misses[vertex];
        let usable = |vertex: &usize| {
            clear[*vertex] && self.patch.insets[*vertex] > self.margin.outer && self.trust[*vertex] > 0.0
        };
        let scale = robust_scale((0..clear.len()).filter(usable).map(miss)).max(0.02 * height.abs());
        self.trust =
            (0..clear.len()).map(|vertex| if clear[vertex] { trust(miss(vertex), scale) } else { 1.0 }).collect();

        // From the plain surface alone: the search's own base has taken on some of its type's misfit.
        if !self.margin.is_crest {
            let every = self.samples.len().div_ceil(1200).max(1);
            let is_plain = |sample: &&Sample| {
                let flat = self.reference.flatten(sample.point);
                (sample.inset < self.margin.inner || is_clear(flat.xy())) && self.trust_in(sample, flat) > 0.5
            };
            let plain: Vec<Vec3> =
                self.samples.iter().step_by(every).filter(is_plain).map(|sample| sample.point).collect();
            if plain.len() > 30 {
                self.reference =
                    Reference::fit(plain.into_iter().map(|point| (point, 1.0)), self.roughness, self.prior);
            }
        }
        self.measure();
        let outside: Vec<bool> = self.patch.insets.iter().map(|inset| *inset <= 0.0).collect();
        self.distrust_edges(|vertex| clear[vertex] || outside[vertex]);
    }

    /// Measures the relief again, along the normals of a base whose relief is `base`.
    pub fn rebase(&mut self, base: impl Fn(Vec2) -> f64) {
        let along = self.reference.along;
        self.adopt_base(base);
        self.reference.along = along;
        self.measure();
    }

    /// Makes the reference follow a base whose relief is `base`.
    fn adopt_base(&mut self, base: impl Fn(Vec2) -> f64) {
        let grid = Grid::covering(self.patch.bounds(), 150);
        let nodes = (0..grid.len()).map(|cell| grid.node(cell)).filter(|&node| self.patch.inset_at(node) > -0.05);
        let on_base: Vec<_> = nodes.map(|node| (self.reference.lift(node.push(base(node))), 1.0)).collect();
        self.reference = Reference::fit(on_base.into_iter(), self.roughness.min(1e-3), self.prior);
    }

    /// The relief of a thin plate across the margin.
    pub fn plate(&self) -> Option<Estimate> {
        let flatten = |vertex: usize| self.reference.flatten(self.patch.points[vertex]);
        let band = self.margin.outer.min(0.0) - 0.04..self.margin.inner.max(0.0) + 0.03;
        let vertices = (0..self.patch.points.len()).filter(|&vertex| self.patch.normals[vertex].z > 0.5);

        let in_band = vertices.clone().filter(|&vertex| band.contains(&self.patch.insets[vertex]));
        let margin: Vec<(Vec3, f64)> = in_band.map(|vertex| (flatten(vertex), self.patch.rise_at(vertex))).collect();
        let inside = vertices.filter(|&vertex| self.patch.insets[vertex] > band.end).map(flatten);
        thin_plate::span(&margin, inside.max_by(|a, b| a.z.abs().total_cmp(&b.z.abs()))?)
    }

    /// How far inside the feature's greatest possible outline a place with this `inset` lies.
    pub fn room(&self, inset: f64) -> f64 {
        inset - self.margin.outer.max(0.0)
    }

    /// How the base may still differ from the reference.
    pub fn prior(&self) -> Prior {
        if self.margin.is_crest { Prior { degree: 0, ..self.prior } } else { self.prior }
    }

    fn measure(&mut self) {
        // Normals cross at a distance of one over the curvature. Relief that deep is measured one way only.
        if self.deepest_relief() * self.reference.curvature(&self.patch.rim) > 0.3 {
            self.reference.along = Along::Direction;
        }
        self.flat =
            self.patch.points.par_iter().with_min_len(256).map(|&point| self.reference.flatten(point)).collect();
    }

    fn deepest_relief(&self) -> f64 {
        let inner = self.samples.iter().filter(|sample| sample.inset > 0.1 && sample.normal.z > 0.0);
        inner.map(|sample| (sample.point.z - self.reference.height(sample.point.xy())).abs()).fold(0.0, f64::max)
    }

    /// The cosine between `normal` and the reference's own normal at `place`.
    pub fn facing(&self, normal: Vec3, place: Vec2) -> f64 {
        normal.dot(&self.reference.point_and_normal(place).1)
    }

    /// Only `suspect` vertices are asked: a selection that nicks the feature must not lose all its walls.
    fn distrust_edges(&mut self, suspect: impl Fn(usize) -> bool) {
        let outside = (0..self.flat.len() as u32).filter(|&vertex| !self.patch.is_selected(vertex));
        let up = |vertex: u32| self.reference.point_and_normal(self.flat[vertex as usize].xy()).1;
        let is_edge = |vertex: u32| suspect(vertex as usize) && self.patch.view().is_steep(vertex, up(vertex), EDGE);
        for vertex in self.patch.surface.flood(outside, is_edge) {
            self.trust[vertex as usize] = 0.0;
        }
    }

    /// How far a sample can be trusted. One inside a large triangle does not share the doubts about its corners.
    pub fn trust_in(&self, sample: &Sample, flat: Vec3) -> f64 {
        let corner = sample.vertex as usize;
        let lies_on_base = self.patch.points[corner] != sample.point && flat.z.abs() < 3.0 * self.roughness;
        if lies_on_base { 1.0 } else { self.trust[corner] }
    }
}

/// The vertices, and a lattice on triangles too large for their corners to stand for them.
fn samples_of(patch: &Patch) -> Vec<Sample> {
    let at_vertex = |v: usize| Sample {
        point: patch.points[v],
        normal: patch.normals[v],
        inset: patch.insets[v],
        vertex: v as u32,
    };
    let mut samples: Vec<Sample> = (0..patch.points.len()).map(at_vertex).collect();
    let lattice = Grid::covering(patch.bounds().grown(COLLAR), 700);
    for &triangle in &patch.surface.triangles {
        let points = corners(&patch.points, triangle);
        let normal = unit_normal(points);
        if normal.z > 0.0 && (0..3).any(|k| (points[k] - points[(k + 1) % 3]).xy().norm() > LONG_EDGE) {
            lattice.draw(points.map(|point| lattice.in_cells(point.xy())), |_, weights| {
                let point = blend(points, weights);
                let vertex = triangle[Vec3::from(weights).imax()];
                samples.push(Sample { point, normal, inset: patch.inset_at(point.xy()), vertex });
            });
        }
    }
    samples.retain(|sample| sample.inset > -COLLAR && patch.is_seen(sample.vertex));
    samples
}
