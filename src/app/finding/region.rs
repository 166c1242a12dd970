//! The region of interest: the strokes that make it, and what they select.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;

use super::search::Population;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::job::{Job, Work};
use crate::app::notice::Notice;
use crate::app::view::materials::Veil;
use crate::app::view::shading::plain_mesh;
use crate::app::{Phase, Types};
use crate::geometry::{Aabb3, Vec3 as Point};
use crate::{BaseShape, Error, Library, Model, Result, Selection};

/// One step of growing or shrinking, as a fraction of the region's radius.
const GROWTH: f64 = 0.08;

#[derive(Clone, Debug)]
pub enum Stroke {
    /// A lasso or a box as it was seen, through points on the surface.
    Loop {
        eye: Point,
        points: Vec<Point>,
    },
    Painted(Selection),
    /// A click, round which a region has yet to be proposed.
    Pick(Point),
    /// All that a click can mean, and which of those is taken.
    Readings(Vec<Selection>, usize),
    Given(Selection),
    /// Where the feature itself ends.
    Outline(Vec<Point>),
}

/// What the designer says that a part of the surface is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Feature,
    Base,
}

#[derive(Clone, Debug)]
pub enum Change {
    Start(Stroke),
    Add(Stroke),
    Subtract(Stroke),
    /// Goes on from the outline of a result, which can be taken back.
    Outline(Stroke),
    Mark(Mark, Selection),
    Base(Option<BaseShape>),
    /// By so many steps.
    Grow(f64),
    /// A point of a loop, by its place among all that [`RegionOfInterest::points`] gives.
    MovePoint {
        number: usize,
        to: Point,
        is_dropped: bool,
    },
    /// Takes the next reading of the last click, or after the last its first.
    Widen,
    TakeBack,
}

#[derive(Clone)]
enum Step {
    Add(Stroke),
    Subtract(Stroke),
    Grow(f64),
    /// It takes the place of all before it.
    Outline(Stroke),
    Mark(Mark, Selection),
}

#[derive(Component, Default)]
#[require(Transform, Visibility)]
pub struct RegionOfInterest {
    steps: Vec<Step>,
    job: Option<Job<Outlined>>,
    /// Whether the steps have changed since that began.
    is_stale: bool,
    /// Whether a search begins as soon as it is outlined. A brush takes several strokes, so it waits to be asked.
    searches: bool,
    pub selection: Option<Selection>,
    pub aabb: Option<Aabb3>,
    pub base: Option<BaseShape>,
}

struct Outlined {
    steps: Vec<Step>,
    selection: Selection,
    faces: Vec<[Point; 3]>,
}

impl RegionOfInterest {
    pub fn work(&self) -> Option<Work> {
        Some(self.job.as_ref()?.work("Selecting", None))
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.is_stale
    }

    pub fn is_painted(&self) -> bool {
        !self.is_corrected() && self.steps.iter().any(|step| matches!(step, Step::Add(Stroke::Painted(_))))
    }

    pub fn is_outlined(&self) -> bool {
        matches!(self.in_force().first(), Some(Step::Outline(_)))
    }

    /// Whether the designer has put a result right, and so waits for the next.
    pub fn is_corrected(&self) -> bool {
        self.base.is_some() || self.steps.iter().any(|step| matches!(step, Step::Outline(_) | Step::Mark(..)))
    }

    fn in_force(&self) -> &[Step] {
        &self.steps[self.steps.iter().rposition(|step| matches!(step, Step::Outline(_))).unwrap_or(0)..]
    }

    /// Which reading of its click is taken, and how many there are, if there are several.
    pub fn readings(&self) -> Option<(usize, usize)> {
        let Some(Step::Add(Stroke::Readings(all, taken))) = self.steps.last() else { return None };
        (all.len() > 1).then_some((*taken, all.len()))
    }

    /// A stroke across a curve selects no area.
    pub fn is_area(&self) -> bool {
        match self.steps.first() {
            Some(Step::Add(Stroke::Given(given))) => given.stroke().is_none(),
            Some(Step::Add(Stroke::Readings(all, taken))) => all[*taken].stroke().is_none(),
            _ => true,
        }
    }

