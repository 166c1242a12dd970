//! Giving each part of an ensemble its own share of the scan.

use std::sync::Arc;

use super::super::attachment::Attached;
use super::super::net_fit::fit_nets;
use super::super::population::Individual;
use super::super::recovery::Recovered;
use super::super::scene::Scene;
use super::super::species::Species;
use super::super::template::Template;
use crate::feature::{Overlap, SMOOTHNESS};
use crate::geometry::Vec3;
use crate::model::{BasePatch, Beneath, Finding, Joint};
use crate::recognition::patch::Patch;
use crate::recognition::placed::Placed;

/// A part lies on another if this share of it does.
const CARRIED: f64 = 0.97;

/// What one part has at one vertex.
#[derive(Clone, Copy, Default)]
struct Portion {
    /// Its whole lift, hidden or not.
    own: Vec3,
    /// Its share of the scan's lift.
    share: Vec3,
    /// Its share of what no part explains.
    blame: f64,
}

/// The parts as features of their own, the largest first, and the root mean square of their deviations.
pub fn apportion(
    scene: &Scene,
    mut parts: Vec<Individual>,
    rule: Overlap,
    recovered: &Recovered,
) -> Option<(Vec<Finding>, f64)> {
    let (survey, size_of) = (&scene.survey, |part: &Individual| scene.kind(part).size(&part.genes));
    parts.sort_by_key(|part| std::cmp::Reverse(size_of(part).xy().product().to_bits()));
    let measures: Vec<Vec<Measure>> = parts.iter().map(|part| measured(scene, part)).collect();
    let carriers = carriers(&measures, &Vec::from_iter(parts.iter().map(|part| size_of(part).xy().product())), rule);
    let portions_at = |vertex: usize| {
        let at: Vec<Measure> = measures.iter().map(|all| all[vertex]).collect();
        let up = survey.reference.up(survey.flat[vertex].xy());
        portions(survey.patch.points[vertex] - recovered.points[vertex], up, &at, rule, &carriers)
    };
    let portions: Vec<Vec<Portion>> = (0..survey.flat.len()).map(portions_at).collect();

    let (mut findings, mut squares) = (Vec::new(), 0.0);
    for (index, part) in parts.iter().enumerate() {
        let below = || std::iter::successors(carriers[index], |&other| carriers[other]);
        let ground =
            |vertex: usize| recovered.points[vertex] + below().map(|other| portions[vertex][other].own).sum::<Vec3>();
        let points: Vec<Vec3> = (0..portions.len()).map(ground).collect();
        let tips: Vec<Vec3> = points.iter().zip(&portions).map(|(point, all)| point + all[index].own).collect();
        let nearest = (0..portions.len()).min_by_key(|&vertex| {
            (survey.flat[vertex].xy() - Species::pose(&part.genes).shift).norm_squared().to_bits()
        })?;
        let own = Recovered {
            places: if carriers[index].is_some() {
                survey.flat.iter().map(|flat| flat.xy()).collect()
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
        let kind = scene.kind(part);
        let attached = Attached::new(survey, kind, &part.genes, &own, &tips)?;
        let (form, samples) = attached.upright(kind);
        let (mut instance, mut patch, deviation) = attached.finish(&survey.patch, kind, &fit_nets(form, &samples));
        if rule != Overlap::Sum {
            keep_only_shares(&mut patch, &survey.patch, |slot| portions[slot][index].share, rule);
            instance.manner.overlap = rule;
        }
        squares += deviation * deviation / parts.len() as f64;
        findings.push(Finding {
            instance: Arc::new(instance),
            beneath: Beneath::Patch(Arc::new(patch)),
            rides_on: carriers[index],
        });
    }
    Some((findings, squares.sqrt()))
}

/// For each part, the smallest of the larger ones that it lies on, if any.
fn carriers(measures: &[Vec<Measure>], areas: &[f64], rule: Overlap) -> Vec<Option<usize>> {
    let lies_on = |part: usize, other: usize| {
        let own = || measures[part].iter().zip(&measures[other]).filter(|(own, _)| own.outside < 0.0);
        let carried = own().filter(|(_, theirs)| theirs.outside < 0.0).count();
        rule == Overlap::Sum && areas[part] < 0.5 * areas[other] && carried as f64 > CARRIED * own().count() as f64
    };
    (0..areas.len()).map(|part| (0..part).rfind(|&other| lies_on(part, other))).collect()
}

/// Makes a part's lifts its shares of the scan's, and notes what of them the other parts hide.
fn keep_only_shares(beneath: &mut BasePatch, patch: &Patch, share_at: impl Fn(usize) -> Vec3, overlap: Overlap) {
    let share = |vertex: &u32| {
        patch.frame.world_vector(share_at(patch.vertices.partition_point(|other| other < vertex)) * patch.radius)
    };
    let shares: Vec<Vec3> = beneath.vertices.iter().map(share).collect();
    let hidden = beneath.lifts.iter().zip(&shares).map(|(own, share)| own - share).collect();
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
    let form = scene.kind(part).form(&part.genes);
    let placed = Placed::new(&form, scene.kind(part), &part.genes);
    let places = scene.survey.flat.iter().map(|flat| flat.xy());
    places.map(|place| Measure { height: placed.height(place), outside: placed.distance_outside(place) }).collect()
}

/// Shares out the scan's `lift` at a vertex, among parts that have these `measures` there.
fn portions(lift: Vec3, up: Vec3, measures: &[Measure], rule: Overlap, carriers: &[Option<usize>]) -> Vec<Portion> {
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
    let (sizes, slides) = (weights(1, &|_| true), weights(1, &|part| carriers[part].is_none()));
    let misfit = lift.dot(&up) - super::team::stacking(rule, heights.iter().map(|_| 1)).height(&heights);
    let portion = |part: usize| {
        let own = up * (heights[part] + blames[part] * misfit) + (lift - up * lift.dot(&up)) * slides[part];
        Portion { own, share: lift * sizes[part], blame: blames[part] }
    };
    (0..heights.len()).map(portion).collect()
}
