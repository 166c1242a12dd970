//! The volumes that a package's build places, each with its role.

use std::ops::Range;
use std::rc::Rc;

use nalgebra::Matrix4;
use rustc_hash::FxHashMap;

use super::START;
use super::part::{Object, Part, Placement};
use super::slicers::Settings;
use super::xml::each_element;
use crate::files::archive::{Archive, key};
use crate::files::{MOST_REPEATED, Parsed, TOO_OFTEN, text};
use crate::geometry::{Role, Triangle, Units, Vec3, renumbered, reversed};

const DEEPEST: usize = 32;
/// What placing an object costs, in vertices and triangles.
const OVERHEAD: usize = 100;

pub struct Build {
    /// By the keys of their names.
    pub parts: FxHashMap<String, Rc<Part>>,
    pub units: Units,
    pub volumes: Vec<Volume>,
    pub prusa: Settings,
    pub bambu: Settings,
    /// Whether a slicer lists volumes that do not fit the triangles.
    pub has_stale_settings: bool,
    root: String,
    placements: usize,
}

/// Some or all of an object's triangles, where the build puts them.
#[derive(Clone)]
pub struct Volume {
    pub part: Rc<Part>,
    pub path: String,
    pub id: u32,
    pub triangles: Range<usize>,
    pub transform: Matrix4<f64>,
    /// From the units of its part to the model's.
    pub scale: f64,
    pub item: u32,
    /// `None` if it is printed as a solid.
    pub role: Option<Role>,
    pub name: String,
    /// The object and the volume that stand for it in Bambu Studio's settings.
    pub listing: Option<(u32, usize)>,
}

/// What an object gets from those that it is a component of.
#[derive(Clone, Default)]
struct Heritage {
    item: u32,
    depth: usize,
    is_unprinted: bool,
    role: Option<Role>,
    listing: Option<(u32, usize)>,
}

/// The name of the model to start from, if the archive is 3MF.
pub fn root_of(archive: &mut Archive<'_>) -> Parsed<Option<String>> {
    let (mut root, relationships) = (None, "_rels/.rels");
    if archive.has(relationships) {
        each_element(&text::decode(&archive.unpack(relationships)?), archive.progress, |element| {
            root = root.take().or(element.text("Target").filter(|_| element.raw("Type") == Some(START)));
            Ok(())
        })?;
    }
    Ok(root.or(Some("3D/3dmodel.model".to_string()).filter(|name| archive.has(name))))
}

impl Build {
    pub fn read(archive: &mut Archive<'_>, root: &str) -> Parsed<Self> {
        let ([prusa, bambu], (parts, volumes)) = (Settings::of(archive)?, Default::default());
        let units = Units::Millimetres;
        let mut build =
            Self { parts, units, volumes, prusa, bambu, has_stale_settings: false, root: key(root), placements: 0 };
        let part = build.part(archive, root)?;
        build.units = part.units.unwrap_or(units);
        for (item, own) in (0..).zip(&part.build) {
            build.list(archive, root, own, Heritage { item, is_unprinted: !own.is_printed, ..Heritage::default() })?;
        }
        let held =
            |object: &Object| OVERHEAD + object.vertices.len() + object.triangles.len() + 3 * object.properties.len();
        let placed = |own: &Volume| {
            OVERHEAD
                + (held(own.object()) - OVERHEAD) * own.triangles.len().max(1) / own.object().triangles.len().max(1)
        };
        let held: usize = build.parts.values().flat_map(|part| part.objects.values()).map(held).sum();
        if build.volumes.iter().map(placed).sum::<usize>() > held + MOST_REPEATED {
            return Err(TOO_OFTEN.into());
        }
        // With nothing else to edit, what is not printed is what was meant.
        if build.volumes.iter().all(|own| own.role.is_some()) {
            build
                .volumes
                .iter_mut()
                .for_each(|own| _ = own.role.take_if(|role| matches!(role, Role::Unprinted | Role::Support)));
        }
        Ok(build)
    }

    /// The volumes that become the mesh, in its order.
    pub fn solids(&self) -> impl Iterator<Item = &Volume> {
        self.volumes.iter().filter(|own| own.role.is_none())
    }

    /// PrusaSlicer's volumes of an object, or else all its triangles as one.
    pub fn stretches(&self, path: &str, id: u32, count: usize) -> Vec<Range<usize>> {
        match self.prusa.objects.get(&id).filter(|own| path == self.root && own.tiles(count) && count > 0) {
            Some(listed) => listed.volumes.iter().map(|own| own.triangles.clone()).collect(),
            None => std::iter::once(0..count).collect(),
        }
    }

    pub fn root(&self) -> &str {
        &self.root
    }

