//! The cross-section plane on its way along a feature (Langerak, Algorithm 4.10).

use super::forks::{Fork, LOOKS, Lookout};
use super::matcher::{Match, Matcher};
use super::section::CrossSection;
use super::snapshot::{Plane, Snapshot, bearing};
use crate::geometry::{Frame, SurfaceView, Vec2, Vec3};

/// The step (δ), in spans.
const SHORTEST_STEP: f64 = 0.1;
const LONGEST_STEP: f64 = 0.5;
/// The turn that a step aims at, in radians.
const AIMED_TURN: f64 = 0.17;
/// The most that a step may turn, unless it is the shortest.
const GREATEST_TURN: f64 = 0.35;
/// A section belongs to the feature if it has this likeness to the profile.
const LEAST_LIKENESS: f64 = 0.6;
/// And this fraction of the recent gain.
const LEAST_FRACTION_OF_GAIN: f64 = 0.3;
/// And this gain.
const LEAST_GAIN: f64 = 0.15;
/// The samples of the sections that are kept.
const KEPT: usize = 193;

/// One place of the plane.
#[derive(Clone, Debug)]
pub struct Station {
    pub frame: Frame,
    pub seat: u32,
    pub found: Match,
    pub is_corner: bool,
    pub section: CrossSection,
    /// Points of the surface round it.
    pub around: Vec<Vec3>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    RunsOut,
    /// At a junction or at the border of the surface, with its full height.
    Cut,
    Closed,
}

/// The march one way.
#[derive(Debug)]
pub struct Arm {
    pub stations: Vec<Station>,
    pub ending: Option<Ending>,
    pub matcher: Matcher,
    snapshot: Snapshot,
    /// How far to either side sections are kept.
    window: f64,
    step: f64,
    is_step_given: bool,
    /// The turn for each unit of length, and the gain, that it has had lately.
    curvature: f64,
    usual_gain: f64,
}

impl Arm {
    pub fn new(
        view: SurfaceView<'_>,
        (frame, seat): (Frame, u32),
        matcher: Matcher,
        window: f64,
        step: Option<f64>,
    ) -> Self {
        let extent = (3.0 * matcher.span)
            .max(step.unwrap_or(0.0) + 2.0 * matcher.span)
            .max(1.3 * window)
            .max(3.1 * matcher.reach);
        let mut arm = Self {
            snapshot: Snapshot::new(view, frame, seat, extent),
            stations: Vec::new(),
            ending: None,
            step: step.unwrap_or(2.0 * SHORTEST_STEP * matcher.span),
            is_step_given: step.is_some(),
            matcher,
            window,
            curvature: 0.0,
            usual_gain: 1.0,
        };
        arm.note(Match { shift: 0.0, gain: 1.0, matched_filter: 1.0 }, false);
        arm
    }

    fn note(&mut self, found: Match, is_corner: bool) {
        let (snapshot, window, reach) = (&self.snapshot, self.window, self.matcher.reach);
        let lattice = (-7..=7).flat_map(|ahead| {
            (-17..=17).map(move |left| Vec2::new(f64::from(ahead) * 0.2 * reach, f64::from(left) / 14.0 * window))
        });
        self.stations.push(Station {
            frame: snapshot.frame,
            seat: snapshot.seat,
            found,
            is_corner,
            section: snapshot.own_section(window.max(3.0 * reach), KEPT, 0.0),
            around: lattice.filter_map(|place| snapshot.point(place)).collect(),
        });
    }

    fn go_to(&mut self, view: SurfaceView<'_>, plane: Plane, found: Match, is_corner: bool) -> Option<()> {
        let frame = self.snapshot.frame_at(plane, self.matcher.reach)?;
        self.snapshot = self.snapshot.moved(view, frame);
        self.note(found, is_corner);
        Some(())
    }

    fn belongs(&self, found: &Match) -> bool {
        found.matched_filter > LEAST_LIKENESS && found.gain > (LEAST_FRACTION_OF_GAIN * self.usual_gain).max(LEAST_GAIN)
    }

    /// The plane centred on the feature and square to it, which sections just before and behind it tell.
    fn settled(&self, mut plane: Plane) -> Option<(Plane, Match)> {
        let mut found = Match::default();
        for _ in 0..2 {
            let centre = |ahead: f64| {
                let own = plane.advanced(ahead * self.matcher.span);
                self.matcher
                    .near(&self.snapshot, own)
                    .filter(|found| self.belongs(found))
                    .map(|found| (own.at(0.0, found.shift), found))
            };
            let (place, middle) = centre(0.0)?;
            let [behind, before] = [-0.3, 0.3].map(|ahead| centre(ahead).map_or(place, |(place, _)| place));
            (plane, found) =
                (Plane { place, heading: (before - behind).try_normalize(0.0).unwrap_or(plane.heading) }, middle);
        }
        Some((plane, found))
    }

