//! Limits on loops that might otherwise run for very long. One that is reached is never passed over in silence.

/// So many steps of something.
pub struct Budget {
    limit: usize,
    spent: usize,
    /// What it counts, in the plural.
    what: &'static str,
}

impl Budget {
    pub fn new(limit: usize, what: &'static str) -> Self {
        Self { limit, spent: 0, what }
    }

    /// Takes one step if any is left, and logs a warning the first time that none is.
    #[inline]
    pub fn spend(&mut self) -> bool {
        self.spent += 1;
        self.spent <= self.limit + 1 && !is_over_budget(self.spent, self.limit, self.what)
    }
}

/// Whether `count` exceeds `limit`, which is logged as a warning.
#[inline]
pub fn is_over_budget(count: usize, limit: usize, what: &str) -> bool {
    if count > limit {
        log::warn!("stopped at the limit of {limit} {what}, so the result may be incomplete");
    }
    count > limit
}
