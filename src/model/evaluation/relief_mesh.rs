//! A feature's shape as triangles over its chart.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::gaps::Spanning;
use crate::feature::{Form, Overlap, Stacking};
use crate::geometry::{
    Aabb2, Net, NetSampling, Triangle, TriangleIndex, Vec2, Vec3, area_vector, blend, corners, cross, edges_of,
};
use crate::model::{Instance, ScanDetail};

/// The fraction of a feature's tolerance that its own triangles may use. The rest is for following the base.
pub const OWN_FRACTION: f64 = 0.6;

/// One sheet for the scan's triangles, or one for each net of an ideal form.
#[derive(Debug)]
pub struct ReliefMesh {
    pub sheets: Vec<Sheet>,
    pub bounds: Aabb2,
    stacking: Option<Arc<Stacking>>,
}

#[derive(Debug)]
pub struct Sheet {
    /// Where its vertices stand on the chart.
    pub feet: TriangleIndex,
    /// How far each moves across the chart and up from it.
    pub offsets: Vec<Vec3>,
    /// The farthest that one may be moved to save a sliver.
    pub loosest: f64,
    /// If it is a grid, the step in number across a square. Either diagonal will do, so none is a wire.
    pub diagonal: u32,
    /// The surface that it was sampled from, if there is one.
    pub exact: Option<(Net, NetSampling)>,
    /// Round that surface's first row.
    pub spine: Aabb2,
}

/// The edges of a sheet that must become edges of the mesh.
#[derive(Debug, Default)]
pub struct Wires {
    pub rim: Vec<[u32; 2]>,
    /// Those along which it bends.
    pub inner: Vec<[u32; 2]>,
}

/// Feature space on a chart whose axes are the feature's own.
#[derive(Clone, Copy, Debug)]
pub struct ChartPlacement {
    pub centre: Vec2,
    pub is_mirrored: bool,
}

impl ChartPlacement {
    fn scale(&self) -> Vec3 {
        Vec3::new(if self.is_mirrored { -1.0 } else { 1.0 }, 1.0, 1.0)
    }

    pub fn chart_from_feature(&self, point: Vec3) -> Vec3 {
        point.component_mul(&self.scale()) + self.centre.push(0.0)
    }

    pub fn feature_from_chart(&self, place: Vec2) -> Vec2 {
        (place - self.centre).component_mul(&self.scale().xy())
    }
}

impl ReliefMesh {
    /// The scan's triangles while they still fit, and otherwise the `ideal` ones. They no longer fit once a parameter has
    /// changed that `is_fixed`. Its bounds do not depend on the feature's height, so that a chart serves for every height.
    pub fn scanned_or(
        feature: &Instance,
        placement: ChartPlacement,
        is_fixed: impl Fn(usize) -> bool,
        ideal: impl FnOnce() -> Self,
    ) -> Self {
        let still_fits = |scan: &&Arc<ScanDetail>| {
            feature.options.detail > 0.0
                && scan.guide.as_ref() == feature.kind.guide()
                && (0..scan.values.len()).all(|k| !is_fixed(k) || scan.values[k] == feature.values[k])
        };
        match feature.scan.as_ref().filter(still_fits) {
            Some(scan) => Self::scanned(feature, scan, placement, ideal),
            None => ideal(),
        }
    }

    pub fn of_sheet(sheet: Sheet, bounds: Aabb2) -> Self {
        Self { sheets: vec![sheet], bounds, stacking: None }
    }

    fn scanned(feature: &Instance, scan: &ScanDetail, placement: ChartPlacement, ideal: impl FnOnce() -> Self) -> Self {
        let displaced = scan.displaced_elsewhere(&feature.feature_type, &feature.values, feature.options.detail);
        let mut feet: Vec<Vec2> =
            displaced.iter().map(|point| placement.chart_from_feature(point.foot.push(0.0)).xy()).collect();
        let mut offsets: Vec<Vec3> = displaced
            .iter()
            .map(|point| (point.tip - point.foot.push(0.0)).component_mul(&placement.scale()))
            .collect();
        // The face round a CAD feature may be far larger than it.
        let least = 1e-6 * feature.size().z.abs();
        let is_raised = |&triangle: &Triangle| corners(&offsets, triangle).iter().any(|offset| offset.z.abs() >= least);
        let mut triangles: Vec<Triangle> =
            scan.triangles.iter().copied().filter(|t| !scan.is_cad || is_raised(t)).collect();
        let ideal = || {
            let designed = ideal();
            move |place: Vec2| designed.at(place, true).map_or(0.0, |(offset, _)| offset.z)
        };
        let spanning = Spanning { feet: &mut feet, offsets: &mut offsets, triangles: &mut triangles };
        spanning.close(scan.borders(), 0.1 * feature.size().z.abs(), ideal);
        let bounds = Aabb2::of(triangles.iter().flat_map(|&triangle| corners(&feet, triangle)));
        let bounds = bounds.grown(1e-3 * bounds.size().min());
        Self::of_sheet(Sheet::new(TriangleIndex::new(feet, triangles), offsets), bounds)
    }