    fn stepped(&self, step: f64, most_turn: f64) -> Option<(Plane, Match)> {
        let turn = (self.curvature * step).clamp(-GREATEST_TURN, GREATEST_TURN);
        let (plane, found) = self.settled(Plane { place: bearing(0.5 * turn) * step, heading: bearing(turn) })?;
        (plane.heading.x > most_turn.cos() && plane.place.y.abs() < 0.5 * step + 0.1 * self.matcher.span)
            .then_some((plane, found))
    }

    fn lookout(&self) -> Lookout<'_> {
        let recent = &self.stations[self.count_behind(2.5 * self.matcher.span)..];
        let trail = recent.iter().map(|station| self.snapshot.frame.local(station.frame.origin).xy()).collect();
        Lookout { snapshot: &self.snapshot, matcher: &self.matcher, usual_gain: self.usual_gain, trail }
    }

    /// One step, or past one corner or crossing. It sets the ending if there is no way on.
    pub fn advance(&mut self, view: SurfaceView<'_>) {
        let span = self.matcher.span;
        if let Some(fork) = self.lookout().fork((self.step / span).min(1.0) + 0.45, false) {
            return self.take(view, fork);
        }
        let (shortest, given) = (SHORTEST_STEP * span, self.step);
        let steps =
            std::iter::successors(Some(self.step), |step| (*step > shortest).then(|| (0.5 * step).max(shortest)));
        let most_turn =
            |step: f64| if step > shortest && !self.is_step_given { GREATEST_TURN } else { 2.0 * GREATEST_TURN };
        if let Some((step, (plane, found))) =
            steps.into_iter().find_map(|step| Some((step, self.stepped(step, most_turn(step))?)))
        {
            let (turn, fading) = (plane.heading.y.atan2(plane.heading.x), (step / span).min(1.0));
            self.curvature += fading * (turn / step - self.curvature);
            self.usual_gain += 0.4 * fading * (found.gain - self.usual_gain);
            let adjusted = (step * (AIMED_TURN / turn.abs()).clamp(0.6, 1.4)).clamp(shortest, LONGEST_STEP * span);
            self.step = if self.is_step_given { given } else { adjusted };
            if self.go_to(view, plane, found, false).is_some() {
                return;
            }
        }
        match self.lookout().fork(1.1, true) {
            Some(fork) => self.take(view, fork),
            None => {
                let is_at_border = self.matcher.at(&self.snapshot, Plane::MIDDLE.advanced(0.25 * span)).is_none();
                let is_full = self.stations.last().is_some_and(|last| last.found.gain > 0.8 * self.usual_gain);
                self.ending = Some(if is_at_border && is_full { Ending::Cut } else { Ending::RunsOut });
            }
        }
    }

    fn take(&mut self, view: SurfaceView<'_>, (fork, ahead): (Fork, f64)) {
        let (apex, usual) = (
            Plane::MIDDLE.advanced(ahead),
            Match { shift: 0.0, gain: self.usual_gain, matched_filter: LEAST_LIKENESS },
        );
        let mut onwards = apex;
        if !matches!(fork, Fork::Crossing) {
            // Sections this near have cut the other branches too.
            let (tip, near) = (self.snapshot.frame.world(apex.place.push(0.0)), 0.45 * self.matcher.span);
            while self.stations.len() > 1
                && self.stations.pop_if(|last| !last.is_corner && (last.frame.origin - tip).norm() < near).is_some()
            {
            }
            let turn = if let Fork::Corner(angle) = fork { angle } else { 0.0 };
            let is_there = self.go_to(view, Plane { heading: bearing(0.5 * turn), ..apex }, usual, true).is_some();
            if !is_there || matches!(fork, Fork::Junction) {
                return self.ending = Some(Ending::Cut);
            }
            onwards = Plane { place: Vec2::zeros(), heading: bearing(0.5 * turn) };
        }
        self.curvature = 0.0;
        let beyond = LOOKS.into_iter().find_map(|spans| self.settled(onwards.advanced(spans * self.matcher.span)));
        if beyond.and_then(|(plane, found)| self.go_to(view, plane, found, false)).is_none() {
            self.ending = Some(Ending::Cut);
        }
    }

    /// The first of `stations` that its last one has come down on, and whether the two face each other.
    pub fn meeting(&self, stations: &[Station]) -> Option<(usize, bool)> {
        let own = self.stations.last()?.frame;
        let reach = (0.3 * self.matcher.span).max(0.6 * self.step);
        let is_met =
            |other: &Station| (other.frame.origin - own.origin).norm() < reach && other.frame.x.dot(&own.x).abs() > 0.7;
        stations.iter().position(is_met).map(|k| (k, stations[k].frame.x.dot(&own.x) < 0.0))
    }

    /// How many of its stations lie more than this far back along it.
    pub fn count_behind(&self, distance: f64) -> usize {
        let mut walked = 0.0;
        let is_far = |pair: &[Station]| {
            walked += (pair[1].frame.origin - pair[0].frame.origin).norm();
            walked > distance
        };
        self.stations.windows(2).rposition(is_far).map_or(0, |k| k + 1)
    }
}
