//! Putting each vertex of the feature back onto the base (Langerak, §4.3.6).

use rayon::prelude::*;

use super::height_samples::HeightSamples;
use super::separation::{Parts, Reach};
use super::texture::textures;
use crate::geometry::{Aabb2, Grid, Vec2, Vec3, area_vector, corners, smoothstep, spread_walls};
use crate::recognition::numeric::statistics::robust_scale;
use crate::recognition::search::placed_candidate::PlacedCandidate;
use crate::recognition::search::template::Template;

/// The feature's reach fades out over this many of its half-widths.
const FADE: f64 = 0.1;

/// Faces that meet at a cosine below this, 120°, have folded.
const FOLD: f64 = -0.5;

/// Relief of this fraction of the height on both sides of the rim is a cut.
const NICK: f64 = 0.15;

/// That puts a dozen nodes across the finest ripple that the base can have.
const TABLE_NODES: usize = 4096;

/// The patch without its feature.
#[derive(Clone, Debug)]
pub struct Recovered {
    /// For every vertex of the patch. Those that the feature does not reach are exactly as they were.
    pub points: Vec<Vec3>,
    /// Their places on the reference.
    pub places: Vec<Vec2>,
    /// The fine texture that the base keeps under the feature, as relief.
    pub textures: Vec<f64>,
    /// Whether some of the feature lies on the rim, where it must stay.
    pub is_nicked: bool,
    /// How far the scan round the feature strays from the smooth base.
    pub roughness: f64,
    /// The relief at the feature's middle of what it is nested on.
    pub elevation: f64,
}

/// What is known about one vertex.
#[derive(Clone, Copy, Default)]
struct Split {
    base: f64,
    /// What none of the smooth parts explains: the surface's fine texture, or the feature's.
    rest: f64,
    /// The part of the rest that stays on the base.
    texture: f64,
    /// The distance outside the type's outline, in half-widths of the feature.
    outside: f64,
    /// 1 under the feature, fading to 0 where its reach ends.
    belonging: f64,
}

pub fn recover_base(
    height_samples: &HeightSamples,
    template: &dyn Template,
    genes: &[f64],
    parts: &Parts,
) -> Recovered {
    let span = height_samples.margin.is_crest.then(|| height_samples.plate()).flatten();
    let base_at =
        &quickened(height_samples, |place| span.as_ref().map_or_else(|| parts.base(place), |span| span.at(place)));
    let splits = match span {
        Some(_) => erased(height_samples, template.size(genes).z, base_at),
        None => separated(height_samples, template, genes, parts, base_at),
    };

    let movable: Vec<bool> = splits.iter().map(|split| split.belonging > 0.0).collect();
    let places = spread_walls(&height_samples.patch.surface, &height_samples.flat, &movable);

    let on_base = |vertex: usize| {
        let (split, flat, place) = (splits[vertex], height_samples.flat[vertex], places[vertex]);
        if !movable[vertex] {
            return height_samples.patch.points[vertex];
        }
        let above_base = split.texture + (1.0 - split.belonging) * (flat.z - split.base - split.texture);
        let base = if place == flat.xy() { split.base } else { base_at(place) };
        height_samples.patch.points[vertex]
            + (height_samples.reference.lift(place.push(base + above_base)) - height_samples.reference.lift(flat))
    };
    let textures = splits.iter().map(|split| split.texture * split.belonging).collect();
    let mut points: Vec<Vec3> = (0..splits.len()).into_par_iter().with_min_len(256).map(on_base).collect();
    unfold_fringe(
        height_samples,
        |vertex| height_samples.patch.insets[vertex as usize] < height_samples.margin.inner + 0.1,
        &mut points,
    );
    let height = template.size(genes).z;
    let is_high = |vertex: u32| {
        (height_samples.flat[vertex as usize].z - base_at(height_samples.flat[vertex as usize].xy())) / height > NICK
    };
    let is_taken = |vertex: u32| splits[vertex as usize].belonging > 0.5 && is_high(vertex);
    let mut left_behind = (0..splits.len() as u32)
        .filter(|&vertex| (-0.05..=0.0).contains(&height_samples.patch.insets[vertex as usize]));
    let is_nicked = left_behind.any(|vertex| {
        height_samples.trust[vertex as usize] > 0.0
            && height_samples.patch.surface.neighbours(vertex).any(is_taken)
            && is_high(vertex)
    });
    let roughness = if span.is_some() { height_samples.roughness } else { roughness_outside(&splits) };
    Recovered { points, places, textures, is_nicked, roughness, elevation: 0.0 }
}

/// `base` is a sum over hundreds of sources, and smooth. So for a fine mesh it is read from a table.
fn quickened(height_samples: &HeightSamples, base: impl Fn(Vec2) -> f64 + Sync) -> impl Fn(Vec2) -> f64 + Sync {
    let table = (height_samples.flat.len() > 4 * TABLE_NODES).then(|| {
        let grid = Grid::covering(Aabb2::of(height_samples.flat.iter().map(|flat| flat.xy())), TABLE_NODES);
        (grid, (0..grid.len()).into_par_iter().with_min_len(128).map(|node| base(grid.node(node))).collect::<Vec<_>>())
    });
    move |place| table.as_ref().map_or_else(|| base(place), |(grid, heights)| grid.bicubic(heights, place))
}

