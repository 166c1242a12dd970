//! `recognize`: finding the feature in a region.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum};

use crate::cli::report::Report;
use crate::cli::session::{Session, with_progress};
use crate::cli::workpiece::Workpiece;
use crate::cli::{dump, values};
use crate::files::read_lasso;
use crate::{BaseShape, Error, Limit, Method, Recognition, Result, Selection, Settings};

#[derive(Args)]
#[command(group(ArgGroup::new("region").required(true).args(["at", "lasso", "pick", "outline"])))]
pub struct Recognize {
    /// A mesh, or a model to add the feature to
    file: PathBuf,
    /// The middle of the region; it need not lie on the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, requires = "radius")]
    at: Option<[f64; 3]>,
    /// The region's radius: the feature and a margin round it
    #[arg(long, value_parser = values::positive, allow_hyphen_values = true, conflicts_with_all = ["lasso", "pick", "outline"])]
    radius: Option<f64>,
    /// Any point on the feature; a region is proposed round it
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    pick: Option<[f64; 3]>,
    /// Takes a wider reading of that point on a CAD mesh, such as a letter's word or all steps of a hole, or the next one on a scan; repeat it for more
    #[arg(long, action = clap::ArgAction::Count, requires = "pick", conflicts_with_all = ["at", "lasso", "outline"])]
    widen: u8,
    /// Takes that reading of the point, counted from 1: on a scan a smaller or larger detail, or a neighbour
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..), requires = "pick", conflicts_with_all = ["widen", "at", "lasso", "outline"])]
    reading: Option<u8>,
    /// A closed loop on the surface, one `x y z` a line
    #[arg(long, value_name = "FILE")]
    lasso: Option<PathBuf>,
    /// The same, but where the feature itself ends
    #[arg(long, value_name = "FILE")]
    outline: Option<PathBuf>,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Writes the region, the recovered base, the fitted feature and the faces of a CAD mesh into this folder, as meshes
    #[arg(long, value_name = "FOLDER")]
    dump: Option<PathBuf>,
    #[command(flatten)]
    marks: Marks,
    #[command(flatten)]
    search: Search,
}

#[derive(Args)]
#[command(next_help_heading = "Corrections")]
struct Marks {
    /// Says that the surface within RADIUS of a point belongs to the feature; repeat it for more
    #[arg(long, value_name = "X,Y,Z,RADIUS", value_parser = values::ball, allow_hyphen_values = true)]
    mark_feature: Vec<Selection>,
    /// Says that it is base. Where the two overlap, this counts
    #[arg(long, value_name = "X,Y,Z,RADIUS", value_parser = values::ball, allow_hyphen_values = true)]
    mark_base: Vec<Selection>,
    /// The shape of the surface beneath the feature [default: what the surface round it suggests]
    #[arg(long, value_enum, value_name = "SHAPE", conflicts_with = "split")]
    base: Option<BaseName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum BaseName {
    /// A plane
    Flat,
    /// Evenly curved, as a cylinder or a ball is
    Round,
    /// Any smooth surface
    Free,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
struct Search {
    /// Fits this type instead of choosing one
    #[arg(long = "type", value_name = "NAME")]
    feature_type: Option<String>,
    /// Allows several overlapping features in the region
    #[arg(long)]
    split: bool,
    /// How it searches
    #[arg(long, value_enum, default_value = "hybrid")]
    method: MethodName,
    /// The same seed gives the same result
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Holds a parameter at a value
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    lock: Vec<(String, f64)>,
    /// Keeps a parameter within bounds
    #[arg(long, value_name = "NAME=LOW..HIGH", value_parser = values::bound)]
    bound: Vec<Limit>,
    /// Individuals in a generation [default: adjusts itself]
    #[arg(long, value_name = "N")]
    population_size: Option<usize>,
    /// Spread of the parents' ranks, as a fraction of the population [default: adjusts itself]
    #[arg(long, value_name = "FRACTION", value_parser = values::positive_fraction)]
    selection_size: Option<f64>,
    /// Chance that a gene mutates [default: adjusts itself]
    #[arg(long, value_name = "FRACTION", value_parser = values::positive_fraction)]
    mutation_probability: Option<f64>,
    /// Size of a mutation, as a fraction of the gene's range [default: adjusts itself]
    #[arg(long, value_name = "FRACTION", value_parser = values::positive_fraction)]
    mutation_rate: Option<f64>,
    /// Stops an evolution once a few generations lessen the deviation by less than this fraction
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction)]
    least_gain: Option<f64>,
    /// Stops an evolution once the deviation is below this
    #[arg(long, value_name = "DISTANCE", value_parser = values::number)]
    good_enough: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Evolution with least squares
    Hybrid,
    /// Selection, crossover and mutation alone
    Evolution,
    /// A floating template and a direction-set search
    Template,
}

