//! From one point on a feature to a selection round it.
//!
//! First comes a detection of only what holds that point. What it cannot propose, for want of plain surface all round,
//! is felt for with balls, each followed by a loop round whatever it caught.

use rayon::prelude::*;

use super::non_max_suppression::{self, Source};
use super::proposals::{self, Proposal};
use super::surfels::Surfel;
use super::{Detection, LARGEST_RADIUS, Task};
use crate::geometry::{Frame, Vec2, Vec3};
use crate::recognition::faces::{Click, Part};
use crate::recognition::recognize::until_found;
use crate::recognition::type_choice::TypeChoice;
use crate::{Error, Found, Library, Model, Recognition, Result, Selection, Settings};

/// A fit with this confidence ends the search.
const SURE: f64 = 0.6;
const LEAST_CONFIDENCE: f64 = 0.35;
/// Only this many of the strongest proposals are searched.
const RIVALS: usize = 8;
/// No trial of a radius reaches further than this many of them from a point within it.
const FARTHEST: f64 = 9.0;
/// The radii of the balls, as fractions of the model's diagonal.
const BALLS: [f64; 7] = [0.04, 0.06, 0.085, 0.11, 0.135, 0.165, 0.2];
/// A loop has this fraction of its feature's half-width as a margin.
const MARGIN: f64 = 0.3;

/// The space that a feature takes.
#[derive(Clone, Copy)]
struct Block {
    frame: Frame,
    half: Vec2,
    height: f64,
}

impl Model {
    /// A selection round the feature that the point `at` of the surface lies on.
    ///
    /// # Errors
    /// [`Error::NothingFound`] if the surface is plain there, and those of [`Detection::new`].
    pub fn select_at(&self, at: [f64; 3], library: &Library) -> Result<Selection> {
        self.selections(at, library, 1).map(|mut all| all.swap_remove(0))
    }

    /// All that a click at `at` can mean, the likeliest first. On a CAD mesh the later ones are wider: the word that a
    /// letter stands in, or all the steps of a hole. On a scan there is just one.
    ///
    /// # Errors
    /// Those of [`select_at`](Self::select_at).
    pub fn selections_at(&self, at: [f64; 3], library: &Library) -> Result<Vec<Selection>> {
        self.selections(at, library, usize::MAX)
    }

    fn selections(&self, at: [f64; 3], library: &Library, count: usize) -> Result<Vec<Selection>> {
        let aim = self.touch(at)?.point;
        match Part::of(self).map(|part| part.click(aim, count)) {
            Some(Click::Readings(all)) => {
                Ok(all.into_iter().enumerate().map(|(number, own)| Selection::of_faces(aim, number, own)).collect())
            }
            Some(Click::Body) => {
                Err(Error::NothingFound("that is a face of the part itself; if it is flat, `pull` moves it".into()))
            }
            _ => self.searched_round(aim, library).map(|own| vec![own]),
        }
    }

    fn searched_round(&self, aim: Vec3, library: &Library) -> Result<Selection> {
        let settings = Settings { least_confidence: Some(LEAST_CONFIDENCE), ..Settings::default() };
        let mut best = Detection::new(self, library, &settings)?.aimed_at(aim);
        if best.as_ref().is_none_or(|(confidence, _)| *confidence < SURE) {
            log::debug!("no proposed region round the point is sure, so balls are tried");
            let types = TypeChoice::new(library, &Settings::default())?;
            let felt: Vec<_> = BALLS.par_iter().filter_map(|fraction| self.felt_for(aim, *fraction, &types)).collect();
            best = best.into_iter().chain(felt).max_by(|a, b| a.0.total_cmp(&b.0));
        }
        let certain = best.filter(|(confidence, _)| *confidence >= LEAST_CONFIDENCE).map(|(_, selection)| selection);
        certain.ok_or(Error::NothingFound("nothing there stands out from the surface round it".into()))
    }

    fn felt_for(&self, aim: Vec3, fraction: f64, types: &TypeChoice) -> Option<(f64, Selection)> {
        let mut selection = Selection::ball(aim.into(), fraction * self.aabb().diagonal());
        for _ in 0..3 {
            let mut recognition = Recognition::among(self, &selection, types, &Settings::default()).ok()?;
            let found = until_found(|| recognition.advance()).ok()?;
            let block = Block::of(&found)
                .filter(|block| block.holds(aim) && block.half.max() < LARGEST_RADIUS * self.aabb().diagonal())?;
            if found.warnings.is_empty() {
                return Some((found.confidence, selection));
            }
            selection = block.loop_round();
        }
        None
    }
}

impl Detection {
    /// The selection for the smallest of the features that hold `aim`, with its confidence.
    fn aimed_at(mut self, aim: Vec3) -> Option<(f64, Selection)> {
        // The floor of a hole may be far below.
        let may_hold = |frame: Frame, half: Vec2| frame.local(aim).abs() <= half.push(4.0 * half.min());
        while let Some(task) = self.tasks.pop_if(|task| !matches!(task, Task::Settle)) {
            match task {
                Task::Inset(inset) if !may_hold(inset.frame, inset.half) => {}
                Task::Inset(_) => self.keep(Vec::from_iter(self.searched(task))),
                Task::Propose(radius) => {
                    let is_near = |surfel: &&Surfel| (surfel.point - aim).norm() < FARTHEST * radius;
                    let near: Vec<Surfel> = self.surfels.iter().filter(is_near).copied().collect();
                    let all = proposals::at_scale(&near, radius, self.longest());
                    self.proposals.extend(all.into_iter().filter(|one| may_hold(one.frame, one.half)));
                }
                Task::Plan => {
                    let rivals = Proposal::distinct(std::mem::take(&mut self.proposals));
                    self.tasks.extend(rivals.into_iter().take(RIVALS).rev().map(Task::Search));
                }
                task => self.carry_out(task),
            }
        }
        self.candidates.retain(|one| Block::of(&one.found).is_some_and(|block| block.holds(aim)));
        let winners = non_max_suppression::winners(&self.candidates)
            .into_iter()
            .filter_map(|one| Some((one, Block::of(&one.found)?)));
        let (smallest, block) = winners.min_by_key(|(_, block)| block.half.product().to_bits())?;
        let selection = if let Source::Proposed(own) = &smallest.source { own.selection() } else { block.loop_round() };
        Some((smallest.found.confidence, selection))
    }
}

impl Block {
    fn of(found: &Found) -> Option<Self> {
        let major = &found.feature.parts.first()?.instance;
        Some(Self {
            frame: major.attachment.anchor()?,
            half: 0.5 * major.kind.outer_size(major),
            height: major.size().z,
        })
    }

    /// Its base may curve away from its frame.
    fn holds(self, point: Vec3) -> bool {
        let place = self.frame.local(point);
        place.abs() <= (self.half * 1.15).push(self.height.abs() + 0.3 * place.xy().norm() + 0.1 * self.half.min())
    }

    fn loop_round(self) -> Selection {
        let reach = self.half.add_scalar(MARGIN * self.half.min());
        let corner = |way: Vec2| way.map(|part| part.abs().sqrt().copysign(part)).component_mul(&reach).push(0.0);
        Selection::lasso(&proposals::circle().map(|way| self.frame.world(corner(way)).into()).collect::<Vec<_>>())
    }
}