    pub fn loops(&self) -> impl Iterator<Item = &[Point]> {
        self.in_force().iter().filter_map(|step| match step {
            Step::Outline(Stroke::Outline(points))
            | Step::Add(Stroke::Loop { points, .. })
            | Step::Subtract(Stroke::Loop { points, .. }) => Some(&points[..]),
            _ => None,
        })
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.loops().flatten().copied()
    }

    fn change(&mut self, change: &Change) {
        match change.clone() {
            Change::Start(stroke) => (self.steps, self.base) = (vec![Step::Add(stroke)], None),
            Change::Outline(stroke) => self.steps.push(Step::Outline(stroke)),
            Change::Mark(mark, part) => self.steps.push(Step::Mark(mark, part)),
            Change::Base(shape) => self.base = shape,
            Change::Add(stroke) if !self.is_area() => self.steps = vec![Step::Add(stroke)],
            Change::Add(stroke) => self.steps.push(Step::Add(stroke)),
            Change::Subtract(stroke) => self.steps.push(Step::Subtract(stroke)),
            Change::Grow(steps) => {
                self.steps
                    .extend(self.aabb.map(|aabb| Step::Grow(steps * GROWTH * 0.5 * (aabb.high - aabb.low).max())));
            }
            Change::MovePoint { number, to, .. } => {
                let first = self.steps.len() - self.in_force().len();
                let loops = self.steps[first..].iter_mut().filter_map(|step| match step {
                    Step::Outline(Stroke::Outline(points))
                    | Step::Add(Stroke::Loop { points, .. })
                    | Step::Subtract(Stroke::Loop { points, .. }) => Some(points),
                    _ => None,
                });
                loops.flatten().nth(number).into_iter().for_each(|point| *point = to);
            }
            Change::Widen => {
                self.base = None;
                if let Some(Step::Add(Stroke::Readings(all, taken))) = self.steps.last_mut() {
                    *taken = (*taken + 1) % all.len();
                }
            }
            Change::TakeBack => _ = self.steps.pop(),
        }
        let is_held = matches!(change, Change::MovePoint { is_dropped: false, .. });
        (self.is_stale, self.searches) = (true, !is_held && !self.is_painted());
    }
}

impl Stroke {
    fn selection(&mut self, model: &Model, library: &Library) -> Result<Selection> {
        match self {
            Self::Loop { eye, points } => {
                Ok(Selection::drawn((*eye).into(), &Vec::from_iter(points.iter().map(|&point| point.into()))))
            }
            Self::Outline(points) => Ok(Selection::outline(&Vec::from_iter(points.iter().map(|&point| point.into())))),
            Self::Painted(own) | Self::Given(own) => Ok(own.clone()),
            Self::Readings(all, taken) => Ok(all[*taken].clone()),
            Self::Pick(at) => {
                *self = Self::Readings(model.selections_at((*at).into(), library)?, 0);
                self.selection(model, library)
            }
        }
    }
}

fn outlined(mut steps: Vec<Step>, model: &Model, library: &Library) -> Result<Outlined> {
    let after = |so_far: Option<Selection>, step: &mut Step| {
        Ok::<_, Error>(match (so_far, step) {
            (None, Step::Add(stroke)) | (_, Step::Outline(stroke)) => Some(stroke.selection(model, library)?),
            (None, _) => None,
            (Some(own), Step::Add(stroke)) => Some(own.with(stroke.selection(model, library)?)),
            (Some(own), Step::Subtract(stroke)) => Some(own.without(stroke.selection(model, library)?)),
            (Some(own), Step::Mark(Mark::Feature, part)) => Some(own.marking_feature(part.clone())),
            (Some(own), Step::Mark(Mark::Base, part)) => Some(own.marking_base(part.clone())),
            (Some(own), Step::Grow(distance)) => Some(own.grown(*distance)),
        })
    };
    let selection = steps.iter_mut().try_fold(None, after)?;
    let selection = selection.ok_or(Error::Invalid("there is no selection to take that from".into()))?;
    // If it selects nothing, the search says why.
    let of_region = || model.with_shown_surface(|view| selection.pieces(view).map(|region| region.faces(view)));
    let faces = selection.triangles().map_or_else(|| of_region().unwrap_or_default(), Vec::from);
    Ok(Outlined { steps, selection, faces })
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (handle_actions, outline).chain().in_set(Phase::Act))
        .add_systems(Update, tint.in_set(Phase::Follow));
}

