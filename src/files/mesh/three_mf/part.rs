//! One model part of a package, as it is written.

use std::collections::BTreeSet;

use nalgebra::Matrix4;
use rustc_hash::FxHashMap;

use super::slicers::role_in_cura;
use super::xml::{Element, Event, UNREAD, each_event};
use super::{CORE, MATERIALS, PRODUCTION};
use crate::files::materials::Material;
use crate::files::mesh::colour::{self, Colour};
use crate::files::{Parsed, text};
use crate::geometry::{Role, Triangle, Units, Vec3};
use crate::progress::Progress;

#[derive(Default)]
pub struct Part {
    pub units: Option<Units>,
    pub objects: FxHashMap<u32, Object>,
    pub groups: FxHashMap<u32, Group>,
    /// The part that holds each texture's picture.
    pub textures: FxHashMap<u32, String>,
    pub build: Vec<Placement>,
    pub passed_over: BTreeSet<&'static str>,
    /// Whether it has metadata, or anything of another program, that a plain mesh would lose.
    pub has_extras: bool,
    /// The resource that is being read.
    open: u32,
    /// The role that the object gets if the setting that is being read is turned on.
    setting: Option<Role>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// `None` if it is printed as a solid.
    pub role: Option<Role>,
    pub vertices: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
    /// For each triangle, as far as any has one: its group, and each corner's place in that.
    pub properties: Vec<Option<(u32, Triangle)>>,
    usual: Option<(u32, u32)>,
    pub components: Vec<Placement>,
}

pub enum Group {
    Materials(Vec<Material>),
    Colours(Vec<Colour>),
    /// With its texture.
    Uvs(u32, Vec<[f64; 2]>),
    Mixed,
}

#[derive(Clone)]
pub struct Placement {
    pub object: u32,
    /// The part that has the object, if that is another.
    pub path: Option<String>,
    pub transform: Matrix4<f64>,
    pub is_printed: bool,
}

impl Placement {
    fn of(element: &Element<'_>) -> Parsed<Self> {
        let numbers = element.raw("transform").unwrap_or("1 0 0 0 1 0 0 0 1 0 0 0").split_whitespace();
        let numbers: Vec<f64> = numbers.take(13).map(|word| text::coordinate(Some(word))).collect::<Parsed<_>>()?;
        if numbers.len() != 12 {
            return Err("a transform has 12 numbers".into());
        }
        // The specification's points are rows.
        let transform =
            Matrix4::from_fn(|row, column| if row < 3 { numbers[3 * column + row] } else { f64::from(column == 3) });
        let is_printed = !matches!(element.raw("printable"), Some("0" | "false"));
        Ok(Self { object: element.required("objectid")?, path: element.text("path"), transform, is_printed })
    }
}

impl Part {
    pub fn read(source: &str, progress: &Progress) -> Parsed<Self> {
        let mut part = Self::default();
        each_event(source, progress, |event| {
            match event {
                Event::Open(element) => return part.take(element),
                Event::Text(value) if let Some(role) = part.setting.take() => {
                    let is_on = ["true", "1"].iter().any(|on| value.trim().eq_ignore_ascii_case(on));
                    part.objects
                        .get_mut(&part.open)
                        .filter(|_| is_on)
                        .into_iter()
                        .for_each(|own| own.role = Some(role));
                }
                Event::Foreign => part.has_extras = true,
                _ => {}
            }
            Ok(())
        })?;
        Ok(part)
    }

    fn object(&mut self) -> Parsed<&mut Object> {
        Ok(self.objects.get_mut(&self.open).ok_or("part of a mesh lies outside any object")?)
    }

    fn begin(&mut self, element: &Element<'_>) -> Parsed<u32> {
        self.open = element.required("id")?;
        let is_taken = self.objects.contains_key(&self.open) || self.groups.contains_key(&self.open);
        if is_taken { Err(format!("two resources have the id {}", self.open)) } else { Ok(self.open) }
    }

