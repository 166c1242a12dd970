//! Openings in sheets and tunnels through solids.
//!
//! Song's template is drawn into a hole by a term for its empty middle, because a cloud of points says nothing else about
//! where the surface ends. A mesh does, so here the hole is found by connectivity and the outline is fitted to its edge.

mod capping;
mod crossed_features;
mod finding;
mod mouth;
mod opening;
mod rim_fit;
mod throat;
mod wall;

use fixedbitset::FixedBitSet;

pub use finding::{Hole, joined};

use crate::geometry::{AtMost, Frame, Hit, SurfaceView, Vec2, Vec3, paths_through_tunnels};
use crate::recognition::selection::region::Region;
use crate::{Model, Result};

/// Walls are tried from at most this many places in a selection.
const MOST_SEEDS: usize = 48;
/// A path through a tunnel is tried wherever its normal has turned by this cosine, 25°, since the last try.
const TURNED: f64 = 0.9;

/// A click within this fraction of a hole's radius from its rim means it.
const BESIDE: f64 = 0.2;

/// A hole in a mesh, before anything is fitted to it.
#[derive(Clone, Debug)]
pub struct Gap {
    /// At its narrowest, with z along it and towards the near mouth.
    frame: Frame,
    /// Its outline there.
    outline: Vec<Vec2>,
    /// The points that the true outline passes through: on a faceted wall, the corners alone.
    marks: Vec<Vec2>,
    walls: Vec<u32>,
    /// Whether it has a sharp edge or a wall that runs exactly along it.
    pub is_crisp: bool,
    /// The near mouth, then the far one, then any that other holes make in its wall. Each runs as its cap's border must.
    rims: Vec<Vec<u32>>,
}

impl Gap {
    /// Those with a vertex in `region`, whose radius is `reach`.
    pub fn near(view: SurfaceView<'_>, region: &Region, reach: f64) -> Vec<Self> {
        let up = region.facing(view);
        let is_steep = |&triangle: &u32| view.facing(triangle).dot(&up).abs() < 0.6;
        let seeds_at = |vertices: &mut dyn Iterator<Item = u32>| {
            let mut steep: Vec<u32> = view.surface.triangles_touching(vertices).into_iter().filter(is_steep).collect();
            // Like walls lie together in this order, so that a few seeds reach them all.
            steep.sort_by_key(|&triangle| view.facing(triangle).dot(&up).abs().to_bits());
            let every = steep.len().div_ceil(MOST_SEEDS).max(1);
            steep.into_iter().step_by(every).map(|seed| (seed, vec![up]))
        };
        // A lasso's region ends in each tunnel, however many other walls it has.
        let seeds = seeds_at(&mut region.vertices.iter().copied()).chain(seeds_at(&mut region.outermost()));
        let starts = region.vertices.iter().copied().filter(|&vertex| view.surface.is_open_at(vertex));
        let mut tunnels = tunnels_from(view, seeds, 8.0 * reach);
        // A region that wraps round a thin part faces no one way, so its seeds may all have missed.
        if tunnels.is_empty() && !region.is_disc(view) {
            tunnels = Self::all(view, 3.0 * reach);
            tunnels.retain(|gap| gap.walls.iter().any(|&wall| region.contains(view.triangle(wall)[0])));
        }
        [opening::all_from(view, starts, 2.0 * reach), tunnels].concat()
    }

    /// All of a surface's that are no wider than `widest`.
    pub fn all(view: SurfaceView<'_>, widest: f64) -> Vec<Self> {
        let mut seeds = Vec::new();
        for path in paths_through_tunnels(view.surface) {
            let beside = |pair: &[u32]| view.surface.triangle_along(pair[0], pair[1]);
            let (along, mut last): (Vec<u32>, _) = (path.windows(2).filter_map(beside).collect(), Vec3::zeros());
            for (k, &triangle) in along.iter().enumerate() {
                if view.facing(triangle).dot(&last) < TURNED {
                    // The faces before and after a short tunnel tell which way it goes.
                    let around = [-8, -3, 3, 8].into_iter().filter_map(|step| along.get(k.checked_add_signed(step)?));
                    seeds.push((triangle, around.map(|&other| view.facing(other)).collect()));
                    last = view.facing(triangle);
                }
            }
        }
        let starts = view.surface.open_edges().map(|[from, _]| from);
        [opening::all_from(view, starts, widest), tunnels_from(view, seeds.into_iter(), 3.0 * widest)].concat()
    }

