//! What the command line accepts.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, ValueEnum};

use super::curves::{Sketch, Trace};
use super::detecting::Detect;
use super::examples;
use super::modelling::{Edit, Place};
use super::types::{Learn, Types};
use super::values;
use crate::{Limit, Method, Settings, Units};

/// Turns the dents, ribs and recesses of a scan back into parametric features.
#[derive(Parser)]
#[command(name = "relievo", version, after_help = examples::OVERALL)]
pub struct Arguments {
    /// A mesh (.obj, .stl, .ply, .3mf), a cloud of points (.xyz) or a model (.relievo) to open in the window
    pub file: Option<PathBuf>,
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,
    /// Adds feature types to the built-in ones and your own: a .ron file, or a folder of them
    #[arg(long, global = true, value_name = "PATH")]
    pub library: Vec<PathBuf>,
    /// What the file's numbers measure: um, mm, cm, m, in or ft [default: as it says, or guessed from its size]
    #[arg(long, global = true, value_parser = values::units)]
    pub units: Option<Units>,
    /// Prints the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Describes a mesh or a model
    #[command(after_help = examples::INFO)]
    Info { file: PathBuf },
    /// Finds the feature in a region, and the base beneath it
    #[command(alias = "recognise")]
    #[command(after_help = examples::RECOGNIZE)]
    Recognize(Box<Recognize>),
    /// Follows a groove, rib, step, crease or fillet from one cross-section
    #[command(after_help = examples::TRACE)]
    Trace(Box<Trace>),
    /// Finds all features without a selection, or those like a given one
    #[command(after_help = examples::DETECT)]
    Detect(Detect),
    /// Adds a feature from the library, a text or an SVG drawing
    #[command(after_help = examples::PLACE)]
    Place(Box<Place>),
    /// Adds a feature along a curve on the surface, or within closed ones
    #[command(after_help = examples::SKETCH)]
    Sketch(Box<Sketch>),
    /// Changes, moves, copies or deletes a feature of a model
    #[command(after_help = examples::EDIT)]
    Edit(Box<Edit>),
    /// Writes a model's shape as a mesh, or its features as a table
    #[command(after_help = examples::EXPORT)]
    Export(Export),
    /// Lists the feature types, or checks, imports or exports one
    #[command(after_help = examples::TYPES)]
    Types(Types),
    /// Makes a new type of a feature of a model
    #[command(after_help = examples::LEARN)]
    Learn(Learn),
    /// Writes the sample soap bottle, to try the other subcommands on
    Sample {
        /// The mesh or model to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
    },
    /// Prints a script that lets a shell complete subcommands and options
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Export {
    /// A model, or a mesh to convert
    pub model: PathBuf,
    /// Drops the features' scan detail and leaves their ideal shapes
    #[arg(long)]
    pub clean: bool,
    /// Writes a cloud of points with the triangles that were estimated for it
    #[arg(long)]
    pub triangulate: bool,
    /// Scales it into these units
    #[arg(long, value_name = "UNITS", value_parser = values::units)]
    pub convert_to: Option<Units>,
    /// The mesh to write (.obj, .stl, .ply, .3mf, .xyz), or a table of the features (.csv)
    #[arg(short, long, value_name = "MESH")]
    pub output: PathBuf,
}

#[derive(Args)]
#[command(group(ArgGroup::new("region").required(true).args(["at", "lasso", "pick"])))]
pub struct Recognize {
    /// A mesh, or a model to add the feature to
    pub file: PathBuf,
    /// The middle of the region; it is snapped to the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, requires = "radius")]
    pub at: Option<[f64; 3]>,
    /// The region's radius: the feature and a margin round it
    #[arg(long, value_parser = values::positive, allow_hyphen_values = true, conflicts_with_all = ["lasso", "pick"])]
    pub radius: Option<f64>,
    /// Any point on the feature; a region is proposed round it
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    pub pick: Option<[f64; 3]>,
    /// A closed loop on the surface, one `x y z` a line
    #[arg(long, value_name = "FILE")]
    pub lasso: Option<PathBuf>,
    /// The model (.relievo) or mesh to write
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// Fits this type instead of choosing one
    #[arg(long = "type", value_name = "NAME")]
    feature_type: Option<String>,
    /// Allows several overlapping features in the region
    #[arg(long)]
    split: bool,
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
    /// Spread of the parents' ranks, as a share of the population [default: adjusts itself]
    #[arg(long, value_name = "SHARE", value_parser = values::positive)]
    selection_size: Option<f64>,
    /// Chance that a gene mutates [default: adjusts itself]
    #[arg(long, value_name = "SHARE", value_parser = values::positive)]
    mutation_probability: Option<f64>,
    /// Size of a mutation, as a share of the gene's range [default: adjusts itself]
    #[arg(long, value_name = "SHARE", value_parser = values::positive)]
    mutation_rate: Option<f64>,
    /// Stops an evolution once a few generations lessen the deviation by less than this share
    #[arg(long, value_name = "SHARE", value_parser = values::number)]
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

impl From<Search> for Settings {
    fn from(search: Search) -> Self {
        let locks = search.lock.iter().map(|(name, value)| Limit::lock(name, *value));
        Self {
            feature_type: search.feature_type,
            method: match search.method {
                MethodName::Hybrid => Method::Hybrid,
                MethodName::Evolution => Method::Evolution,
                MethodName::Template => Method::Template,
            },
            seed: search.seed,
            split: search.split,
            limits: search.bound.into_iter().chain(locks).collect(),
            population_size: search.population_size,
            selection_size: search.selection_size,
            mutation_probability: search.mutation_probability,
            mutation_rate: search.mutation_rate,
            least_gain: search.least_gain,
            good_enough: search.good_enough,
            ..Self::default()
        }
    }
}