    fn take(&mut self, element: &Element<'_>) -> Parsed<()> {
        let colour = |name: &str| element.raw(name).and_then(colour::of_hex).ok_or(format!("`{name}` is no colour"));
        self.has_extras |= !element.foreign.is_empty();
        self.setting = None;
        match (element.name, self.groups.get_mut(&self.open)) {
            ("vertex", _) => self.object()?.vertices.push(Vec3::new(
                element.number("x")?,
                element.number("y")?,
                element.number("z")?,
            )),
            ("triangle", _) => self.object()?.add_triangle(element)?,
            ("model", _) => self.units = Some(units_of(element)?),
            ("object", _) => {
                let usual = element.index("pid")?.zip(element.index("pindex")?.or(Some(0)));
                let role = match element.raw("type") {
                    Some("support" | "solidsupport") => Some(Role::Support),
                    Some("other") => Some(Role::Unprinted),
                    _ => None,
                };
                self.has_extras |= element.raw("partnumber").is_some();
                let id = self.begin(element)?;
                self.objects.insert(id, Object { name: element.title("name"), role, usual, ..Object::default() });
            }
            // Cura had elements of its own for its settings before it took to metadata.
            ("metadata" | "setting", _) => {
                let name = element.raw("name").or(element.raw("key"));
                self.has_extras |= name != Some("Application");
                self.setting = name.and_then(role_in_cura);
            }
            ("component", _) => self.object()?.components.push(Placement::of(element)?),
            ("item", _) => {
                self.has_extras |= element.raw("partnumber").is_some();
                // Its metadata is no object's.
                self.open = u32::MAX;
                self.build.push(Placement::of(element)?);
            }
            ("texture2d", _) => {
                if ["tilestyleu", "tilestylev"].iter().any(|name| element.raw(name).is_some_and(|own| own != "wrap")) {
                    self.passed_over.insert("how its textures repeat");
                }
                self.textures.insert(element.required("id")?, element.text("path").unwrap_or_default());
            }
            ("basematerials" | "colorgroup" | "texture2dgroup" | "multiproperties" | "compositematerials", _) => {
                let group = match element.name {
                    "basematerials" => Group::Materials(Vec::new()),
                    "colorgroup" => Group::Colours(Vec::new()),
                    "texture2dgroup" => Group::Uvs(element.required("texid")?, Vec::new()),
                    _ => Group::Mixed,
                };
                let id = self.begin(element)?;
                self.groups.insert(id, group);
            }
            ("base", Some(Group::Materials(all))) => {
                all.push(Material { colour: colour("displaycolor")?, ..Material::plain(&element.title("name")) });
            }
            ("color", Some(Group::Colours(all))) => all.push(colour("color")?),
            ("tex2coord", Some(Group::Uvs(_, all))) => all.push([element.number("u")?, element.number("v")?]),
            (name, _) if UNREAD.contains(&name) => _ = self.passed_over.insert("beams and slices"),
            _ => {}
        }
        Ok(())
    }
}

/// It also checks that the model needs no extension that would be misread.
fn units_of(model: &Element<'_>) -> Parsed<Units> {
    for prefix in model.raw("requiredextensions").unwrap_or_default().split_whitespace().take(100) {
        let declared = model.attributes.iter().find(|[kind, own, _]| *kind == "xmlns" && *own == prefix);
        if declared.is_none_or(|[.., space]| ![CORE, MATERIALS, PRODUCTION].contains(space)) {
            let name = declared.and_then(|[.., space]| space.split('/').nth(4)).unwrap_or(prefix);
            return Err(format!("it needs the extension {}; export it as a plain mesh", text::quoted(name)));
        }
    }
    let name = model.raw("unit").unwrap_or("millimeter");
    Units::named(name).ok_or(format!("{} is no unit", text::quoted(name)))
}

impl Object {
    fn add_triangle(&mut self, element: &Element<'_>) -> Parsed<()> {
        let triangle = [element.required("v1")?, element.required("v2")?, element.required("v3")?];
        if let Some(vertex) = triangle.iter().find(|&&vertex| vertex as usize >= self.vertices.len()) {
            return Err(format!("a triangle uses vertex {vertex}, but its object has {}", self.vertices.len()));
        }
        let group = element.index("pid")?.or(self.usual.map(|(group, _)| group));
        if let Some((group, first)) = group.zip(element.index("p1")?.or(self.usual.map(|(_, place)| place))) {
            self.properties.resize(self.triangles.len(), None);
            self.properties.push(Some((
                group,
                [first, element.index("p2")?.unwrap_or(first), element.index("p3")?.unwrap_or(first)],
            )));
        }
        self.triangles.push(triangle);
        Ok(())
    }
}