    pub fn of_form(form: Form, placement: ChartPlacement, tolerance: f64) -> Self {
        let mut form = form.scaled(placement.scale());
        let points = form.nets.iter_mut().flat_map(|net| &mut net.points);
        points.for_each(|point| *point += placement.centre.push(0.0).push(0.0) * point.w);
        let (middle, size) =
            Form { nets: form.nets.clone(), stacking: None }.measure_with(&Form::measuring(&form.nets));
        let sheet = |net: Net| {
            let (sampling, mut points) = (NetSampling::to_tolerance(&net, tolerance), Vec::new());
            sampling.sample(&net, &mut Vec::new(), &mut points);
            let spine = Aabb2::of(points[..sampling.width()].iter().map(|point| point.xy()));
            let feet =
                TriangleIndex::new(points.iter().map(|point| point.xy()).collect(), sampling.triangles().collect());
            Sheet {
                feet,
                offsets: points.iter().map(|point| Vec3::z() * point.z).collect(),
                loosest: f64::INFINITY,
                diagonal: 0,
                exact: Some((net, sampling)),
                spine,
            }
        };
        let half = 0.505 * size.xy();
        Self {
            stacking: form.stacking,
            sheets: form.nets.into_iter().map(sheet).collect(),
            bounds: Aabb2 { low: middle.xy() - half, high: middle.xy() + half },
        }
    }

    /// The offset at `place` on the sheet that is farthest from the base there, and which sheet that is.
    /// It is read off the exact surface if asked for, and otherwise off the triangles.
    pub fn at(&self, place: Vec2, is_exact: bool) -> Option<(Vec3, usize)> {
        let sheets = self.sheets.iter().enumerate().take_while(|_| self.bounds.contains(place));
        let offsets = sheets.filter_map(|(index, sheet)| Some((sheet.at(place, is_exact)?, index)));
        let Some(stacking) = &self.stacking else { return offsets.max_by(|a, b| a.0.z.abs().total_cmp(&b.0.z.abs())) };
        let mut heights = vec![0.0; self.sheets.len()];
        offsets.for_each(|(offset, sheet)| heights[sheet] = offset.z);
        let (mut height, mut tallest) = (0.0, 0);
        stacking.shares(&heights, |sheet, fraction| {
            height += fraction * heights[sheet];
            tallest = if stacking.rule == Overlap::Maximum && heights[sheet].abs() > heights[tallest].abs() {
                sheet
            } else {
                tallest
            };
        });
        Some((Vec3::z() * height, tallest))
    }
}

impl Sheet {
    pub fn new(feet: TriangleIndex, offsets: Vec<Vec3>) -> Self {
        Self { feet, offsets, loosest: f64::INFINITY, diagonal: 0, exact: None, spine: Aabb2::of([]) }
    }

    fn at(&self, place: Vec2, is_exact: bool) -> Option<Vec3> {
        let Some((triangle, weights)) = self.feet.locate(place) else { return self.on_spine(place) };
        let faceted = blend(corners(&self.offsets, triangle), weights);
        let Some((net, sampling)) = self.exact.as_ref().filter(|_| is_exact) else { return Some(faceted) };
        // The same parameters give a point of the net close by, and its tangent plane does the rest.
        let (point, [du, dv]) = net.point_and_tangents(blend(triangle.map(|k| sampling.uv(k as usize)), weights));
        let normal = du.cross(&dv);
        let rise =
            if normal.z.abs() > 0.05 * normal.norm() { normal.xy().dot(&(point.xy() - place)) / normal.z } else { 0.0 };
        Some(Vec3::z() * (point.z + rise))
    }

