//! From a core to its footprint.

use std::f64::consts::TAU;

use nalgebra::Matrix3;

use super::axis::axis_of;
use super::cell_graph::CellGraph;
use super::collar::{Collar, Role};
use super::cores::Core;
use super::ground::Ground;
use super::survey::{Clarity, Survey};
use super::{Course, DEEP, Footprint};
use crate::geometry::{SurfaceView, Vec2, Vec3, border_of, chain_loops};

/// What is more times as long as wide than the second is followed along its curve, and not searched as a whole.
/// From the first on it is too, unless both its ends are in sight.
const SLENDER: (f64, f64) = (5.0, 12.0);
/// A long core is judged by a stretch of so many half-widths each way.
const STRETCH: f64 = 5.0;
/// Two cores that have this much in common give the same footprint.
const UNCHANGED: f64 = 0.88;
/// A footprint that is less clear than this is tried again with a smaller core, if that has fewer triangles than this.
const FAINT: f64 = 0.18;
const COARSE: usize = 400;
/// What stands higher than so many of its radii is a limb of the object.
const TALLEST: f64 = 3.5;

/// A loop round a footprint keeps at least this many radii away from it.
const LEAST_SURROUND: f64 = 0.25;

/// What the designer has decided about a footprint.
#[derive(Debug, Default)]
pub struct Given {
    /// Cells that are base.
    pub base: Vec<u32>,
    /// Whether the core is all of the detail.
    pub is_whole: bool,
    pub degree: Option<usize>,
}

/// A core, and what its collar says about it.
#[derive(Debug)]
pub struct Settled {
    collar: Collar,
    ground: Ground,
    pub sign: f64,
    pub clarity: Clarity,
    course: Option<Course>,
    is_shape_chosen: bool,
    runs_on: bool,
    /// Cells of the collar.
    own: Vec<u32>,
    plain: Vec<u32>,
    /// The fine cells of the whole detail, ascending.
    pub cells: Vec<u32>,
    /// Another core that is worth a try.
    pub better: Option<Core>,
}

/// A long core is cut to the stretch round `spot`, if there is one.
pub fn settle(fine: &CellGraph, whole: &Core, spot: Option<Vec3>, given: &Given) -> Option<Settled> {
    let half_width = fine.half_width(&whole.cells);
    let slenderness = fine.area_of(&whole.cells) / (2.0 * half_width).powi(2);
    if spot.is_none() || slenderness < SLENDER.1 {
        let compact = settle_stretch(fine, whole, half_width, None, given);
        if spot.is_none() || slenderness < SLENDER.0 || compact.as_ref().is_some_and(|own| !own.runs_on) {
            return compact;
        }
    }
    settle_stretch(fine, whole, half_width, spot, given)
}

fn settle_stretch(
    fine: &CellGraph,
    whole: &Core,
    half_width: f64,
    spot: Option<Vec3>,
    given: &Given,
) -> Option<Settled> {
    let (mut core, mut beyond) = (whole.clone(), Vec::new());
    if let Some(spot) = spot {
        let distance = |cell: u32| (fine.cell(cell).point - spot).norm();
        let (start, mask) =
            (whole.cells.iter().copied().min_by_key(|&cell| distance(cell).to_bits())?, fine.mask_of(&whole.cells));
        core.cells = fine.flood(&[start], |_, to| mask[to as usize] && distance(to) < STRETCH * half_width);
        core.cells.sort_unstable();
        beyond.extend(whole.cells.iter().filter(|cell| core.cells.binary_search(cell).is_err()));
    } else if !given.is_whole {
        core.cells = fine.without_seams(core.cells, half_width);
    }
    let collar = Collar::round(fine, &core, &given.base)?;
    let mut roles = vec![Role::Unknown; collar.graph.len()];
    for (cells, role) in [(&beyond, Role::Ignored), (&given.base, Role::Base)] {
        cells.iter().filter_map(|&cell| collar.graph.owner_of(cell)).for_each(|own| roles[own as usize] = role);
    }
    let ground = Ground::under(&collar, core.sign, given.degree, &roles).filter(|own| own.depth < TALLEST)?;
    let survey = Survey::new(&collar, &ground, &roles, core.sign);
    let own = if given.is_whole { collar.core.clone() } else { survey.detail() };
    let (clarity, is_own) = (survey.clarity(&own), collar.graph.mask_of(&own));
    let plain = collar.graph.numbers().filter(|&cell| !is_own[cell as usize] && survey.is_plain(cell));
    let (plain, cells) = (Vec::from_iter(plain), collar.graph.parts_of(own.iter().copied()));
    let better = (spot.is_none() && !given.is_whole).then(|| collar.graph.parts_of(survey.better_core()));
    let better = better.filter(|cells| !cells.is_empty() && fine.likeness(cells, &core.cells) < UNCHANGED);
    let runs_on = survey.runs_on();
    // A core that has spilt over a narrow rim leaves no base to be seen.
    let smaller = || {
        let inner = collar.graph.paths_into(&collar.core).into_iter().filter(|path| path.length > 0.4 * collar.step);
        Some(collar.graph.parts_of(inner.map(|path| path.cell))).filter(|cells| 2 * cells.len() > core.cells.len())
    };
    let may_have_spilt = clarity.overall() < FAINT && clarity.samples < COARSE;
    let smaller = (spot.is_none() && !given.is_whole && may_have_spilt).then(smaller).flatten();
    let smaller = smaller.map(|cells| Core { cells, rise: 0.4 * core.rise, ..core });
    let better = smaller.or(better.map(|cells| Core { cells, ..core }));
    let course = spot.map(|spot| course_of(fine, &cells, spot, half_width, collar.frame.z * core.sign));
    let (cells, sign) = (if spot.is_some() { whole.cells.clone() } else { cells }, core.sign);
    let is_shape_chosen = given.degree.is_some_and(|own| own <= 2);
    Some(Settled { collar, ground, sign, clarity, course, is_shape_chosen, runs_on, own, plain, cells, better })
}

