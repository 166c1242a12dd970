//! Fitting a tool to the surface that it meets: no gap at its foot, and no film where it goes through.

use crate::feature::{Course, Overrun, Tool};
use crate::geometry::{
    Aabb2, Aabb3, AtMost, EdgeChain, Grid, Operation, OrientedBox, Solid, Spline, Vec2, Vec3, offset_loop, pierce,
    polygon_contains, rings_along,
};
use crate::model::data::feature_space::FeatureSpace;
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::placed_feature::PlacedFeature;

/// A section is probed at about this many points on its border, and as many within.
const PROBES: usize = 64;
/// A tool goes past the farthest probe by this fraction of its narrower side, for what lies between the probes.
const MARGIN: f64 = 0.04;
/// A ray that runs this many times as far as the median has found a side wall, which a tool is not meant to go through.
const ALONG_A_WALL: f64 = 1.5;

/// The longest way that the foot of a tool goes back to meet the surface.
fn longest_lead(tool: &Tool) -> f64 {
    tool.bounds().size().max() + tool.cover
}

/// The chain that a tool follows, if it is one for edges.
pub fn edge_at(tool: &Tool, placed: &PlacedFeature, surface: &HostSurface) -> Option<EdgeChain> {
    let (Course::Edge { turns_corners, .. }, at) = (&tool.course, placed.model_from_feature(Vec3::zeros())) else {
        return None;
    };
    let (view, seat) = (surface.view(), placed.anchor.hit.triangle);
    let hit = if surface.raised.is_some() { view.nearest(at)? } else { view.nearest_from(seat, at) };
    EdgeChain::near(view, hit.triangle, hit.point, *turns_corners)
}

/// A box that holds a tool however it is fitted. One that follows an edge of a solid lies about that one's boxes.
pub fn envelopes(tool: &Tool, placed: &PlacedFeature, parents: &[OrientedBox]) -> Vec<OrientedBox> {
    let Some(space) = placed.space.map(|own| own.within(tool.seat)) else { return Vec::new() };
    let far = 2.0 * placed.host.diagonal;
    let round = |solid: Solid, size: f64| {
        let margin = 2.0 * MARGIN * size + 100.0 * placed.host.precision;
        vec![OrientedBox::round(solid.points, space.frame, margin)]
    };
    let (lead, size) = ((1.0 + 2.0 * MARGIN) * longest_lead(tool), tool.bounds().size().min());
    let mut most = Overrun { start: lead, ..Overrun::default() };
    match &tool.course {
        Course::Edge { blend, .. } => {
            let size = blend.chamfer + blend.fillet;
            return match placed.instance.attachment.parent() {
                Some(_) => {
                    parents.iter().map(|own| OrientedBox { local: own.local.grown(4.0 * size), ..*own }).collect()
                }
                None => edge_at(tool, placed, &placed.host)
                    .map_or(Vec::new(), |own| round(own.tool(*blend, tool.sag), size)),
            };
        }
        Course::Straight { is_through, opens, .. } => {
            most.end = if *is_through { far } else { 0.0 };
            opens.iter().for_each(|&side| most.sides[side as usize] = far);
        }
        Course::Swept(_) => most.end = lead,
        Course::Revolved { .. } => {}
    }
    // Drafted walls would cross long before that end, so only a tool that widens is followed so far.
    let narrows = matches!(tool.course, Course::Straight { draft, .. } if draft > 0.0);
    let mut solid = tool.solid(&Overrun { end: if narrows { 0.0 } else { most.end }, ..most });
    if let (Course::Straight { from, to, .. }, true) = (&tool.course, narrows) {
        solid.points.push(tool.bounds().centre().push(to + most.end * (to - from).signum()));
    }
    solid.points.iter_mut().for_each(|point| *point = space.world(*point));
    round(solid, size)
}

