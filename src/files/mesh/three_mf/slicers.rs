//! What slicers say about a project's volumes, which the specification has no place for.
//!
//! PrusaSlicer puts all the volumes of an object into one mesh, and lists their triangles in a settings file. Bambu Studio
//! and OrcaSlicer make each a component, and list those. Cura marks each object in the model itself.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::xml::{Element, Event, each_event, edited, span_of};
use crate::files::archive::Archive;
use crate::files::{Parsed, text};
use crate::geometry::Role;

const PRUSA: &str = "Metadata/Slic3r_PE_model.config";
const BAMBU: &str = "Metadata/model_settings.config";

/// Whether the bytes of an archive, or just its last ones, name the files in which a slicer keeps its settings.
pub fn lists_slicer_settings(bytes: &[u8]) -> bool {
    ["Metadata/Slic3r_PE", BAMBU, "Metadata/project_settings.config", "Cura/version.ini", "Cura/preferences.cfg"]
        .iter()
        .any(|name| memchr::memmem::find(bytes, name.as_bytes()).is_some())
}

/// The role that a setting of Cura gives an object when it is turned on.
pub fn role_in_cura(setting: &str) -> Option<Role> {
    match setting.strip_prefix("cura:").unwrap_or(setting) {
        "anti_overhang_mesh" => Some(Role::SupportBlocker),
        "support_mesh" => Some(Role::Support),
        "infill_mesh" | "cutting_mesh" => Some(Role::Modifier),
        _ => None,
    }
}

fn role_named(name: &str) -> Option<Role> {
    match name {
        "NegativeVolume" | "negative_part" => Some(Role::Negative),
        "ParameterModifier" | "modifier_part" => Some(Role::Modifier),
        "SupportBlocker" | "support_blocker" => Some(Role::SupportBlocker),
        "SupportEnforcer" | "support_enforcer" => Some(Role::SupportEnforcer),
        _ => None,
    }
}

/// One settings file.
#[derive(Default)]
pub struct Settings {
    pub name: &'static str,
    source: String,
    /// By their ids in the root model.
    pub objects: FxHashMap<u32, ObjectSettings>,
}

#[derive(Default)]
pub struct ObjectSettings {
    pub name: String,
    pub volumes: Vec<VolumeSettings>,
    face_count: Option<Range<usize>>,
}

#[derive(Default)]
pub struct VolumeSettings {
    pub name: String,
    pub role: Option<Role>,
    /// PrusaSlicer's: its stretch of the object's triangles.
    pub triangles: Range<usize>,
    /// Bambu Studio's: the object that is its mesh.
    pub component: Option<u32>,
    /// Where the source gives its first and its last triangle, and their number.
    ends: Option<[Range<usize>; 2]>,
    face_count: Option<Range<usize>>,
}

impl Settings {
    /// PrusaSlicer's, and Bambu Studio's. One that the archive lacks is empty.
    pub fn of(archive: &mut Archive<'_>) -> Parsed<[Self; 2]> {
        let [prusa, bambu] =
            [PRUSA, BAMBU].map(|name| Self::read(archive, name).map_err(|cause| format!("`{name}`, {cause}")));
        Ok([prusa?, bambu?])
    }

    fn read(archive: &mut Archive<'_>, name: &'static str) -> Parsed<Self> {
        let bytes = if archive.has(name) { archive.unpack(name)? } else { Vec::new() };
        let (source, mut objects) = (text::decode(&bytes).into_owned(), FxHashMap::<u32, ObjectSettings>::default());
        let (mut open, mut is_in_volume) = (None, false);
        each_event(&source, archive.progress, |event| {
            match (event, open.and_then(|id| objects.get_mut(&id))) {
                (Event::Open(element), _) if element.name == "object" => {
                    (open, is_in_volume) = (element.index("id")?, false);
                    objects.extend(open.map(|id| (id, ObjectSettings::default())));
                }
                (Event::Open(element), Some(object)) if matches!(element.name, "volume" | "part") => {
                    object.volumes.push(VolumeSettings::of(element, &source)?);
                    is_in_volume = true;
                }
                (Event::Open(element), Some(object)) => object.take(element, is_in_volume, &source),
                (Event::Close("volume" | "part", _), _) => is_in_volume = false,
                (Event::Close("object", _), _) => open = None,
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { name, source, objects })
    }

    /// Its text once volumes have other triangles, if that differs. `triangles_of` gives those of an object's volume, by the
    /// object's id and the volume's number.
    pub fn revised(&self, triangles_of: impl Fn(u32, usize) -> Option<Range<usize>>) -> Option<String> {
        let mut edits = Vec::new();
        let stated = |span: &Option<Range<usize>>| self.source[span.clone()?].trim().parse::<usize>().ok();
        for (&id, object) in &self.objects {
            let mut total = stated(&object.face_count);
            for (number, volume) in object.volumes.iter().enumerate() {
                let Some(now) = triangles_of(id, number) else { continue };
                let ends = volume.ends.clone().into_iter().flatten().zip([now.start, now.end - 1]);
                edits.extend(ends.chain(volume.face_count.clone().zip(Some(now.len()))));
                total = total.zip(stated(&volume.face_count)).map(|(all, was)| (all + now.len()).saturating_sub(was));
            }
            edits.extend(object.face_count.clone().zip(total));
        }
        let edits = edits.into_iter().map(|(span, number)| (span, number.to_string()));
        Some(edited(&self.source, edits.collect())).filter(|revised| *revised != self.source)
    }
}

impl ObjectSettings {
    fn take(&mut self, element: &Element<'_>, is_in_volume: bool, source: &str) {
        let face_count = element.raw("face_count").map(|own| span_of(own, source));
        match (self.volumes.last_mut().filter(|_| is_in_volume), element.raw("key"), element.raw("value")) {
            (None, Some("name"), _) => self.name = element.title("value"),
            (None, ..) => self.face_count = self.face_count.take().or(face_count),
            (Some(volume), Some("name"), _) => volume.name = element.title("value"),
            (Some(volume), Some("volume_type"), Some(kind)) => volume.role = role_named(kind),
            // Before there were other roles.
            (Some(volume), Some("modifier"), Some("1")) => volume.role = volume.role.or(Some(Role::Modifier)),
            (Some(volume), ..) => volume.face_count = volume.face_count.take().or(face_count),
        }
    }

    /// Whether its volumes take up `count` triangles, one after another.
    pub fn tiles(&self, count: usize) -> bool {
        let follows = |end: usize, own: &VolumeSettings| {
            (own.triangles.start == end && end < own.triangles.end).then_some(own.triangles.end)
        };
        self.volumes.iter().try_fold(0, follows) == Some(count)
    }

    /// The number of the volume that is its component at this `place`, and has that object as its mesh.
    pub fn volume_for(&self, place: usize, object: u32) -> Option<usize> {
        let is_it = |own: &VolumeSettings| own.component == Some(object);
        self.volumes.get(place).is_some_and(is_it).then_some(place).or_else(|| self.volumes.iter().position(is_it))
    }
}

impl VolumeSettings {
    fn of(element: &Element<'_>, source: &str) -> Parsed<Self> {
        let ends = element
            .raw("firstid")
            .zip(element.raw("lastid"))
            .map(|(first, last)| [first, last].map(|own| span_of(own, source)));
        let triangles = element.index("firstid")?.zip(element.index("lastid")?);
        Ok(Self {
            role: element.raw("subtype").and_then(role_named),
            triangles: triangles.map_or(0..0, |(first, last)| first as usize..last as usize + 1),
            component: element.index("id")?,
            ends,
            ..Self::default()
        })
    }
}