/// Puts vertices on the fringe back where they were scanned until the base has no fold that the scan has not.
/// Those come from a lip or groove next to the feature, which cannot be laid flat by halves.
fn unfold_fringe(height_samples: &HeightSamples, is_fringe: impl Fn(u32) -> bool, points: &mut [Vec3]) {
    let (surface, scan) = (&height_samples.patch.surface, &height_samples.patch.points);
    let sharpest = |points: &[Vec3], vertex: u32| {
        let normal = |[b, c]: [u32; 2]| area_vector(corners(points, [vertex, b, c])).normalize();
        let pairs = surface
            .wedges(vertex)
            .filter_map(|wedge| Some((wedge, surface.wedges(vertex).find(|next| next[0] == wedge[1])?)));
        pairs.map(|(wedge, next)| normal(wedge).dot(&normal(next))).fold(1.0, f64::min)
    };
    let mut suspects: Vec<u32> = (0..points.len() as u32).filter(|&vertex| is_fringe(vertex)).collect();
    while let Some(vertex) = suspects.pop() {
        let cosine = sharpest(points, vertex);
        if cosine < FOLD && cosine < sharpest(scan, vertex) {
            for other in surface.neighbours(vertex).chain([vertex]).filter(|&other| is_fringe(other)) {
                if std::mem::replace(&mut points[other as usize], scan[other as usize]) != scan[other as usize] {
                    suspects.extend(surface.neighbours(other));
                }
            }
        }
    }
}

/// Within a crest, everything is the feature. So is what still slopes towards it from beyond, as a pointed end does.
fn erased(height_samples: &HeightSamples, height: f64, base_at: impl Fn(Vec2) -> f64) -> Vec<Split> {
    let split = |vertex: usize| {
        let inset = height_samples.patch.insets[vertex];
        if inset <= 0.0 || height_samples.trust[vertex] == 0.0 {
            return Split::default();
        }
        let (flat, base) = (height_samples.flat[vertex], base_at(height_samples.flat[vertex].xy()));
        let sloping = smoothstep(height_samples.patch.rise_at(vertex) * height.signum() / 0.15)
            * smoothstep((flat.z - base) / (0.03 * height));
        let within = smoothstep(height_samples.room(inset) / 0.06).max(sloping * smoothstep(inset / 0.02));
        Split { base, belonging: within * smoothstep(2.0 * height_samples.trust[vertex] - 0.5), ..Split::default() }
    };
    (0..height_samples.flat.len()).map(split).collect()
}

fn separated(
    height_samples: &HeightSamples,
    template: &dyn Template,
    genes: &[f64],
    parts: &Parts,
    base_at: impl Fn(Vec2) -> f64 + Sync,
) -> Vec<Split> {
    let (form, size) = (template.form(genes), template.size(genes));
    let placed = PlacedCandidate::new(&form, template, genes);
    let split = |vertex: usize| {
        let (flat, inset) = (height_samples.flat[vertex], height_samples.room(height_samples.patch.insets[vertex]));
        if inset <= 0.0 || height_samples.trust[vertex] < 0.01 {
            return Split { outside: f64::INFINITY, ..Split::default() };
        }
        let reach = placed.reach(flat.xy(), inset);
        // Beyond the feature's reach, a sample is enough to measure the texture.
        if reach.outside > Reach::ENDS[1] && !vertex.is_multiple_of(height_samples.flat.len().div_ceil(1000)) {
            return Split { outside: f64::INFINITY, ..Split::default() };
        }
        let base = base_at(flat.xy());
        let rest = flat.z - base - placed.height(flat.xy()) - parts.morphology(flat.xy(), reach);
        Split {
            base,
            rest,
            texture: 0.0,
            outside: reach.outside,
            belonging: smoothstep(inset / 0.015) * smoothstep(2.0 * height_samples.trust[vertex] - 0.5),
        }
    };
    let mut splits: Vec<Split> = (0..height_samples.flat.len()).into_par_iter().with_min_len(128).map(split).collect();
    let usual = keep_texture(height_samples, &mut splits, 2.0 * parts.texture);

    // The surface beyond the type's outline is left alone unless the feature plainly reaches there.
    let [inner, outer] = Reach::ENDS;
    let noticeable = (1.5 * usual).max(2e-3 * size.z.abs());
    let reaches = |(split, flat): (&Split, &Vec3)| {
        (inner - FADE..outer).contains(&split.outside) && (flat.z - split.base - split.texture).abs() > noticeable
    };
    let end = if splits.iter().zip(&height_samples.flat).any(reaches) { outer } else { inner };
    splits.iter_mut().for_each(|split| split.belonging *= smoothstep((end - split.outside) / FADE));
    splits
}

fn roughness_outside(splits: &[Split]) -> f64 {
    robust_scale(splits.iter().filter(|split| split.outside > 0.0 && split.rest != 0.0).map(|split| split.rest))
}

/// Decides how much of each vertex's rest stays on the base, and returns its usual size.
fn keep_texture(height_samples: &HeightSamples, splits: &mut [Split], at_most: f64) -> f64 {
    let usual = roughness_outside(splits).min(at_most).max(1e-6);
    let rests: Vec<(Vec2, f64)> =
        splits.iter().zip(&height_samples.flat).map(|(split, flat)| (flat.xy(), split.rest)).collect();
    let kept = textures(height_samples.patch.bounds(), &rests, usual);
    splits.iter_mut().zip(kept).for_each(|(split, texture)| split.texture = texture);
    usual
}
