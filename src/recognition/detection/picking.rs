//! From one point on a feature to all that it can mean.

use super::proposals::{Proposal, circle};
use super::{HANDLE, LARGEST_RADIUS};
use crate::geometry::{Frame, Hit, Vec2, Vec3};
use crate::recognition::faces::{Click, Part};
use crate::recognition::footprint::Finder;
use crate::recognition::kinds::curves::Tracer;
use crate::recognition::kinds::holes::{Gap, Hole, on_outside};
use crate::recognition::type_choice::TypeChoice;
use crate::{Error, Library, Model, Result, Selection, Settings};

/// A click on a scan has at most this many readings.
const MOST_READINGS: usize = 5;
/// A loop round a hole has this fraction of its half-width as a margin.
const MARGIN: f64 = 0.3;

impl Model {
    /// A selection round the feature that the point `at` of the surface lies on. For a long groove or rib, it is a
    /// stroke across that.
    ///
    /// # Errors
    /// [`Error::NothingFound`] if the surface is plain there, and [`Error::Invalid`] if the model has no surface.
    pub fn select_at(&self, at: [f64; 3], library: &Library) -> Result<Selection> {
        self.selections(at, library, 1).map(|mut all| all.swap_remove(0))
    }

    /// All that a click at `at` can mean, the likeliest first. On a CAD mesh the later ones are wider: the word that a
    /// letter stands in, or all the steps of a hole. On a scan they are a part of the first, what that lies in, or a
    /// neighbour.
    ///
    /// # Errors
    /// Those of [`select_at`](Self::select_at).
    pub fn selections_at(&self, at: [f64; 3], library: &Library) -> Result<Vec<Selection>> {
        self.selections(at, library, usize::MAX)
    }

    fn selections(&self, at: [f64; 3], library: &Library, count: usize) -> Result<Vec<Selection>> {
        let touch = self.touch(at)?;
        match Part::of(self).map(|part| part.click(touch.point, count)) {
            Some(Click::Readings(all)) => Ok(all
                .into_iter()
                .enumerate()
                .map(|(number, own)| Selection::of_faces(touch.point, number, own))
                .collect()),
            Some(Click::Body) => {
                Err(Error::NothingFound("that is a face of the part itself; if it is flat, `pull` moves it".into()))
            }
            _ => {
                let hit = self.base().nearest_from(touch.origin.base_triangle, touch.foot);
                Some(self.readings(hit, &TypeChoice::new(library, &Settings::default())?, count.min(MOST_READINGS)))
                    .filter(|all| !all.is_empty())
                    .ok_or(Error::NothingFound("nothing there stands out from the surface round it".into()))
            }
        }
    }

    fn readings(&self, hit: Hit, types: &TypeChoice, count: usize) -> Vec<Selection> {
        let (view, diagonal) = (self.base(), self.aabb().diagonal());
        let (hole, footprints) = rayon::join(|| self.hole_at(hit, types), || Finder::new(view, diagonal).at(view, hit));
        let can_be_traced = |selection: &Selection| {
            let starts = |stroke| Tracer::new(self, stroke, types.profiles.clone(), &Settings::default()).is_ok();
            selection.stroke().is_none_or(starts)
        };
        // The inside of a handle is a hole too, but a smaller detail on it is more often meant.
        let handle = hole.as_ref().map(|own| own.radius).filter(|&radius| radius > HANDLE * diagonal);
        let (before, after): (Vec<_>, Vec<_>) =
            footprints.into_iter().partition(|own| handle.is_some_and(|radius| own.radius < 0.7 * radius));
        let [before, after] = [before, after]
            .map(|all| all.into_iter().map(|own| Proposal::of(view, own).selection).filter(can_be_traced));
        let hole = hole.and_then(|own| loop_round(own.frame()?, own.half_size()));
        before.chain(hole).chain(after).take(count).collect()
    }

    /// The hole whose wall or rim was hit, seen from the nearer end.
    fn hole_at(&self, hit: Hit, types: &TypeChoice) -> Option<Hole> {
        let holes = on_outside(self, |view| {
            let gaps = Gap::at(view, hit, 3.0 * LARGEST_RADIUS * self.aabb().diagonal()).into_iter();
            let near = gaps.map(|gap| gap.facing(view, |mouth, _| -(mouth - hit.point).norm()));
            Ok(near.filter_map(|gap| Hole::of(view, &gap, &types.cuts, &Settings::default()).ok()).collect())
        });
        holes.ok()?.into_iter().min_by(|a, b| a.radius.total_cmp(&b.radius))
    }
}

fn loop_round(frame: Frame, half: Vec2) -> Option<Selection> {
    let reach = half.add_scalar(MARGIN * half.min());
    let corner =
        |way: Vec2| -> Vec3 { way.map(|part| part.abs().sqrt().copysign(part)).component_mul(&reach).push(0.0) };
    Some(Selection::lasso(&circle().map(|way| frame.world(corner(way)).into()).collect::<Vec<_>>()))
}
