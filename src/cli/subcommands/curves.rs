//! `trace` and `sketch`, and the options of `place` and `edit` for what follows a curve or an outline.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::recognize::add_found;
use crate::cli::changes::Changes;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::values;
use crate::files::read_curve;
use crate::{Command, Curve, FeatureId, Follows, Font, Outline, Reshape, Result, Selection, Settings};

#[derive(Args)]
pub struct Trace {
    /// A mesh, or a model to add the feature to
    file: PathBuf,
    /// A point on the feature; it is snapped to the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    at: [f64; 3],
    /// Roughly the way that the feature runs there
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    along: [f64; 3],
    /// Half the width of the first cross-section: the feature and a margin on either side
    #[arg(long, value_parser = values::positive, allow_hyphen_values = true)]
    radius: f64,
    /// Fits this profile instead of choosing one
    #[arg(long = "type", value_name = "NAME")]
    feature_type: Option<String>,
    /// The distance between cross-sections [default: adjusts itself]
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive)]
    step_length: Option<f64>,
    /// The control points of the profile [default: adjusts itself]
    #[arg(long, value_name = "N")]
    control_points: Option<usize>,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Writes the recovered base and the fitted feature into this folder, as meshes
    #[arg(long, value_name = "FOLDER")]
    dump: Option<PathBuf>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("course").required(true).multiple(true).args(["through", "curve"])))]
pub struct Sketch {
    /// A mesh, or a model to add the feature to
    file: PathBuf,
    /// A type that follows a curve, such as round or fillet, or an outline, such as extrusion or sweep
    #[arg(long = "type", value_name = "NAME")]
    feature_type: String,
    /// The next point of the curve; it is snapped to the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    through: Vec<[f64; 3]>,
    /// A curve's points, one `x y z` a line. An outline may have several, and one within another is an island
    #[arg(long, value_name = "FILE")]
    curve: Vec<PathBuf>,
    /// For a sweep, the points of its path in space, one `x y z` a line. It starts within the outline
    #[arg(long, value_name = "FILE")]
    path: Option<PathBuf>,
    /// Joins the last point to the first, as an outline always does
    #[arg(long)]
    closed: bool,
    /// Goes straight from point to point
    #[arg(long)]
    straight: bool,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
}

#[derive(Args)]
#[command(next_help_heading = "A free outline")]
pub struct Drawing {
    /// The outline of this text; \n starts a new line
    #[arg(long, conflicts_with = "svg", allow_hyphen_values = true)]
    text: Option<String>,
    /// A TrueType or OpenType font for it [default: Ubuntu Light]
    #[arg(long, value_name = "FILE", requires = "text", conflicts_with = "svg")]
    font: Option<PathBuf>,
    /// The outline of what this SVG file paints
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

/// Points are numbered from 0, as `info --json` lists them.
#[derive(Args)]
#[command(next_help_heading = "Its curve or outline")]
pub struct Reshaping {
    /// Puts a point somewhere else; they are numbered from 0, as `info --json` lists them
    #[arg(long, value_name = "N=X,Y,Z", value_parser = values::numbered_point, conflicts_with_all = ["text", "svg"])]
    move_point: Vec<(usize, [f64; 3])>,
    /// Makes a point a corner
    #[arg(long, value_name = "N", conflicts_with_all = ["text", "svg"])]
    corner: Vec<usize>,
    /// Makes a point smooth
    #[arg(long, value_name = "N", conflicts_with_all = ["text", "svg"])]
    smooth: Vec<usize>,
    /// Takes a point out
    #[arg(long, value_name = "N", conflicts_with_all = ["text", "svg"])]
    remove_point: Vec<usize>,
    /// Adds a point between the two nearest
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, conflicts_with_all = ["text", "svg"])]
    add_point: Vec<[f64; 3]>,
    /// Adds a loop to an outline, from a file with one `x y z` a line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["text", "svg"])]
    add_loop: Vec<PathBuf>,
    /// Gives a sweep another smooth path, from a file with one `x y z` a line
    #[arg(long, value_name = "FILE")]
    path: Option<PathBuf>,
    /// Runs a curve the other way, which swaps the sides of its profile
    #[arg(long)]
    reverse: bool,
    /// Makes a parameter the same all along the curve again
    #[arg(long, value_name = "NAME")]
    unvary: Vec<String>,
    #[command(flatten)]
    drawing: Drawing,
}

