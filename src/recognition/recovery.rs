//! Putting each vertex of the feature back onto the base (Langerak, §4.3.6).

use rayon::prelude::*;

use super::reference::robust_scale;
use super::separation::{Parts, Reach};
use super::species::Species;
use super::survey::Survey;
use crate::feature::FormIndex;
use crate::geometry::{Grid, Vec2, Vec3, smoothstep, spread_walls};

/// The patch without its feature.
#[derive(Debug)]
pub struct Recovered {
    /// For every vertex of the patch. Those that the feature does not reach are exactly as they were.
    pub points: Vec<Vec3>,
    /// Their places on the reference.
    pub places: Vec<Vec2>,
    /// The root mean square of the texture that the base keeps under the feature.
    pub texture: f64,
}

/// What is known about one vertex.
#[derive(Clone, Copy, Default)]
struct Split {
    base: f64,
    /// What none of the smooth parts explains: the surface's fine texture, or the feature's.
    rest: f64,
    /// 1 under the feature, fading to 0 where its reach ends.
    belonging: f64,
}

pub fn recover_base(survey: &Survey, kind: &Species, genes: &[f64], parts: &Parts) -> Recovered {
    let splits = split_vertices(survey, kind, genes, parts);
    let kept = kept_texture(survey, &splits);
    let movable: Vec<bool> = splits.iter().map(|split| split.belonging > 0.0).collect();
    let places = spread_walls(&survey.patch.surface, &survey.flat, &movable);

    let on_base = |vertex: usize| {
        let (split, flat, place) = (splits[vertex], survey.flat[vertex], places[vertex]);
        if !movable[vertex] {
            return survey.patch.points[vertex];
        }
        let above_base = kept[vertex] + (1.0 - split.belonging) * (flat.z - split.base - kept[vertex]);
        let base = if place == flat.xy() { split.base } else { parts.base(place) };
        survey.patch.points[vertex]
            + (survey.reference.lift(place.push(base + above_base)) - survey.reference.lift(flat))
    };
    let under: Vec<f64> =
        (0..kept.len()).filter(|&vertex| movable[vertex]).map(|vertex| kept[vertex].powi(2)).collect();
    let texture = (under.iter().sum::<f64>() / under.len().max(1) as f64).sqrt();
    Recovered { points: (0..splits.len()).map(on_base).collect(), places, texture }
}

fn split_vertices(survey: &Survey, kind: &Species, genes: &[f64], parts: &Parts) -> Vec<Split> {
    let (form, half_width) = (kind.form(genes), 0.5 * kind.size(genes).xy().min());
    let (index, feature_from_chart) = (FormIndex::new(&form), Species::pose(genes).feature_from_chart());
    let end = Reach::ENDS[usize::from(parts.needs_outer)];
    let split = |vertex: usize| {
        let (flat, inset) = (survey.flat[vertex], survey.patch.insets[vertex]);
        if inset <= 0.0 || survey.trust[vertex] == 0.0 {
            return Split::default();
        }
        let place = feature_from_chart(flat).xy();
        let reach = Reach { outside: index.distance_outside(place) / half_width, inset };
        let base = parts.base(flat.xy());
        let rest = flat.z - base - index.height(place) - parts.morphology(flat.xy(), reach);
        Split { base, rest, belonging: smoothstep((end - reach.outside) / 0.1) * smoothstep(inset / 0.03) }
    };
    (0..survey.flat.len()).into_par_iter().with_min_len(128).map(split).collect()
}

/// How much of each vertex's rest stays on the base. Where the rest is no stronger than it is round the
/// feature, it is the surface's own texture. Where it is, the excess is the feature's: a Wiener filter.
fn kept_texture(survey: &Survey, splits: &[Split]) -> Vec<f64> {
    let is_outside = |split: &&Split| split.belonging < 1.0 && split.rest != 0.0;
    let usual = robust_scale(splits.iter().filter(is_outside).map(|split| split.rest)).powi(2);

    let grid = Grid::covering(survey.patch.bounds(), (splits.len() / 4).clamp(16, 4000));
    let mut sums = vec![Vec2::zeros(); grid.len()];
    for (split, flat) in splits.iter().zip(&survey.flat).filter(|(split, _)| split.rest != 0.0) {
        sums[grid.cell_of(flat.xy())] += Vec2::new(split.rest.powi(2), 1.0);
    }
    grid.blur(&mut sums, 1);
    let keep = |(split, flat): (&Split, &Vec3)| {
        let sum = sums[grid.cell_of(flat.xy())];
        // A few dozen samples of plain noise stray to twice its variance.
        let excess = (sum.x / sum.y.max(1e-9) - 2.5 * usual).max(0.0);
        split.rest * usual / (usual + excess)
    };
    splits.iter().zip(&survey.flat).map(keep).collect()
}