pub fn handle_actions(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &EmbeddingSurface)>>,
    region: Option<Single<(Entity, &mut RegionOfInterest)>>,
) {
    let Some((surface, EmbeddingSurface { model, .. })) = surface.map(Single::into_inner) else {
        return actions.clear();
    };
    let (mut present, mut new) = (region.map(Single::into_inner), None::<RegionOfInterest>);
    for action in actions.read() {
        use Action::*;
        match (action, &mut present) {
            (Region(change), Some((entity, region))) => {
                region.change(change);
                commands.entity(*entity).remove::<Population>();
            }
            (Region(change), None) => new.get_or_insert_default().change(change),
            (TakeLasso(path), _) => {
                let stroke = crate::files::read_lasso(path, model.stated_units())
                    .map(|points| Stroke::Given(Selection::lasso(&points)));
                commands
                    .write_message(stroke.map_or_else(|error| Tell(error.into()), |own| Region(Change::Start(own))));
            }
            _ if action.edits_model()
                || matches!(action, Discard | Select(Some(_)) | Toggle(_) | SelectAll | FindAll(_)) =>
            {
                present.take().into_iter().for_each(|(entity, _)| commands.entity(entity).despawn());
            }
            _ => {}
        }
    }
    present
        .filter(|(_, region)| region.steps.is_empty())
        .into_iter()
        .for_each(|(entity, _)| commands.entity(entity).despawn());
    new.map(|region| commands.spawn((region, ChildOf(surface))));
}

pub fn outline(
    mut commands: Commands,
    surface: Single<&EmbeddingSurface>,
    region: Single<(Entity, &mut RegionOfInterest)>,
    types: Res<Types>,
    mut assets: (ResMut<Assets<Mesh>>, ResMut<Assets<Veil>>),
) {
    let (entity, mut region) = region.into_inner();
    if region.job.is_none() && std::mem::take(&mut region.is_stale) {
        let (steps, model, library) = (region.steps.clone(), surface.model.clone(), types.0.clone());
        region.job = Some(Job::start(move |_| outlined(steps, &model, &library)));
    }
    match Job::finished(&mut region.job) {
        Some(Ok(Outlined { steps, selection, faces })) => {
            // From both sides, since an open scan may be seen from behind.
            let corners = faces.iter().flat_map(|&[a, b, c]| [a, b, c, a, c, b]).chain([Point::zeros(); 3]);
            let mesh = assets.0.add(plain_mesh(corners.map(surface.scene_from_model()).collect()));
            commands.entity(entity).insert((Mesh3d(mesh), NoFrustumCulling));
            commands.entity(entity).insert_if_new(MeshMaterial3d(assets.1.add(Veil::new(false))));
            region.aabb = (!faces.is_empty()).then(|| Aabb3::of(faces.into_iter().flatten()));
            region.selection = Some(selection);
            if !region.is_stale {
                region.steps = steps;
                region.searches.then(|| commands.write_message(Action::Recognize(None)));
            }
        }
        Some(Err(error)) if !region.is_stale => {
            region.change(&Change::TakeBack);
            region.steps.is_empty().then(|| commands.entity(entity).despawn());
            let told = match error {
                Error::NothingFound(_) => Notice::Done(
                    if surface.model.shape().faces().is_some() {
                        "That is a face of the part itself. Pull, in the library, moves it."
                    } else {
                        "Nothing stands out there. Drag a loop round the feature."
                    }
                    .into(),
                ),
                error => error.into(),
            };
            commands.write_message(Action::Tell(told));
        }
        _ => {}
    }
}

type Veiled<'a> = (&'a MeshMaterial3d<Veil>, Option<&'a Population>);

fn tint(region: Single<Veiled<'static>, With<RegionOfInterest>>, mut veils: ResMut<Assets<Veil>>) {
    let (veil, wanted) = (region.0.id(), Veil::new(region.1.is_some_and(|own| !own.is_measured())));
    if veils.get(veil) != Some(&wanted) {
        _ = veils.insert(veil, wanted);
    }
}
