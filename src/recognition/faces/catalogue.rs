//! All the details of a part, or those that a selection holds.

use rayon::prelude::*;

use super::Part;
use super::measuring::Aim;
use super::reading::{Assembly, Reading};
use crate::geometry::{Aabb3, Link, Surface, Vec3};
use crate::recognition::Found;

/// Nothing larger than this fraction of the part is listed unasked; and no step or notch that is larger than this.
const LARGEST: f64 = 0.8;
const LARGEST_AT_AN_EDGE: f64 = 0.35;
/// A selection holds a detail if it has this fraction of the rim of one of its mouths.
const HELD: f64 = 0.75;
/// A detail that spans less than this fraction of a selection is only something in it.
const SMALLEST_MEANT: f64 = 0.2;

impl Part<'_> {
    /// The readings of these faces. No two have a face in common.
    fn readings(&self, mut seeds: Vec<u32>, is_wanted: impl Fn(&Reading) -> bool + Sync) -> Vec<Reading> {
        let (brep, mut all) = (self.reader.brep, Vec::new());
        let mut is_taken = vec![false; brep.faces.len()];
        // Floors and walls first, so that a blend is listed only if it is no part of something else.
        seeds.sort_by_cached_key(|&face| (self.reader.blend(face).is_some(), !brep[face].area.to_bits()));
        for batch in seeds.chunks(32) {
            let open = Vec::from_iter(batch.iter().copied().filter(|&face| !is_taken[face as usize]));
            let read = |&face: &u32| {
                let first = self.reader.first(face).filter(|own| self.is_drawn(own));
                first.filter(&is_wanted).or_else(|| self.reader.chain(face).map(Reading::Blend).filter(&is_wanted))
            };
            for reading in Vec::from_par_iter(open.par_iter().filter_map(read)) {
                if reading.faces().iter().all(|&face| !is_taken[face as usize]) {
                    reading.faces().iter().for_each(|&face| is_taken[face as usize] = true);
                    all.push(reading);
                }
            }
        }
        all
    }

    /// Every detail, with letters gathered into words. A hole with two like ends is measured from the one that faces `up`,
    /// or else from the outer one.
    pub fn catalogue(&self, up: Vec3) -> Vec<Found> {
        let is_detail = |reading: &Reading| match reading {
            Reading::Volume(own) => {
                let is_plain = |face: u32| self.reader.brep[face].surface != Surface::Free;
                let is_clear = !own.main.runs_out || !own.main.has_corner && own.main.hosts().all(is_plain);
                is_clear
                    && own.main.extent < self.reader.size * if own.main.runs_out { LARGEST_AT_AN_EDGE } else { LARGEST }
            }
            // A narrow facet between two wide ones would pass for a chamfer.
            Reading::Blend(faces) => {
                faces.iter().filter_map(|&face| Some((face, self.reader.blend(face)?))).any(|(face, own)| {
                    let is_sharp = |link: &Link| !own.supports.contains(&link.face) || link.bend.abs() > 0.35;
                    own.size > 20.0 * self.reader.brep.tolerance
                        && (own.is_round || self.reader.links(face).iter().all(is_sharp))
                })
            }
        };
        let (mut waiting, mut all) = (self.readings(self.reader.brep.ids().collect(), is_detail), Vec::new());
        waiting.reverse();
        while let Some(reading) = waiting.pop() {
            let may_be_letter =
                |own: &&Assembly| own.main.mouths[0].rim.len() > 4 && self.reader.bore_of(&own.main).is_none();
            let word = reading
                .assembly()
                .filter(may_be_letter)
                .and_then(|own| self.reader.words(&own.main).into_iter().next());
            let word = word.filter(|own| own.is_text);
            for list in [&mut waiting, &mut all] {
                list.retain(|other| word.as_ref().is_none_or(|word| !word.main.has(other.faces()[0])));
            }
            all.push(word.map_or(reading, Reading::Volume));
        }
        let middle = self.model.aabb().centre();
        let aim = |own: &Reading| match own.assembly().map(|own| own.main.mouths[0].centre) {
            Some(mouth) => mouth + 1e3 * (up * self.reader.size + 0.1 * (mouth - middle)),
            None => self.reader.brep[own.faces()[0]].aabb.centre(),
        };
        // A hole that can only be resized is still worth listing. Anything else of that sort is probably misread.
        let found = all.par_iter().filter_map(|own| self.found(own, Aim { face: None, point: aim(own) }));
        found.filter(|own| own.warnings.is_empty() || own.is_hole()).collect()
    }

    /// What a selection means that has its `centre` and `radius` on a surface that is `facing` some way.
    pub fn held(
        &self,
        holds: &(dyn Fn(Vec3) -> bool + Sync),
        (centre, radius): (Vec3, f64),
        facing: Vec3,
    ) -> Option<Reading> {
        let brep = self.reader.brep;
        let is_near =
            |&face: &u32| brep[face].aabb.distance_to(centre) < 2.0 * radius && brep.outline_of(face).any(holds);
        let seeds = Vec::from_iter(brep.ids().filter(is_near));
        let has =
            |points: &[Vec3]| points.iter().filter(|point| holds(**point)).count() as f64 >= HELD * points.len() as f64;
        let is_held = |reading: &Reading| match reading {
            Reading::Volume(own) => {
                own.main.mouths.iter().any(|mouth| mouth.facing.dot(&facing) > -0.5 && has(&mouth.rim))
            }
            Reading::Blend(faces) => has(&Vec::from_iter(faces.iter().flat_map(|&face| brep.outline_of(face)))),
        };
        let all = self.readings(seeds, is_held);
        let volumes = Vec::from_iter(all.iter().filter_map(Reading::assembly));
        let is_rider = |own: &&Assembly| volumes.iter().any(|other| own.main.hosts().any(|host| other.main.has(host)));
        let standing = Vec::from_iter(volumes.iter().copied().filter(|own| !is_rider(own)));
        let misfit = |own: &&Assembly| {
            let nearest = own.main.mouths.iter().map(|mouth| (mouth.centre - centre).norm()).fold(f64::MAX, f64::min);
            ((nearest + 0.2 * radius) / own.main.mouths[0].area.sqrt()).to_bits()
        };
        let Some(best) = standing.iter().copied().min_by_key(misfit) else { return all.into_iter().next() };
        let depth = self.reader.relief_of(&best.main);
        let is_peer = |own: &&&Assembly| depth.is_some_and(|depth| self.reader.are_peers(&best.main, depth, &own.main));
        let peers = Vec::from_iter(standing.iter().filter(is_peer).map(|own| own.main.clone()));
        let is_aimed_at =
            (best.main.mouths[0].centre - centre).norm() < 0.25 * best.main.extent && best.main.extent > 0.8 * radius;
        let word =
            (peers.len() > 1).then(|| self.reader.together(peers)).flatten().filter(|own| own.is_text || !is_aimed_at);
        let meant = word.unwrap_or(best.clone());
        let span = Aabb3::of(meant.main.mouths.iter().flat_map(|own| &own.rim).copied()).diagonal();
        (span > SMALLEST_MEANT * 2.0 * radius || !self.has_free_form(holds)).then_some(Reading::Volume(meant))
    }
}
