//! A relief: the nets of its type, raised from its host surface or sunk into it. It takes the traits' defaults.

mod evaluation;

use super::{Editing, Offers, Parameters};

#[derive(Clone, Debug, PartialEq)]
pub struct ReliefKind;

impl Parameters for ReliefKind {}

impl Offers for ReliefKind {}

impl Editing for ReliefKind {}