impl Search {
    fn settings(self) -> Settings {
        let locks = self.lock.iter().map(|(name, value)| Limit::lock(name, *value));
        Settings {
            feature_type: self.feature_type,
            method: match self.method {
                MethodName::Hybrid => Method::Hybrid,
                MethodName::Evolution => Method::Evolution,
                MethodName::Template => Method::Template,
            },
            seed: self.seed,
            split: self.split,
            limits: self.bound.into_iter().chain(locks).collect(),
            population_size: self.population_size,
            selection_size: self.selection_size,
            mutation_probability: self.mutation_probability,
            mutation_rate: self.mutation_rate,
            least_gain: self.least_gain,
            good_enough: self.good_enough,
            ..Settings::default()
        }
    }
}

impl Recognize {
    pub fn run(self, session: &Session) -> Result<Report> {
        let model = session.open_to_change(&self.file, self.output)?;
        let points_in =
            |path: &Option<PathBuf>| path.as_deref().map(|own| read_lasso(own, model.stated_units())).transpose();
        let (lasso, outline) = (points_in(&self.lasso)?, points_in(&self.outline)?);
        self.dump.as_deref().map(|folder| dump::faces(folder, &model)).transpose()?;
        let outline = outline.map(|points| Selection::outline(&points));
        let selection = match (lasso.map(|points| Selection::lasso(&points)).or(outline), self.pick) {
            (Some(given), _) => given,
            (_, Some(at)) if let Some(number) = self.reading => {
                let all = model.selections_at(at, &session.library)?;
                let refusal =
                    Error::Invalid(format!("there is no reading {number} of that point; it has {}", all.len()));
                all.into_iter().nth(usize::from(number) - 1).ok_or(refusal)?
            }
            (_, Some(at)) if self.widen > 0 => {
                let mut all = model.selections_at(at, &session.library)?;
                let wider = all.len() - 1;
                let refusal = || match wider {
                    0 => Error::Invalid("what is at that point cannot be widened".into()),
                    _ => Error::Invalid(format!("what is at that point cannot be widened more than {wider} times")),
                };
                (usize::from(self.widen) <= wider).then(|| all.swap_remove(self.widen.into())).ok_or_else(refusal)?
            }
            (_, Some(at)) => model.select_at(at, &session.library)?,
            _ => Selection::ball(self.at.unwrap_or_default(), self.radius.unwrap_or_default()),
        };
        let selection = self.marks.mark_feature.into_iter().fold(selection, Selection::marking_feature);
        let selection = self.marks.mark_base.into_iter().fold(selection, Selection::marking_base);
        let base = self.marks.base.map(|name| match name {
            BaseName::Flat => BaseShape::Flat,
            BaseName::Round => BaseShape::Round,
            BaseName::Free => BaseShape::Free,
        });
        add_found(model, &selection, session, &Settings { base, ..self.search.settings() }, self.dump.as_deref())
    }
}

/// Adds what `selection` holds.
pub fn add_found(
    mut model: Workpiece,
    selection: &Selection,
    session: &Session,
    settings: &Settings,
    dump: Option<&Path>,
) -> Result<Report> {
    let (found, vertices) = with_progress(|progress| {
        _ = progress.report("Selecting", None);
        let mut recognition = Recognition::new(&model, selection, &session.library, settings)?;
        // Before the search, since the region matters most when that fails.
        dump.map(|folder| dump::region(folder, &model, &recognition.vertices)).transpose()?;
        loop {
            if let Some(found) = recognition.step()? {
                return Ok::<_, Error>((found, recognition.vertices));
            }
            _ = progress.report(recognition.generations().last().map_or("", |last| last.stage.title()), None);
        }
    })?;
    let id = model.apply(&found.command())?;
    dump.map(|folder| dump::result(folder, &model, &vertices, id)).transpose()?;
    model.finish(session, [id]).map(|(model, ids)| Report::of_recognition(&model, ids[0], found))
}
