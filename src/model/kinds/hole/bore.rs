//! The shape of a hole, and how far it goes.

use super::{HoleKind, Mouth};
use crate::geometry::{Aabb3, Convex, Frame, Triangle, Vec2, Vec3, area_vector, corners, cross, pierce};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::placed_feature::PlacedFeature;

/// The fraction of the width by which a hole's polygon may fall short of its outline, for each unit of `tolerance`.
const FACETING: f64 = 0.1;
/// A tool reaches this fraction of the hole's width beyond the material.
const OVERRUN: f64 = 0.05;

impl Mouth {
    /// How far it lies outside a hole of this width.
    fn flare(&self, width: f64) -> f64 {
        let least = 0.002 * width;
        if self.width > width + least && self.depth + self.taper > least { 0.5 * (self.width - width) } else { 0.0 }
    }
}

/// A hole along the z-axis of its frame, which points out of its near mouth.
#[derive(Debug)]
pub struct Bore {
    frame: Frame,
    /// Convex and anticlockwise.
    outline: Vec<Vec2>,
    pub width: f64,
    mouths: [Mouth; 2],
    least_depth: f64,
    /// On a mesh with no inside, a far side within this distance makes it a tunnel.
    thickest: f64,
}

/// Where a hole passes through a mesh. Heights are along its axis.
#[derive(Debug)]
pub struct Passage {
    /// Where the axis meets the near side, and the far side if the mesh is solid there.
    pub entry: f64,
    pub exit: Option<f64>,
    /// All that it meets lies between these.
    top: f64,
    bottom: f64,
    /// The places, among the triangles that were searched, of those that it meets.
    pub triangles: Vec<usize>,
    /// A point where it cuts into a wall that runs along it.
    pub breach: Option<Vec3>,
}

/// Triangles with no clear cross-section of the hole between them.
struct Layer {
    top: f64,
    bottom: f64,
    triangles: Vec<usize>,
    breach: Option<Vec3>,
}

impl Bore {
    pub fn of(hole: &HoleKind, placed: &PlacedFeature) -> Self {
        let (feature, size) = (&placed.instance, placed.instance.size());
        let mut outline = feature.form().convex_outline(FACETING * feature.options.tolerance);
        if placed.placement.is_mirrored {
            outline.iter_mut().for_each(|point| point.x = -point.x);
            outline.reverse();
        }
        let mut frame = Frame { origin: placed.frame().world(placed.placement.centre.push(0.0)), ..placed.frame() };
        if placed.host.scan.is_inside_out() {
            frame.z = -frame.z;
            outline = outline.into_iter().rev().map(|point| Vec2::new(point.x, -point.y)).collect();
        }
        Self {
            frame,
            outline,
            width: size.y,
            mouths: hole.mouths,
            least_depth: size.z.abs(),
            thickest: (2.0 * size.z.abs()).max(if feature.scan.is_some() { 0.0 } else { size.x }),
        }
    }

    /// The outline moved outwards, at a height. Its edges stay parallel, so that the facets between two rings are flat.
    fn ring(&self, outwards: f64, z: f64) -> Vec<Vec3> {
        let at = |k: usize| self.outline[k % self.outline.len()];
        let normal = |k: usize| Vec2::new(at(k + 1).y - at(k).y, at(k).x - at(k + 1).x).normalize();
        // Corners reach farther than edges do, and a calliper reads the corners.
        let reach = outwards * (std::f64::consts::PI / self.outline.len() as f64).cos();
        let corner =
            |k: usize| at(k + 1) + (normal(k) + normal(k + 1)) * (reach / (1.0 + normal(k).dot(&normal(k + 1))));
        (0..self.outline.len()).map(|k| self.frame.world(corner(k).push(z))).collect()
    }

    fn flares(&self) -> [f64; 2] {
        self.mouths.map(|mouth| mouth.flare(self.width))
    }

    /// The triangles of the base that it may cut, or whose vertices it may merge.
    pub fn footprint(&self, base: &HostSurface) -> Vec<u32> {
        let (whole, margin) = (base.diagonal, self.flares()[0].max(self.flares()[1]) + OVERRUN * self.width);
        let stretch = |k: i32| [k, k + 1].map(|end| self.ring(margin, whole * f64::from(end) / 16.0)).concat();
        let mut near: Vec<u32> = (-16..16).flat_map(|k| base.triangles_near(&Aabb3::of(stretch(k)))).collect();
        near.sort_unstable();
        near.dedup();
        let triangles: Vec<Triangle> = near.iter().map(|&triangle| base.view().triangle(triangle)).collect();
        let passage = self.passage(base, &base.points, &triangles, OVERRUN * self.width);
        passage.into_iter().flat_map(|passage| passage.triangles).map(|k| near[k]).collect()
    }