impl Trace {
    pub fn run(self, session: &Session) -> Result<Report> {
        let Self { feature_type, step_length, control_points, .. } = self;
        let settings = Settings { feature_type, step_length, control_points, ..Settings::default() };
        add_found(
            session.open_to_change(&self.file, self.output)?,
            &Selection::across(self.at, self.along, self.radius),
            session,
            &settings,
            self.dump.as_deref(),
        )
    }
}

impl Sketch {
    pub fn run(self, session: &Session) -> Result<Report> {
        let (feature_type, mut model) =
            (session.library.find(&self.feature_type)?, session.open_to_change(&self.file, self.output)?);
        let units = model.stated_units();
        let mut all: Vec<Vec<[f64; 3]>> =
            self.curve.iter().map(|path| read_curve(path, units)).collect::<Result<_>>()?;
        all.extend(Some(self.through).filter(|points| !points.is_empty()));
        let curve = |points: &Vec<[f64; 3]>| {
            let is_closed = self.closed
                || feature_type.follows() == Some(Follows::Outline)
                || points.len() > 2 && points.first() == points.last();
            if self.straight { Curve::polyline(points, is_closed) } else { Curve::through(points, is_closed) }
        };
        all.iter().flat_map(|points| points.first()).try_for_each(|&point| session.warn_if_far(&model, point))?;
        let path = self.path.as_deref().map(|path| read_curve(path, units)).transpose()?;
        let path =
            path.map(|own| if self.straight { Curve::polyline(&own, false) } else { Curve::through(&own, false) });
        let sketched = model.sketch_along(
            feature_type,
            &all.iter().map(curve).collect::<Vec<_>>(),
            path.as_ref(),
            &self.changes.values(),
        )?;
        let id = model.apply(&sketched)?;
        self.changes.apply(&mut model, id)?;
        model.finish(session, [id]).map(|(model, ids)| Report::of_change(&model, ids))
    }
}

impl Drawing {
    pub fn outline(&self) -> Result<Option<Outline>> {
        let font = || self.font.as_ref().map_or(Ok(Font::default()), Font::open);
        let typed = self.text.as_ref().map(|text| Outline::text(&text.replace("\\n", "\n"), &font()?));
        typed.or(self.svg.as_ref().map(Outline::open)).transpose()
    }
}

impl Reshaping {
    /// In an order in which every number still means the point that it did.
    pub fn commands(&self, feature: FeatureId, units: Option<crate::Units>) -> Result<Vec<Command>> {
        let mut removed = self.remove_point.clone();
        removed.sort_unstable();
        removed.dedup();
        let mut changes: Vec<Reshape> =
            self.move_point.iter().map(|&(point, to)| Reshape::MovePoint(point, to)).collect();
        changes.extend(self.corner.iter().map(|&point| Reshape::SetCorner(point, true)));
        changes.extend(self.smooth.iter().map(|&point| Reshape::SetCorner(point, false)));
        changes.extend(removed.into_iter().rev().map(Reshape::RemovePoint));
        changes.extend(self.add_point.iter().copied().map(Reshape::AddPoint));
        for path in &self.add_loop {
            changes.push(Reshape::AddLoop(Curve::through(&read_curve(path, units)?, true)));
        }
        changes.extend(
            self.reverse.then_some(Reshape::Reverse).into_iter().chain(self.drawing.outline()?.map(Reshape::Redraw)),
        );
        let evened = self.unvary.iter().map(|name| Command::Unvary(feature, name.clone()));
        let path = self.path.as_deref().map(|path| read_curve(path, units)).transpose()?;
        let path = path.map(|points| Command::SetPath(feature, Curve::through(&points, false)));
        Ok(changes.into_iter().map(|change| Command::Reshape(feature, change)).chain(evened).chain(path).collect())
    }
}
