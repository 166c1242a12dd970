//! Making the holes in a piece, once all its other features are on it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bore::Bore;
use super::warping::Warp;
use crate::geometry::{
    Birth, Convex, EdgeKind, MeshTopology, Plug, Rank, Tolerances, Triangle, Vec3, blend, corners, mend, subtract,
    tidy, weights_in,
};
use crate::model::evaluation::host_surface::{HostSurface, Provenance, VertexOrigin};
use crate::model::evaluation::piece::Cut;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::kinds::Kind;
use crate::model::{Content, FeatureId, Flaw, FlawKind};

/// A tool is moved by about this fraction of its width, so that it runs exactly through no vertex or edge.
const NUDGE: f64 = 1e-6;
const ATTEMPTS: i32 = 3;

/// The top of a piece while it is being drilled.
#[derive(Clone)]
struct Workpiece {
    points: Vec<Vec3>,
    triangles: Vec<Triangle>,
    raised: Provenance,
}

/// `top` with the holes among `features` in it. One that lies where it was scanned gets the scan's own wall back.
pub fn drill(
    top: &HostSurface,
    features: &[&Arc<PlacedFeature>],
    content: &Content,
) -> Option<(HostSurface, Vec<Cut>)> {
    let holes = features
        .iter()
        .filter_map(|placed| if let Kind::Hole(hole) = &placed.instance.kind { Some((hole, placed)) } else { None });
    let holes = Some(Vec::from_iter(holes)).filter(|holes| !holes.is_empty())?;
    let raised = top.raised.clone().unwrap_or_default();
    let mut work = Workpiece { points: top.points.clone(), triangles: top.surface.triangles.clone(), raised };
    let unplug = |&(hole, placed): &(_, &&Arc<PlacedFeature>)| {
        let restored = |plug: &Plug| work.clone().unplugged(top, plug, placed.id, Warp::of(hole, placed));
        content.scanned_hole(placed.id).and_then(restored).map(|restored| work = restored).is_some()
    };
    let are_as_scanned: Vec<bool> = holes.iter().map(unplug).collect();
    // Cutting needs to know which side is the material.
    let turn = |work: &mut Workpiece| {
        work.triangles
            .iter_mut()
            .filter(|_| top.scan.is_inside_out())
            .for_each(|own| *own = crate::geometry::reversed(*own));
    };
    turn(&mut work);
    let mut outcomes = Vec::new();
    for ((hole, placed), is_as_scanned) in holes.iter().zip(are_as_scanned) {
        // Measured on the undrilled top, so that no hole stops at another.
        let bore = Bore::of(hole, placed);
        let passage = bore.passage(top, &top.points, &top.surface.triangles, 0.0);
        let met =
            passage.iter().flat_map(|passage| &passage.triangles).map(|&triangle| top.surface.triangles[triangle]);
        let owners = met
            .filter_map(|triangle| Some(corners(&top.raised.as_ref()?.origins, triangle).map(|origin| origin.owner)));
        let through = owners.filter(|owners| owners.iter().all(Option::is_some)).flatten().flatten().collect();
        if is_as_scanned {
            let depth = Some(placed.instance.size().z.abs()).filter(|depth| *depth > 0.0);
            outcomes.push(Cut { id: placed.id, depth, is_as_scanned, flaw: None, through, solids: Vec::new() });
            continue;
        }
        let cut = passage.as_ref().and_then(|passage| {
            let mut tools = bore.tools(passage).into_iter();
            tools.try_fold(work.clone(), |work, rings| work.cut(&rings, passage.exit.is_some(), bore.width, placed.id))
        });
        let flaw = |kind: FlawKind, at: Vec3| Flaw { kind, at: at.into(), from_height: None };
        let flaw = match cut.map(|cut| work = cut) {
            Some(()) => passage.as_ref().and_then(|passage| passage.breach).map(|at| flaw(FlawKind::BreaksThrough, at)),
            None => Some(flaw(FlawKind::Vanishes, placed.anchor.hit.point)),
        };
        let depth = passage.and_then(|passage| Some(passage.entry - passage.exit?));
        outcomes.push(Cut { id: placed.id, depth, is_as_scanned, flaw, through, solids: Vec::new() });
    }
    turn(&mut work);
    Some((
        top.piece(MeshTopology::from_triangles(work.points.len(), work.triangles), work.points, work.raised),
        outcomes,
    ))
}

impl Workpiece {
    fn add(&mut self, point: Vec3, foot: Vec3, origin: VertexOrigin) -> u32 {
        self.points.push(point);
        self.raised.feet.push(foot);
        self.raised.origins.push(origin);
        self.points.len() as u32 - 1
    }

