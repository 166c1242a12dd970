//! Details that lie on a larger one, as a logo does in the recess of a foot. Each was found without the other, so the
//! larger is found again once they are off it, and lists them as its parts.

use super::Detection;
use super::non_max_suppression::{Candidate, Source};
use crate::model::Beneath;
use crate::recognition::recognize::until_found;
use crate::recognition::{Found, Recognition};

impl Detection {
    /// Makes one candidate of the one at `place` and those that lie on it.
    pub(super) fn nest(&mut self, place: usize) {
        let host = &self.candidates[place];
        let Source::Proposed(proposal) = &host.source else { return };
        let mut children = super::non_max_suppression::winners_on(host, &self.candidates);
        // The vertices of plugs are numbered from the model's last, so only the first may have any.
        let has_plug =
            |own: &Candidate| own.found.feature.parts.iter().any(|part| matches!(part.beneath, Beneath::Plug(_)));
        children.sort_by_key(|own| !has_plug(own));
        let others = children.iter().skip(1).filter(|own| !has_plug(own));
        let Some(first) = children.first() else { return };
        let all = others.fold(first.found.clone(), |earlier, next| next.found.clone().after(&earlier));
        let found = || {
            let mut bare = self.model.clone();
            bare.apply(&all.command())?;
            let mut recognition = Recognition::among(&bare, &proposal.selection, &self.types, &self.settings)?;
            let found = until_found(|| recognition.advance())?;
            let found = Found { warnings: found.warnings.clone(), ..found.carrying(&all) };
            self.model.clone().apply(&found.command()).map(|_| found)
        };
        self.candidates[place] = match found().ok().filter(|own| Some(own.confidence) >= self.settings.least_confidence)
        {
            Some(found) => Candidate::new(found, Source::Nest(proposal.clone())),
            None => Candidate::new(host.found.clone(), Source::Withdrawn),
        };
    }
}