/// A tool as it is applied to `top`. `uncut` is that surface before any solid. `None` if it finds no edge to follow.
pub fn fitted(
    tool: &Tool,
    placed: &PlacedFeature,
    top: &HostSurface,
    uncut: &HostSurface,
) -> Option<(Operation, Solid)> {
    let prober = Prober { tool, space: placed.space?.within(tool.seat), top };
    let mut overrun = Overrun::default();
    match &tool.course {
        Course::Edge { blend, .. } => {
            let chain =
                edge_at(tool, placed, if placed.instance.attachment.parent().is_some() { top } else { &placed.host })?;
            // A kink in a scan is no edge.
            (chain.points().windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum::<f64>()
                > blend.chamfer + blend.fillet)
                .then_some(())?;
            let is_cut = chain.is_convex != top.scan.is_inside_out();
            return Some((if is_cut { Operation::Subtract } else { Operation::Add }, chain.tool(*blend, tool.sag)));
        }
        &Course::Straight { from, to, is_through, start, ref opens, .. } => {
            for &side in opens {
                let beyond = |top| Prober { top, ..prober }.way_out(side.way(), from, to);
                overrun.sides[side as usize] = beyond(top).max(beyond(uncut));
            }
            let (loops, way) = (tool.opened(&overrun), Vec3::z() * (to - from).signum());
            let flared = Vec::from_iter(loops.iter().map(|own| offset_loop(own, start.chamfer + start.fillet)));
            overrun.start = if from == 0.0 { prober.gap(&probes(&flared, 0.0), -way, true) } else { 0.0 };
            overrun.end = if is_through { prober.beyond(&probes(&loops, from), way, (to - from).abs()) } else { 0.0 };
        }
        Course::Revolved { is_upright: true, .. } => {
            let solid = tool.solid(&overrun);
            let foot = Vec::from_iter(solid.points.iter().copied().filter(|point| point.z == 0.0));
            let foot = Vec::from_iter(foot.into_iter().at_most(PROBES));
            overrun.start = prober.gap(&foot, Vec3::z() * -solid.aabb().centre().z.signum(), true);
        }
        Course::Revolved { .. } => {}
        Course::Swept(path) => {
            let (start, last) = (probes(&tool.loops, 0.0), path.len() - 1);
            overrun.start = prober.gap(&start, (path[0] - path[1]).normalize(), true);
            let (way, flat) =
                ((path[last] - path[last - 1]).normalize(), vec![start.iter().map(|own| own.xy()).collect()]);
            let end = rings_along(&flat, path).pop()?.concat();
            let lands = top
                .view()
                .nearest(prober.space.world(path[last]))
                .is_some_and(|hit| hit.distance < 0.5 * longest_lead(tool));
            overrun.end = if lands { prober.gap(&end, way, false) } else { 0.0 };
        }
    }
    Some((tool.operation, tool.solid(&overrun).mapped(|point| prober.space.world(point))))
}

/// Points on the border of a section and within it, at a height.
fn probes(loops: &[Vec<Vec2>], z: f64) -> Vec<Vec3> {
    let borders =
        Vec::from_iter(loops.iter().map(|own| Spline::new(own.iter().map(|point| point.push(z)), true, true)));
    let step = borders.iter().map(Spline::perimeter).sum::<f64>() / PROBES as f64;
    let border = Vec::from_iter(borders.iter().flat_map(|own| own.subdivided(step).nodes).map(|node| node.at));
    let grid = Grid::covering(Aabb2::of(loops.iter().flatten().copied()), PROBES);
    let is_within = |place: &Vec2| loops.iter().filter(|own| polygon_contains(own, *place)).count() % 2 == 1;
    let within = (0..grid.len()).map(|cell| grid.node(cell)).filter(is_within).map(|place| place.push(z));
    border.into_iter().at_most(4 * PROBES).chain(within).collect()
}

/// Casts rays that are given in feature space.
#[derive(Clone, Copy)]
struct Prober<'a> {
    tool: &'a Tool,
    space: FeatureSpace,
    top: &'a HostSurface,
}

/// Where a ray meets the surface.
struct Crossing {
    distance: f64,
    is_exit: bool,
    /// Whether that is a flat face of the part, parallel to the one that the tool stands on.
    is_level: bool,
}

