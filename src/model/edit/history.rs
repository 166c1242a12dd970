//! Undo and redo.

/// The states before and after the present one.
#[derive(Clone, Debug)]
pub struct History<T> {
    past: Vec<T>,
    future: Vec<T>,
    has_just_recorded: bool,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { past: Vec::new(), future: Vec::new(), has_just_recorded: false }
    }
}

impl<T> History<T> {
    /// Notes that `before` has been replaced.
    pub fn record(&mut self, before: T) {
        self.past.push(before);
        self.future.clear();
        self.has_just_recorded = true;
    }

    pub fn has_just_recorded(&self) -> bool {
        self.has_just_recorded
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

    pub fn undo(&mut self, present: &mut T) -> bool {
        self.has_just_recorded = false;
        step(&mut self.past, present, &mut self.future)
    }

    pub fn redo(&mut self, present: &mut T) -> bool {
        self.has_just_recorded = false;
        step(&mut self.future, present, &mut self.past)
    }
}

fn step<T>(from: &mut Vec<T>, present: &mut T, to: &mut Vec<T>) -> bool {
    from.pop().map(|next| to.push(std::mem::replace(present, next))).is_some()
}