    fn part(&mut self, archive: &mut Archive<'_>, name: &str) -> Parsed<Rc<Part>> {
        if let Some(known) = self.parts.get(&key(name)) {
            return Ok(known.clone());
        }
        let part = Part::read(&text::decode(&archive.unpack(name)?), archive.progress);
        let part = Rc::new(part.map_err(|cause| format!("{}, {cause}", text::quoted(name)))?);
        Ok(self.parts.entry(key(name)).or_insert(part).clone())
    }

    /// Adds the volumes of an object and of its components. `own` has its whole transform.
    fn list(&mut self, archive: &mut Archive<'_>, home: &str, own: &Placement, heritage: Heritage) -> Parsed<()> {
        let (home, id) = (own.path.as_deref().unwrap_or(home), own.object);
        let (part, path) = (self.part(archive, home)?, key(home));
        let object = part.objects.get(&id).ok_or(format!("it places object {id}, which it does not have"))?;
        self.placements += 1;
        if heritage.depth > DEEPEST {
            return Err(format!("object {id} is among its own components, or nested more than {DEEPEST} deep"));
        } else if OVERHEAD * (self.placements + self.volumes.len()) > 2 * MOST_REPEATED {
            return Err(TOO_OFTEN.into());
        }
        let listed = heritage.listing.map(|(parent, number)| (&self.bambu.objects[&parent], number));
        let role = heritage.role.or(listed.map_or(object.role, |(parent, number)| parent.volumes[number].role));
        let name = listed
            .map(|(parent, number)| volume_name(&parent.name, &parent.volumes[number].name, parent.volumes.len()));
        let whole = Volume {
            part: part.clone(),
            path: path.clone(),
            id,
            triangles: 0..object.triangles.len(),
            transform: own.transform,
            scale: part.units.map_or(1.0, |units| units.in_millimetres() / self.units.in_millimetres()),
            item: heritage.item,
            role,
            name: name.filter(|name| !name.is_empty()).unwrap_or(object.name.clone()),
            listing: heritage.listing,
        };
        if !object.vertices.is_empty() {
            self.add(whole, heritage.is_unprinted);
        }
        for (place, inner) in object.components.iter().enumerate() {
            let parent = self.bambu.objects.get(&id).filter(|_| path == self.root && heritage.listing.is_none());
            let listing =
                parent.and_then(|parent| Some((id, parent.volume_for(place, inner.object)?))).or(heritage.listing);
            let inner = Placement { transform: own.transform * inner.transform, ..inner.clone() };
            self.list(archive, home, &inner, Heritage { depth: heritage.depth + 1, role, listing, ..heritage })?;
        }
        Ok(())
    }

    /// Adds an object as the volumes that PrusaSlicer parts it into.
    fn add(&mut self, whole: Volume, is_unprinted: bool) {
        let listed = self.prusa.objects.get(&whole.id).filter(|own| whole.path == self.root && !own.volumes.is_empty());
        self.has_stale_settings |= listed.is_some_and(|own| !own.tiles(whole.triangles.len()));
        let first = self.volumes.len();
        match listed.filter(|own| own.tiles(whole.triangles.len())) {
            Some(listed) => self.volumes.extend(listed.volumes.iter().map(|own| Volume {
                triangles: own.triangles.clone(),
                role: whole.role.or(own.role),
                name: volume_name(&listed.name, &own.name, listed.volumes.len()),
                ..whole.clone()
            })),
            None => self.volumes.push(whole),
        }
        self.volumes[first..]
            .iter_mut()
            .filter(|_| is_unprinted)
            .for_each(|own| own.role = own.role.or(Some(Role::Unprinted)));
    }
}

/// An object's only volume goes by the object's name.
fn volume_name(object: &str, volume: &str, count: usize) -> String {
    if volume.is_empty() || count == 1 && !object.is_empty() { object } else { volume }.into()
}

impl Volume {
    pub fn object(&self) -> &Object {
        &self.part.objects[&self.id]
    }

    /// Where one of its object's vertices lies in the model.
    pub fn point(&self, vertex: u32) -> Vec3 {
        (self.transform * (self.object().vertices[vertex as usize] * self.scale).push(1.0)).xyz()
    }

    /// Corners the other way round, if it is mirrored.
    pub fn turned(&self, corners: Triangle) -> Triangle {
        if self.transform.fixed_view::<3, 3>(0, 0).determinant() < 0.0 { reversed(corners) } else { corners }
    }

    /// Its vertices in its object, and its triangles numbered by those. A whole object keeps even the unused ones.
    pub fn own_mesh(&self) -> (Vec<u32>, Vec<Triangle>) {
        let Object { vertices, triangles, .. } = self.object();
        match self.triangles.len() == triangles.len() {
            true => ((0..vertices.len() as u32).collect(), triangles.clone()),
            false => renumbered(triangles[self.triangles.clone()].iter().copied()),
        }
    }
}
