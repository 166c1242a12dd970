//! Giving each part of an ensemble its own share of the scan.

use std::sync::Arc;

use crate::feature::{Overlap, SMOOTHNESS};
use crate::geometry::Vec3;
use crate::model::{BasePatch, Beneath, Finding, Joint};
use crate::recognition::base::local_patch::Patch;
use crate::recognition::base::recovery::Recovered;
use crate::recognition::refit::attachment::Attached;
use crate::recognition::refit::net_fit::fit_nets;
use crate::recognition::search::placed_candidate::PlacedCandidate;
use crate::recognition::search::population::Individual;
use crate::recognition::search::scene::Scene;
use crate::recognition::search::species::Species;
use crate::recognition::search::template::Template;

/// A part lies on another if this fraction of it does.
const CARRIED: f64 = 0.97;

/// What one part has at one vertex.
#[derive(Clone, Copy, Default)]
struct Portion {
    /// Its whole lift, hidden or not.
    own: Vec3,
    /// Its fraction of the scan's lift.
    fraction: Vec3,
    /// Its fraction of what no part explains.
    blame: f64,
}

/// The parts as features of their own, the largest first, and the root mean square of their deviations.
pub fn apportion(
    scene: &Scene,
    mut parts: Vec<Individual>,
    rule: Overlap,
    recovered: &Recovered,
) -> Option<(Vec<Finding>, f64)> {
    let (height_samples, size_of) =
        (&scene.height_samples, |part: &Individual| scene.species_of(part).size(&part.genes));
    parts.sort_by_key(|part| std::cmp::Reverse(size_of(part).xy().product().to_bits()));
    let measures: Vec<Vec<Measure>> = parts.iter().map(|part| measured(scene, part)).collect();
    let moved_vertices =
        moved_vertices(&measures, &Vec::from_iter(parts.iter().map(|part| size_of(part).xy().product())), rule);
    let portions_at = |vertex: usize| {
        let at: Vec<Measure> = measures.iter().map(|all| all[vertex]).collect();
        let up = height_samples.reference.up(height_samples.flat[vertex].xy());
        portions(height_samples.patch.points[vertex] - recovered.points[vertex], up, &at, rule, &moved_vertices)
    };
    let portions: Vec<Vec<Portion>> = (0..height_samples.flat.len()).map(portions_at).collect();

    let (mut findings, mut squares) = (Vec::new(), 0.0);
    for (index, part) in parts.iter().enumerate() {
        let below = || std::iter::successors(moved_vertices[index], |&other| moved_vertices[other]);
        let host =
            |vertex: usize| recovered.points[vertex] + below().map(|other| portions[vertex][other].own).sum::<Vec3>();
        let points: Vec<Vec3> = (0..portions.len()).map(host).collect();
        let tips: Vec<Vec3> = points.iter().zip(&portions).map(|(point, all)| point + all[index].own).collect();
        let nearest = (0..portions.len()).min_by_key(|&vertex| {
            (height_samples.flat[vertex].xy() - Species::pose(&part.genes).shift).norm_squared().to_bits()
        })?;
        let own = Recovered {
            places: if moved_vertices[index].is_some() {
                height_samples.flat.iter().map(|flat| flat.xy()).collect()
            } else {
                recovered.places.clone()
            },
            textures: recovered
                .textures
                .iter()
                .zip(&portions)
                .map(|(texture, all)| texture * all[index].blame)
                .collect(),
            elevation: below().map(|other| measures[other][nearest].height).sum(),
            points,
            ..*recovered
        };
        let template = scene.species_of(part);
        let attached = Attached::new(height_samples, template, &part.genes, &own, &tips)?;
        let (form, samples) = attached.upright(template);
        let (mut instance, mut patch, deviation) = attached.finish(height_samples, template, &fit_nets(form, &samples));
        if rule != Overlap::Sum {
            keep_only_shares(&mut patch, &height_samples.patch, |slot| portions[slot][index].fraction, rule);
            instance.options.overlap = rule;
        }
        squares += deviation * deviation / parts.len() as f64;
        findings.push(Finding {
            instance: Arc::new(instance),
            beneath: Beneath::Patch(Arc::new(patch)),
            nested_on: moved_vertices[index],
        });
    }
    Some((findings, squares.sqrt()))
}

