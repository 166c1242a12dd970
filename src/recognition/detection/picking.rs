//! From one point on a feature to a selection round it: a detection of only what holds that point.

use super::cloud::Speck;
use super::proposals::{self, Proposal};
use super::rivalry::{self, Candidate, Source};
use super::{Detection, Task};
use crate::geometry::{Frame, Vec2, Vec3};
use crate::{Error, Library, Model, Result, Selection, Settings};

/// Since something is known to be there, a fit that explains less than usual will do.
const LEAST_CONFIDENCE: f64 = 0.25;
/// Only this many of the strongest proposals are searched.
const RIVALS: usize = 8;
/// No trial of a radius reaches further than this many of them from a point within it.
const FARTHEST: f64 = 9.0;
/// A selection is this many times as large as the hole or pocket in it.
const MARGIN: f64 = 1.3;

impl Model {
    /// A selection round the feature that the point `at` of the surface lies on.
    ///
    /// # Errors
    /// [`Error::NothingFound`] if the surface is plain there, and those of [`Detection::new`].
    pub fn select_at(&self, at: [f64; 3], library: &Library) -> Result<Selection> {
        let aim = self.touch(at)?.point;
        let settings = Settings { least_confidence: Some(LEAST_CONFIDENCE), ..Settings::default() };
        let mut detection = Detection::new(self, library, &settings)?;
        let mut strongest = None;
        while let Some(task) = detection.tasks.pop_if(|task| !matches!(task, Task::Settle)) {
            match task {
                Task::Inset(inset) if !holds(inset.frame, inset.half, aim) => {}
                Task::Propose(radius) => {
                    let is_near = |speck: &&Speck| (speck.point - aim).norm() < FARTHEST * radius;
                    let near: Vec<Speck> = detection.specks.iter().filter(is_near).copied().collect();
                    let all = proposals::at_scale(&near, radius, detection.longest());
                    detection.proposals.extend(all.into_iter().filter(|one| holds(one.frame, one.half, aim)));
                }
                Task::Plan => {
                    let mut rivals = Proposal::distinct(std::mem::take(&mut detection.proposals));
                    rivals.truncate(RIVALS);
                    strongest = rivals.first().map(Proposal::selection);
                    detection.tasks.extend(rivals.into_iter().rev().map(Task::Search));
                }
                Task::Inset(_) => detection.keep(Vec::from_iter(detection.searched(task))),
                task => detection.carry_out(task),
            }
        }
        let major = |one: &Candidate| {
            let own = &one.found.feature.parts[0].instance;
            Some((own.attachment.anchor()?, 0.5 * own.size().xy()))
        };
        detection.candidates.retain(|one| major(one).is_some_and(|(frame, half)| holds(frame, half * 1.15, aim)));
        let winners = rivalry::winners(&detection.candidates).into_iter();
        let smallest = winners.min_by_key(|one| major(one).map(|(_, half)| half.product().to_bits()));
        let selection = smallest.and_then(|one| match &one.source {
            Source::Proposed(proposal) => Some(proposal.selection()),
            _ => major(one).map(|(frame, half)| round(frame, half)),
        });
        selection.or(strongest).ok_or(Error::NothingFound("nothing there stands out from the surface round it".into()))
    }
}

/// Whether `point` lies above or below a rectangle. The floor of a hole may be far below.
fn holds(frame: Frame, half: Vec2, point: Vec3) -> bool {
    frame.local(point).abs() <= half.push(4.0 * half.min())
}

/// A loop with a margin round a rectangle.
fn round(frame: Frame, half: Vec2) -> Selection {
    let reach = half.add_scalar((MARGIN - 1.0) * half.min());
    let corner =
        |way: Vec2| frame.world(way.map(|part| part.abs().sqrt().copysign(part)).component_mul(&reach).push(0.0));
    Selection::lasso(&proposals::circle().map(|way| corner(way).into()).collect::<Vec<[f64; 3]>>())
}
