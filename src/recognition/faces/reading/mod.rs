//! What a click on a face can mean.

mod blends;
mod lettering;
mod segment;
mod stacks;

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashSet;

pub use self::segment::{Mouth, Segment};
use crate::geometry::{Aabb3, Brep, EdgeBlend, Link};

/// A detail that is this fraction of its part is the part's own form, and a click on one of its blends means the blend.
const FORM: f64 = 0.5;

/// The faces of a part, with all that has been asked about them so far.
pub struct Reader<'a> {
    pub brep: &'a Brep,
    /// The part's diagonal and its area.
    pub size: f64,
    pub area: f64,
    known: Vec<Known>,
    /// Hashes of the sets of faces that are known not to close.
    open_sets: Mutex<FxHashSet<u64>>,
}

#[derive(Default)]
struct Known {
    links: OnceLock<Vec<Link>>,
    blend: OnceLock<Option<EdgeBlend>>,
    grown: OnceLock<Option<Arc<Segment>>>,
}

/// One thing that can be edited.
#[derive(Clone, Debug)]
pub enum Reading {
    /// A fillet or a chamfer, with all its faces.
    Blend(Vec<u32>),
    Volume(Assembly),
}

#[derive(Clone, Debug)]
pub struct Assembly {
    /// What its dimensions measure.
    pub main: Arc<Segment>,
    /// What goes with it when it is moved, with itself, in the order in which they are made.
    pub segments: Vec<Arc<Segment>>,
    /// The faces that go when it is deleted.
    pub removed: Vec<u32>,
    /// Whether `clearance` moves the walls of all its hollows, and not just those at the click.
    pub is_whole: bool,
    pub is_text: bool,
}

impl Reading {
    pub fn assembly(&self) -> Option<&Assembly> {
        if let Self::Volume(own) = self { Some(own) } else { None }
    }

    /// The faces that light up for it.
    pub fn shown(&self) -> Vec<u32> {
        self.assembly().filter(|own| own.is_whole).map_or_else(|| self.faces(), |own| own.removed.clone())
    }

    /// The faces that a click means it by.
    pub fn faces(&self) -> Vec<u32> {
        match self {
            Self::Blend(faces) => faces.clone(),
            Self::Volume(own) => own.main.faces.clone(),
        }
    }
}

impl<'a> Reader<'a> {
    pub fn new(brep: &'a Brep) -> Self {
        let size = Aabb3::of(
            brep.faces.iter().flat_map(|face| [face.aabb.low, face.aabb.high]).filter(|own| own.sum().is_finite()),
        );
        let (area, known) =
            (brep.faces.iter().map(|face| face.area).sum(), brep.ids().map(|_| Known::default()).collect());
        Self { brep, size: size.diagonal(), area, known, open_sets: Mutex::default() }
    }

    pub fn links(&self, face: u32) -> &[Link] {
        self.known[face as usize].links.get_or_init(|| self.brep.links(face))
    }

    pub fn blend(&self, face: u32) -> Option<EdgeBlend> {
        *self.known[face as usize].blend.get_or_init(|| self.brep.blend(face))
    }

    fn segment_at(&self, face: u32) -> Option<Arc<Segment>> {
        self.known[face as usize].grown.get_or_init(|| self.grown(face).map(Arc::new)).clone()
    }

    /// The faces that can be reached from `seeds` through those that `admit` accepts, with the seeds.
    pub fn flood(&self, seeds: &[u32], admit: impl Fn(u32, &Link) -> bool) -> Vec<u32> {
        let (mut reached, mut next) = (seeds.to_vec(), 0);
        let mut seen = FxHashSet::from_iter(seeds.iter().copied());
        while let Some(&face) = reached.get(next) {
            reached.extend(
                self.links(face)
                    .iter()
                    .filter(|link| admit(face, link) && seen.insert(link.face))
                    .map(|link| link.face),
            );
            next += 1;
        }
        reached
    }

    /// The likeliest reading of a face.
    pub fn first(&self, face: u32) -> Option<Reading> {
        let volume = self.letter_at(face).map(|own| self.assembly(own));
        let is_detail = |own: &Assembly| own.main.extent < FORM * self.size && !own.main.has_corner;
        let blend = || self.chain(face).map(Reading::Blend);
        match volume {
            Some(own) if is_detail(&own) => Some(Reading::Volume(own)),
            volume => blend().or(volume.map(Reading::Volume)),
        }
    }

    /// All readings of a face: the likeliest, those that are wider, and last a blend that is part of those.
    pub fn all(&self, face: u32) -> Vec<Reading> {
        let mut all = Vec::from_iter(self.first(face));
        if let Some(own) = self.letter_at(face) {
            let wider = [Some(self.assembly(own.clone())), self.whole_stack(&own)]
                .into_iter()
                .flatten()
                .chain(self.words(&own));
            all.extend(wider.map(Reading::Volume));
        }
        all.extend(self.chain(face).map(Reading::Blend));
        let mut distinct: Vec<Reading> = Vec::new();
        for reading in all {
            distinct.extend(distinct.iter().all(|own| own.shown() != reading.shown()).then_some(reading));
        }
        distinct
    }
}