    /// The two sides of a closed net meet along its first row. Where that curves, their chords leave slits.
    fn on_spine(&self, place: Vec2) -> Option<Vec3> {
        let (_, sampling) = self.exact.as_ref().filter(|_| self.spine.contains(place))?;
        let near = |k: u32| {
            let (from, chord) = (self.foot(k), self.foot(k + 1) - self.foot(k));
            let fraction = (place - from).dot(&chord) / chord.norm_squared();
            let is_near =
                (0.0..=1.0).contains(&fraction) && (from + chord * fraction - place).norm() < 0.05 * chord.norm();
            is_near.then(|| self.offsets[k as usize].lerp(&self.offsets[k as usize + 1], fraction))
        };
        (0..sampling.width() as u32 - 1).find_map(near)
    }

    pub fn foot(&self, vertex: u32) -> Vec2 {
        self.feet.points()[vertex as usize]
    }

    pub fn wires(&self) -> Wires {
        let tips: Vec<Vec3> =
            self.feet.points().iter().zip(&self.offsets).map(|(foot, offset)| foot.push(0.0) + offset).collect();
        let mut waiting: FxHashMap<[u32; 2], Option<Vec3>> = FxHashMap::default();
        let mut wires = Wires::default();
        for &triangle in self.feet.triangles() {
            let normal =
                self.least_altitude(triangle).and_then(|_| area_vector(corners(&tips, triangle)).try_normalize(0.0));
            for [from, to] in edges_of(triangle) {
                let Some(other) = waiting.remove(&[to, from]) else {
                    waiting.insert([from, to], normal);
                    continue;
                };
                let is_sliding = [from, to].iter().any(|&end| {
                    self.offsets[end as usize].xy().norm() > 1e-3 * (self.foot(from) - self.foot(to)).norm()
                });
                let is_bent = normal.zip(other).is_some_and(|(normal, other)| (normal - other).norm() > 1e-6);
                wires.inner.extend((is_bent && from.abs_diff(to) != self.diagonal || is_sliding).then_some([from, to]));
            }
        }
        let mut open: Vec<([u32; 2], Option<Vec3>)> = waiting.into_iter().collect();
        open.sort_unstable_by_key(|(ends, _)| *ends);
        // A closed net has open edges at its pole and its seam too.
        let rim = self.exact.as_ref().map(|(_, sampling)| sampling.rim());
        let is_on_rim = |ends: [u32; 2]| {
            rim.as_ref().is_none_or(|rim| {
                ends.iter().any(|&end| rim.contains(&(end as usize)))
                    && ends.iter().all(|&end| self.offsets[end as usize].z == 0.0)
            })
        };
        for (ends, normal) in open {
            match (is_on_rim(ends), normal) {
                (true, _) => wires.rim.push(ends),
                (false, Some(normal)) if normal.xy().norm() > 1e-6 => wires.inner.push(ends),
                _ => {}
            }
        }
        wires
    }

    /// For each vertex, how far it is from the nearest edge across one of its triangles.
    pub fn clearances(&self) -> Vec<f64> {
        let mut clearances = vec![f64::INFINITY; self.offsets.len()];
        for (triangle, altitude) in self.feet.triangles().iter().filter_map(|&t| Some((t, self.least_altitude(t)?))) {
            triangle.iter().for_each(|&corner| clearances[corner as usize] = clearances[corner as usize].min(altitude));
        }
        let least = clearances.iter().copied().fold(f64::MAX, f64::min);
        clearances.into_iter().map(|clearance| if clearance.is_finite() { clearance } else { least }).collect()
    }

    /// Base over height of the triangle at `place`.
    pub fn thinness(&self, place: Vec2) -> Option<f64> {
        let triangle = self.feet.locate(place)?.0;
        let [a, b, c] = corners(self.feet.points(), triangle);
        Some(cross(b - a, c - a).abs() / self.least_altitude(triangle)?.powi(2))
    }

    /// `None` for a triangle that has collapsed, as those at a pole do.
    fn least_altitude(&self, triangle: Triangle) -> Option<f64> {
        let [a, b, c] = corners(self.feet.points(), triangle);
        let longest = (b - a).norm().max((c - b).norm()).max((a - c).norm());
        Some(cross(b - a, c - a).abs() / longest).filter(|altitude| *altitude > 1e-7 * longest)
    }
}
