//! Recognising what the search for a relief cannot: holes, CAD pockets, free outlines and curves.

pub mod cad_pocket;
pub mod curves;
pub mod holes;
pub mod outlines;
