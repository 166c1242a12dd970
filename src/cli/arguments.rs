//! What the command line accepts.

use std::path::PathBuf;

use clap::Parser;

use super::subcommands::curves::{Sketch, Trace};
use super::subcommands::detect::Detect;
use super::subcommands::edit::Edit;
use super::subcommands::export::Export;
use super::subcommands::host::Hosting;
use super::subcommands::loosen::Loosen;
use super::subcommands::place::{Place, Pull};
use super::subcommands::recognize::Recognize;
use super::subcommands::types::{Learn, Types};
use super::{examples, values};
use crate::Units;

/// Turns the dents, ribs and recesses of a scan back into parametric features.
#[derive(Parser)]
#[command(name = "relievo", version, after_help = examples::OVERALL)]
pub struct Arguments {
    /// A mesh (.obj, .stl, .ply, .3mf, .glb), a cloud of points (.xyz, .pcd, .ptx), a model (.relievo) or an invitation to open in the window
    pub file: Option<PathBuf>,
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,
    /// Adds feature types to the built-in ones and your own: a .ron file, or a folder of them
    #[arg(long, global = true, value_name = "PATH")]
    pub library: Vec<PathBuf>,
    /// What the file's numbers measure: um, mm, cm, m, in or ft [default: as it says, or guessed from its size]
    #[arg(long, global = true, value_parser = values::units)]
    pub units: Option<Units>,
    /// Lets a mesh have its materials and pictures in this folder too [default: only in its own]
    #[arg(long, global = true, value_name = "FOLDER", value_parser = values::folder)]
    pub allow_folder: Vec<PathBuf>,
    /// The name that the others see when FILE is an invitation [default: that of your account]
    #[arg(long, global = true, value_name = "NAME")]
    pub designer: Option<String>,
    /// Prints the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Makes any flaw of a feature an error, and then writes nothing
    #[arg(long, global = true)]
    pub strict: bool,
    /// Logs stages, decisions and times to standard error
    #[arg(short, long, global = true)]
    pub verbose: bool,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Describes a mesh or a model
    #[command(after_help = examples::INFO)]
    Info {
        /// A mesh, a cloud of points or a model
        file: PathBuf,
        /// Counts folds and self-intersections however large it is [default: up to 200,000 triangles]
        #[arg(long)]
        thorough: bool,
    },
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
    /// Gives all the holes of a CAD part one clearance
    #[command(after_help = examples::LOOSEN)]
    Loosen(Loosen),
    /// Adds a feature from the library, a text or an SVG drawing
    #[command(after_help = examples::PLACE)]
    Place(Box<Place>),
    /// Adds a feature along a curve on the surface, or within closed ones
    #[command(after_help = examples::SKETCH)]
    Sketch(Box<Sketch>),
    /// Moves a face along its normal; its neighbours and blends follow
    #[command(after_help = examples::PULL)]
    Pull(Pull),
    /// Changes, moves, copies or deletes a feature of a model
    #[command(after_help = examples::EDIT)]
    Edit(Box<Edit>),
    /// Writes a model's shape as a mesh, as STEP or as a drawing, or its features as a table
    #[command(after_help = examples::EXPORT)]
    Export(Export),
    /// Shares a model with the designers whom you invite, until it is stopped
    #[command(after_help = examples::HOST)]
    Host(Hosting),
    /// Lists the feature types, or checks, imports or exports one
    #[command(after_help = examples::TYPES)]
    Types(Types),
    /// Makes a new type of a feature of a model
    #[command(after_help = examples::LEARN)]
    Learn(Learn),
    /// Writes the sample soap bottle, to try the other subcommands on
    Sample {
        /// Writes the sample enclosure instead, which is a part from CAD
        #[arg(long)]
        enclosure: bool,
        /// The mesh or model to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
    },
    /// Prints a script that lets a shell complete subcommands and options
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Prints the manual page, in roff
    Man,
}

/// All of `group` but `own`. Clap drops a `requires` whose target conflicts with something given, so an option that
/// requires one member of a group must conflict with the others too.
pub fn others(group: &[&'static str], own: &str) -> Vec<&'static str> {
    group.iter().copied().filter(|member| *member != own).collect()
}
