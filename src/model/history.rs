//! Undo and redo.

use super::Content;

/// The contents before and after the present one.
#[derive(Clone, Debug, Default)]
pub struct History {
    past: Vec<Content>,
    future: Vec<Content>,
}

impl History {
    /// Notes that `before` has been replaced.
    pub fn record(&mut self, before: Content) {
        self.past.push(before);
        self.future.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Makes the last two steps one.
    pub fn merge_last_two(&mut self) {
        if self.past.len() >= 2 {
            self.past.pop();
        }
    }

    pub fn undo(&mut self, present: &mut Content) -> bool {
        step(&mut self.past, present, &mut self.future)
    }

    pub fn redo(&mut self, present: &mut Content) -> bool {
        step(&mut self.future, present, &mut self.past)
    }
}

fn step(from: &mut Vec<Content>, present: &mut Content, to: &mut Vec<Content>) -> bool {
    from.pop().map(|next| to.push(std::mem::replace(present, next))).is_some()
}