impl Prober<'_> {
    fn margin(&self) -> f64 {
        MARGIN * self.tool.bounds().size().min()
    }

    /// In order. A ray starts a little way back, so that it meets a surface that its origin lies on.
    fn crossings(&self, origin: Vec3, way: Vec3) -> Vec<Crossing> {
        let (view, back, way) = (self.top.view(), 4.0 * self.top.precision, self.space.world_vector(way));
        let origin = self.space.world(origin) - way * back;
        let crossing = |triangle: u32| {
            let (distance, facing) = (pierce(view.corners(triangle), origin, way)? - back, view.facing(triangle));
            let is_level = facing.dot(&self.space.frame.z).abs() > 1.0 - 1e-8
                && self.top.flattened().corners(triangle) == view.corners(triangle);
            let is_exit = (facing.dot(&way) > 0.0) != self.top.scan.is_inside_out();
            (facing.dot(&way).abs() > 1e-3).then_some(Crossing { distance, is_exit, is_level })
        };
        let mut all =
            Vec::from_iter(self.top.tree().within(&|aabb: &Aabb3| aabb.is_on_line(origin, way)).filter_map(crossing));
        all.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        all
    }

    /// How far an end must go on for all of it to be buried, if the tool adds, or in the air. A foot that `overhangs` a
    /// step is meant to.
    fn gap(&self, points: &[Vec3], way: Vec3, overhangs: bool) -> f64 {
        let gap = |&point: &Vec3| {
            let first = self.crossings(point, way).into_iter().next()?;
            let is_gap = first.is_exit == (self.tool.operation == Operation::Subtract)
                && !(overhangs && first.is_level && way.z.abs() > 1.0 - 1e-8);
            Some(first.distance).filter(|own| is_gap && *own < longest_lead(self.tool))
        };
        let widest = points.iter().filter_map(gap).fold(0.0, f64::max);
        // A rough surface may leave a gap between the probes, even if it leaves none at them.
        let overlap = |&point: &Vec3| {
            self.crossings(point, -way).into_iter().next().filter(|own| !own.is_level && own.distance < self.margin())
        };
        let roughest = points.iter().filter_map(overlap).map(|own| own.distance).fold(widest, f64::max);
        if roughest > 4.0 * self.top.precision { widest + self.margin().min(4.0 * roughest) } else { 0.0 }
    }

    /// How much farther than `depth` a cut must go to leave its wall, or an addition to enter the next one.
    fn beyond(&self, points: &[Vec3], way: Vec3, depth: f64) -> f64 {
        let end = |&point: &Vec3| {
            let mut ahead =
                self.crossings(point, way).into_iter().filter(|own| own.distance > 4.0 * self.top.precision).peekable();
            let is_cut = self.tool.operation == Operation::Subtract;
            // A ray that falls through an opening meets another wall.
            let is_astray = is_cut
                && ahead.peek().is_some_and(|own| !own.is_exit && own.distance > depth + longest_lead(self.tool));
            ahead.find(|own| own.is_exit == is_cut && !is_astray).map(|own| own.distance)
        };
        let mut ends = Vec::from_iter(points.iter().filter_map(end));
        ends.sort_by(f64::total_cmp);
        let limit = ends.get(ends.len() / 2).map_or(0.0, |median| ALONG_A_WALL * median + longest_lead(self.tool));
        ends.into_iter().rfind(|end| *end <= limit).map_or(0.0, |end| (end + self.margin() - depth).max(0.0))
    }

    /// How far one side of a cut must move to be out of the material.
    fn way_out(&self, way: Vec2, from: f64, to: f64) -> f64 {
        let (bounds, fractions) = (self.tool.bounds(), [0.01, 0.25, 0.5, 0.75, 0.99]);
        let (half, across) = (0.5 * bounds.size().dot(&way).abs(), way.yx().component_mul(&bounds.size()));
        let exit = |(aside, down): (f64, f64)| {
            let origin = (bounds.centre() + across * (aside - 0.5)).push(from + (to - from) * down);
            Some(
                self.crossings(origin, way.push(0.0)).into_iter().find(|own| own.is_exit)?.distance + self.margin()
                    - half,
            )
        };
        fractions.into_iter().flat_map(|aside| fractions.map(|down| (aside, down))).filter_map(exit).fold(0.0, f64::max)
    }
}