impl Settled {
    pub fn depth(&self) -> f64 {
        self.ground.depth * self.collar.radius
    }

    /// The side of a cube of about its volume.
    pub fn bulk(&self) -> f64 {
        (self.collar.graph.shadow_of(&self.collar.core).norm() * self.ground.depth).cbrt() * self.collar.radius
    }

    /// `fine` is the graph that it was settled on, and `view` the surface of that.
    pub fn footprint(self, fine: &CellGraph, view: SurfaceView<'_>) -> Footprint {
        let Self {
            collar: Collar { frame, radius, graph, step, .. },
            ground,
            sign,
            clarity,
            course,
            is_shape_chosen,
            ..
        } = self;
        let triangles =
            [self.own, self.plain, graph.numbers().collect()].map(|cells| fine.parts_of(graph.parts_of(cells)));
        let [own, plain, around] = triangles.each_ref().map(|all| {
            let mut vertices = Vec::from_iter(all.iter().flat_map(|&triangle| view.triangle(triangle)));
            vertices.sort_unstable();
            vertices.dedup();
            vertices
        });
        let loops = chain_loops(&border_of(triangles[0].iter().map(|&triangle| view.triangle(triangle))));
        let outline = Vec::from_iter(
            loops.into_iter().max_by_key(Vec::len).into_iter().flatten().map(|vertex| view.point(vertex)),
        );
        let places = Vec::from_iter(own.iter().map(|&vertex| frame.local(view.point(vertex)).xy()));
        let corner = |k: u32| {
            let way = Vec2::new((TAU * f64::from(k) / 48.0).cos(), (TAU * f64::from(k) / 48.0).sin());
            let farthest =
                places.iter().max_by(|a, b| a.dot(&way).total_cmp(&b.dot(&way))).copied().unwrap_or_default();
            farthest + way * (step.max(LEAST_SURROUND) * radius)
        };
        let up = frame.world_vector(ground.normal(Vec2::zeros()));
        Footprint {
            axis: if ground.depth > DEEP { axis_of(view, &triangles[0], up) } else { up },
            hull: (0..48).map(corner).collect(),
            checksum: plain.iter().map(|&vertex| view.point(vertex)).sum(),
            step: step * radius,
            frame,
            radius,
            sign,
            own,
            plain,
            around,
            outline,
            course,
            clarity,
            is_shape_chosen,
            ground,
        }
    }
}

/// Where the crest of a stretch of a long detail passes `spot`. It `rises` that way from its base.
fn course_of(fine: &CellGraph, cells: &[u32], spot: Vec3, half_width: f64, rises: Vec3) -> Course {
    let middle = fine.middle_of(cells);
    let moments = cells.iter().map(|&cell| fine.cell(cell)).map(|cell| {
        let arm = cell.point - middle;
        arm * arm.transpose() * cell.area
    });
    let axes = moments.sum::<Matrix3<f64>>().symmetric_eigen();
    let along: Vec3 = axes.eigenvectors.column(axes.eigenvalues.imax()).into();
    // A stretch may bend, so its middle line is taken from what lies abreast of the spot.
    let is_abreast = |&cell: &u32| (fine.cell(cell).point - spot).dot(&along).abs() < 2.0 * half_width;
    let abreast = Vec::from_iter(cells.iter().copied().filter(is_abreast));
    let at = if abreast.is_empty() { middle } else { fine.middle_of(&abreast) };
    // The middle of a thin rib lies nearer to its walls than to its crest.
    let rise = abreast.iter().map(|&cell| (fine.cell(cell).point - at).dot(&rises)).fold(0.0, f64::max);
    let length = (12.0 * axes.eigenvalues.max() / fine.area_of(cells)).sqrt();
    let breadth = fine.shadow_of(cells).norm() / length;
    // A stroke must reach well past the foot of a tall one.
    Course { at: at + rises * rise, along, half_width: half_width.max(0.5 * breadth).max(rise) }
}