/// For each part, the smallest of the larger ones that it lies on, if any.
fn moved_vertices(measures: &[Vec<Measure>], areas: &[f64], rule: Overlap) -> Vec<Option<usize>> {
    let lies_on = |part: usize, other: usize| {
        let own = || measures[part].iter().zip(&measures[other]).filter(|(own, _)| own.outside < 0.0);
        let carried = own().filter(|(_, theirs)| theirs.outside < 0.0).count();
        rule == Overlap::Sum && areas[part] < 0.5 * areas[other] && carried as f64 > CARRIED * own().count() as f64
    };
    (0..areas.len()).map(|part| (0..part).rfind(|&other| lies_on(part, other))).collect()
}

/// Makes a part's lifts its shares of the scan's, and notes what of them the other parts hide.
fn keep_only_shares(beneath: &mut BasePatch, patch: &Patch, fraction_at: impl Fn(usize) -> Vec3, overlap: Overlap) {
    let fraction = |vertex: &u32| {
        patch.frame.world_vector(fraction_at(patch.vertices.partition_point(|other| other < vertex)) * patch.radius)
    };
    let shares: Vec<Vec3> = beneath.vertices.iter().map(fraction).collect();
    let hidden = beneath.lifts.iter().zip(&shares).map(|(own, fraction)| own - fraction).collect();
    (beneath.lifts, beneath.joint) = (shares, Some(Joint { members: Vec::new(), overlap, hidden }));
}

/// What one part is at one vertex.
#[derive(Clone, Copy)]
struct Measure {
    height: f64,
    /// The distance outside its outline.
    outside: f64,
}

fn measured(scene: &Scene, part: &Individual) -> Vec<Measure> {
    let form = scene.species_of(part).form(&part.genes);
    let placed = PlacedCandidate::new(&form, scene.species_of(part), &part.genes);
    let places = scene.height_samples.flat.iter().map(|flat| flat.xy());
    places.map(|place| Measure { height: placed.height(place), outside: placed.distance_outside(place) }).collect()
}

/// Shares out the scan's `lift` at a vertex, among parts that have these `measures` there.
fn portions(
    lift: Vec3,
    up: Vec3,
    measures: &[Measure],
    rule: Overlap,
    moved_vertices: &[Option<usize>],
) -> Vec<Portion> {
    if lift == Vec3::zeros() {
        return vec![Portion::default(); measures.len()];
    }
    let heights: Vec<f64> = measures.iter().map(|measure| measure.height).collect();
    let nearest = (0..measures.len()).min_by(|&a, &b| measures[a].outside.total_cmp(&measures[b].outside)).unwrap_or(0);
    let weights = |power: i32, counts: &dyn Fn(usize) -> bool| -> Vec<f64> {
        let weight = |part: usize| if counts(part) { heights[part].abs().powi(power) } else { 0.0 };
        let total: f64 = (0..heights.len()).map(weight).sum();
        (0..heights.len())
            .map(|part| if total > 0.0 { weight(part) / total } else { f64::from(part == nearest) })
            .collect()
    };
    // What is hidden has no misfit that anyone could know.
    let blames = weights(if rule == Overlap::Sum { 1 } else { SMOOTHNESS }, &|_| true);
    let (sizes, slides) = (weights(1, &|_| true), weights(1, &|part| moved_vertices[part].is_none()));
    let misfit = lift.dot(&up) - super::multi_fit::stacking(rule, heights.iter().map(|_| 1)).height(&heights);
    let portion = |part: usize| {
        let own = up * (heights[part] + blames[part] * misfit) + (lift - up * lift.dot(&up)) * slides[part];
        Portion { own, fraction: lift * sizes[part], blame: blames[part] }
    };
    (0..heights.len()).map(portion).collect()
}