    /// Takes a plug out again, unless a feature has changed the rim or the triangles of its caps, or the `warp` would
    /// spoil the mesh.
    fn unplugged(mut self, top: &HostSurface, plug: &Plug, id: FeatureId, warp: Option<Warp>) -> Option<Self> {
        let mut numbers = self.raised.numbers();
        let own = |[a, b, c]: &Triangle| Some([*numbers.get(a)?, *numbers.get(b)?, *numbers.get(c)?]);
        let caps: FxHashSet<Triangle> = plug.caps.iter().map(own).collect::<Option<_>>()?;
        let rim: Vec<u32> = plug.caps.iter().flatten().copied().filter(|&vertex| !top.scan.is_added(vertex)).collect();
        let is_in_place = |vertex: &u32| self.points[numbers[vertex] as usize] == top.scan.point(*vertex);
        if self.triangles.iter().filter(|triangle| caps.contains(*triangle)).count() < caps.len()
            || !rim.iter().all(is_in_place)
        {
            return None;
        }
        let first_new = self.points.len();
        self.triangles.retain(|triangle| !caps.contains(triangle));
        rim.iter().for_each(|vertex| self.raised.origins[numbers[vertex] as usize].owner = Some(id));
        let base_triangle = self.raised.origins[numbers[rim.first()?] as usize].base_triangle;
        for wall in &plug.walls {
            let number = |vertex: u32| {
                let origin = VertexOrigin { vertex: Some(vertex), base_triangle, owner: Some(id), is_shared: false };
                *numbers
                    .entry(vertex)
                    .or_insert_with(|| self.add(top.scan.point(vertex), top.scan.point(vertex), origin))
            };
            let wall = wall.map(number);
            self.triangles.push(wall);
        }
        let Some(warp) = warp else { return Some(self) };
        let (rim, caps) =
            (BTreeSet::from_iter(rim.iter().map(|own| numbers[own])), BTreeSet::from_iter(caps.into_iter().flatten()));
        let wall = Vec::from_iter((first_new..self.points.len()).map(|own| (own as u32, self.points[own])));
        let mut moves = warp.moves(top.view(), [&Vec::from_iter(rim), &Vec::from_iter(caps)], &wall);
        let surface = MeshTopology::from_triangles(self.points.len(), self.triangles.clone());
        mend(&surface, |own| self.points[own as usize], &mut moves).then_some(())?;
        for (vertex, step) in moves.into_iter().filter(|(_, step)| *step != Vec3::zeros()) {
            let origin = Some(&mut self.raised.origins[vertex as usize]).filter(|own| !own.is_shared)?;
            origin.owner = origin.owner.or(Some(id));
            self.points[vertex as usize] += step;
        }
        Some(self)
    }

    fn cut(mut self, rings: &[Vec<Vec3>], is_solid: bool, width: f64, id: FeatureId) -> Option<Self> {
        let first_new = self.points.len();
        let attempt = |number: i32| {
            // Each tool of a hole starts from another count of points, and so goes another way.
            let way = Vec3::from_fn(|axis, _| ((first_new + 7 * axis) as f64 + f64::from(number)).sin());
            let nudge = way * (NUDGE * 3_f64.powi(number) * width);
            let rings: Vec<Vec<Vec3>> =
                rings.iter().map(|ring| ring.iter().map(|point| point + nudge).collect()).collect();
            subtract(&self.points, &self.triangles, &Convex::from_rings(&rings), is_solid)
        };
        let subtracted = (0..ATTEMPTS).find_map(attempt)?;
        let rank = |origin: &VertexOrigin| if origin.is_shared { Rank::Shared } else { Rank::Old };
        let mut ranks: Vec<Rank> = self.raised.origins.iter().map(rank).collect();
        for (&point, &birth) in subtracted.points[first_new..].iter().zip(&subtracted.births) {
            let (beside, foot, rank) = self.beneath(point, birth, first_new);
            self.add(
                point,
                foot,
                VertexOrigin { vertex: None, owner: Some(id), is_shared: false, ..self.raised.origins[beside] },
            );
            ranks.push(rank);
        }
        self.triangles = tidy(&self.points, subtracted.triangles, &ranks, first_new as u32, Tolerances::loose(width));
        Some(self)
    }

    /// For a new vertex: an earlier one near it, its foot on the base, and how much it is needed.
    fn beneath(&self, point: Vec3, birth: Birth, first_new: usize) -> (usize, Vec3, Rank) {
        let (points, feet) = (&self.points, &self.raised.feet);
        match birth {
            Birth::OnEdge(ends) => {
                let [a, b] = ends.map(|end| end as usize);
                let fraction = (point - points[a]).norm() / (points[b] - points[a]).norm();
                let is_on_seam = self.raised.marks.get(&ends).is_some_and(|mark| *mark >= EdgeKind::Seam);
                (a, feet[a].lerp(&feet[b], fraction), if is_on_seam { Rank::Corner } else { Rank::Crossing })
            }
            Birth::InTriangle(triangle) => {
                let foot = blend(corners(feet, triangle), weights_in(corners(points, triangle), point));
                (triangle[0] as usize, foot, Rank::Corner)
            }
            Birth::Buried => {
                let nearest = (first_new..points.len()).min_by_key(|&k| (points[k] - point).norm_squared().to_bits());
                (nearest.unwrap_or(0), feet[nearest.unwrap_or(0)], Rank::Corner)
            }
        }
    }
}