    /// It starts in the air above its anchor, and ends in the first air beyond its least depth.
    pub fn passage(&self, host: &HostSurface, points: &[Vec3], triangles: &[Triangle], margin: f64) -> Option<Passage> {
        let flare = if self.least_depth == 0.0 { 0.0 } else { self.flares()[0].max(self.flares()[1]) };
        let reach = 2.0 * host.diagonal;
        let layers =
            self.layers(points, triangles, &Convex::from_rings(&[reach, -reach].map(|z| self.ring(flare + margin, z))));
        // Each with whether it leads into the material.
        let crossing = |&k: &usize| {
            let corners = corners(points, triangles[k]);
            let travelled = pierce(
                corners,
                self.frame.world(Vec3::new(1e-5 * self.width, 2e-5 * self.width, reach)),
                -self.frame.z,
            )?;
            Some((reach - travelled, (area_vector(corners).dot(&self.frame.z) > 0.0) != host.scan.is_inside_out()))
        };
        let mut crossings: Vec<(f64, bool)> =
            layers.iter().flat_map(|layer| &layer.triangles).filter_map(crossing).collect();
        crossings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let entries = crossings.iter().filter(|(_, leads_in)| *leads_in).map(|(z, _)| *z);
        let entry = entries.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let gap_to = |k: &usize| (layers[*k].bottom - entry).max(entry - layers[*k].top);
        let own = (0..layers.len()).min_by(|a, b| gap_to(a).total_cmp(&gap_to(b)))?;

        let slack = 1e-7 * self.width;
        let last_above = |k: usize| crossings.iter().rfind(|(z, _)| *z >= layers[k].bottom - slack);
        let is_clear_above =
            |k: usize| crossings.iter().find(|(z, _)| *z <= layers[k].top + slack).is_none_or(|next| next.1);
        let ends_it = |&k: &usize| {
            last_above(k).is_none_or(|last| !last.1)
                && layers.get(k + 1).is_none_or(|next| next.top < entry - self.least_depth)
        };
        let exit_after = |k: usize| last_above(k).map_or(layers[k].bottom, |(z, _)| *z);
        let is_tunnel =
            |&k: &usize| self.least_depth > 0.0 && (host.scan.is_solid() || entry - exit_after(k) <= self.thickest);
        let last = (own..layers.len()).find(ends_it).filter(is_tunnel);
        let first = last.and_then(|_| (0..=own).rfind(|&k| is_clear_above(k))).unwrap_or(own);
        let (met, beyond) = (&layers[first..=last.unwrap_or(own)], layers.get(last.unwrap_or(own) + 1));
        let overrun = |gap: Option<f64>| (OVERRUN * self.width).min(0.5 * gap.unwrap_or(f64::MAX));
        let (top, bottom) = (met[0].top, met[met.len() - 1].bottom);
        Some(Passage {
            entry,
            exit: last.map(exit_after),
            top: top + overrun(layers[..first].last().map(|before| before.bottom - top)),
            bottom: bottom - overrun(beyond.map(|next| bottom - next.top)),
            triangles: met.iter().flat_map(|layer| &layer.triangles).copied().collect(),
            breach: met.iter().find_map(|layer| layer.breach),
        })
    }

    /// From the top down.
    fn layers(&self, points: &[Vec3], triangles: &[Triangle], shaft: &Convex) -> Vec<Layer> {
        let within = |(k, &triangle): (usize, &Triangle)| {
            let part: Vec<Vec3> =
                shaft.clip(triangle, corners(points, triangle)).iter().map(|bend| bend.point).collect();
            let aabb = Aabb3::of(part.iter().map(|&point| self.frame.local(point)));
            let (area, middle) =
                (area_vector(corners(points, triangle)), part.iter().sum::<Vec3>() / part.len() as f64);
            let is_wall =
                area.dot(&self.frame.z).abs() < 0.1 * area.norm() && aabb.high.z - aabb.low.z > 0.1 * self.width;
            let breach = (is_wall && self.holds(self.frame.local(middle))).then_some(middle);
            (!part.is_empty()).then(|| Layer { top: aabb.high.z, bottom: aabb.low.z, triangles: vec![k], breach })
        };
        let mut layers: Vec<Layer> = triangles.iter().enumerate().filter_map(within).collect();
        layers.sort_by(|a, b| b.top.total_cmp(&a.top));
        layers.dedup_by(|next, kept| {
            let is_joined = next.top > kept.bottom - 1e-3 * self.width;
            if is_joined {
                (kept.bottom, kept.breach) = (kept.bottom.min(next.bottom), kept.breach.or(next.breach));
                kept.triangles.append(&mut next.triangles);
            }
            is_joined
        });
        layers
    }

    /// Whether a point lies within the outline, or is near enough to the anchor for the near mouth to take it.
    fn holds(&self, point: Vec3) -> bool {
        let flare = if -point.z < self.mouths[0].depth { self.flares()[0] } else { 0.0 };
        let sides = self.outline.iter().zip(self.outline.iter().cycle().skip(1));
        sides.into_iter().all(|(from, to)| cross((to - from).normalize(), point.xy() - from) > -flare)
    }

    /// What to subtract, one after the other: the mouths, and the hole itself. Each is a list of rings.
    pub fn tools(&self, passage: &Passage) -> Vec<Vec<Vec<Vec3>>> {
        let mut tools = Vec::new();
        for (end, exit) in (0..2).filter(|&end| self.flares()[end] > 0.0).filter_map(|end| Some((end, passage.exit?))) {
            let (Mouth { depth, taper, .. }, flare) = (self.mouths[end], self.flares()[end]);
            let (air, face, inwards) = [(passage.top, passage.entry, -1.0), (passage.bottom, exit, 1.0)][end];
            let mut rings = vec![self.ring(flare, air), self.ring(flare, face + inwards * depth)];
            rings.extend((taper > 1e-3 * self.width).then(|| self.ring(0.0, face + inwards * (depth + taper))));
            // Seen from the far side, the outline runs the other way round.
            rings.iter_mut().filter(|_| end == 1).for_each(|ring| ring.reverse());
            tools.push(rings);
        }
        tools.push([passage.top, passage.bottom].map(|z| self.ring(0.0, z)).into());
        tools
    }
}