    /// Those that a click has hit. A tunnel that was missed among all may still be found from its own wall.
    pub fn at(view: SurfaceView<'_>, hit: Hit, widest: f64) -> Vec<Self> {
        let ring =
            |inner: Vec<u32>, _| view.surface.triangles_touching(inner.into_iter().flat_map(|own| view.triangle(own)));
        let (near, around) = (ring(vec![hit.triangle], 0), (0..5).fold(vec![hit.triangle], ring));
        let guesses = Vec::from_iter(around.iter().at_most(6).map(|&own| view.facing(own)));
        let seeds = [hit.triangle].into_iter().chain(near).map(|seed| (seed, guesses.clone()));
        let mut all = Self::all(view, widest);
        if all.iter().any(Self::is_tunnel) && !all.iter().any(|gap| gap.is_at(view, hit)) {
            all.extend(tunnels_from(view, seeds, 3.0 * widest));
        }
        all.retain(|gap| gap.is_at(view, hit));
        all
    }

    pub fn is_tunnel(&self) -> bool {
        !self.walls.is_empty()
    }

    /// Whether a click has hit its wall, or the surface just beside a rim.
    fn is_at(&self, view: SurfaceView<'_>, hit: Hit) -> bool {
        let reach = BESIDE * self.mouth(view, 0).1;
        let is_near = |&vertex: &u32| {
            view.triangle(hit.triangle).contains(&vertex) && !self.is_tunnel()
                || (view.point(vertex) - hit.point).norm() < reach
        };
        self.walls.binary_search(&hit.triangle).is_ok() || self.rims.iter().flatten().any(is_near)
    }

    /// The middle and the radius of one of its rims.
    fn mouth(&self, view: SurfaceView<'_>, end: usize) -> (Vec3, f64) {
        let aabb =
            crate::geometry::Aabb3::of(self.rims[end].iter().map(|&vertex| self.frame.local(view.point(vertex))));
        (self.frame.world(aabb.centre()), 0.5 * (aabb.high - aabb.low).xy().max())
    }

    /// The same hole seen from the end that `region` holds, or if it holds both, from the one nearer to its `centre`.
    pub fn seen_from(self, view: SurfaceView<'_>, region: &Region, centre: Vec3) -> Self {
        let is_held = |end: usize| self.rims.get(end).is_some_and(|rim| is_within(view, region, rim));
        let only = (is_held(0) != is_held(1)).then(|| self.mouth(view, usize::from(is_held(1))).0);
        self.facing(view, |mouth, _| -(mouth - only.unwrap_or(centre)).norm())
    }

    /// The same hole seen from its other end, if that has the higher `merit`.
    pub fn facing(mut self, view: SurfaceView<'_>, merit: impl Fn(Vec3, f64) -> f64) -> Self {
        let merit_of = |(centre, radius)| merit(centre, radius);
        if self.is_tunnel() && merit_of(self.mouth(view, 1)) > merit_of(self.mouth(view, 0)) {
            self.frame.z = -self.frame.z;
            self.outline.iter_mut().chain(&mut self.marks).for_each(|place| place.y = -place.y);
            self.rims.swap(0, 1);
        }
        self
    }
}

/// Each seed is a triangle that may be part of a wall, with guesses at the tunnel's direction.
fn tunnels_from(view: SurfaceView<'_>, seeds: impl Iterator<Item = (u32, Vec<Vec3>)>, longest: f64) -> Vec<Gap> {
    let (mut tried, mut gaps) = (FixedBitSet::new(), Vec::<Gap>::new());
    for (seed, guesses) in seeds {
        let Some(throat) =
            (!tried.contains(seed as usize)).then(|| throat::find(view, seed, &guesses, longest, &mut tried)).flatten()
        else {
            continue;
        };
        let is_new =
            |gap: &Gap| gaps.iter().all(|known| gap.walls.iter().all(|wall| known.walls.binary_search(wall).is_err()));
        if let Some(gap) = wall::gap_round(view, &throat).filter(is_new) {
            tried.extend(gap.walls.iter().map(|&wall| wall as usize));
            gaps.push(gap);
        }
    }
    gaps
}

/// Whether `region` holds a rim, or the face round it: seen from an angle, half of a rim faces away.
pub fn is_within(view: SurfaceView<'_>, region: &Region, rim: &[u32]) -> bool {
    let around = wall::beyond(view, rim).into_iter().flat_map(|triangle| view.triangle(triangle));
    let around: Vec<u32> = around.filter(|vertex| !rim.contains(vertex)).collect();
    region.holds_most_of(rim) || !around.is_empty() && region.holds_most_of(&around)
}

/// The holes that `find` gives on the model's base. If that is inside out, it is shown to `find` the right way round.
pub fn on_outside(model: &Model, find: impl FnOnce(SurfaceView<'_>) -> Result<Vec<Hole>>) -> Result<Vec<Hole>> {
    if !model.shape().base.scan.is_inside_out() {
        return find(model.base());
    }
    let holes = find(SurfaceView { surface: &model.base().surface.reversed(), ..model.base() })?;
    Ok(holes.into_iter().map(Hole::reversed).collect())
}
