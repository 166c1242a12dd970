//! Loops that run in the widest vector registers that the processor has.
//!
//! Sums are kept in eight lanes on every processor, so the result does not depend on which it is.

use crate::geometry::greater;

const LANES: usize = 8;

/// Compiles `work` once for each instruction set and runs the best. It must be marked `#[inline(always)]`.
#[inline(always)]
pub fn widened<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// The sum of `term` over the rows of equally long columns.
#[inline(always)]
pub fn sum<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    let length = columns[0].len();
    let mut sums = [0.0; LANES];
    for start in (0..length - length % LANES).step_by(LANES) {
        let mut chunks = [[0.0; LANES]; N];
        for column in 0..N {
            chunks[column].copy_from_slice(&columns[column][start..start + LANES]);
        }
        for lane in 0..LANES {
            let mut row = [0.0; N];
            for column in 0..N {
                row[column] = chunks[column][lane];
            }
            sums[lane] += term(row);
        }
    }
    let rest = (length - length % LANES..length).map(|k| term(std::array::from_fn(|column| columns[column][k])));
    sums.iter().sum::<f64>() + rest.sum::<f64>()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    widened(
        #[inline(always)]
        || sum([a, b], |[a, b]| a * b),
    )
}

/// Several running maxima do not wait for each other, as one would.
#[inline(always)]
pub fn greatest<const N: usize>(values: &[f64; N]) -> f64 {
    let ((runs, rest), mut lanes) = (values.as_chunks::<LANES>(), [f64::MIN; LANES]);
    for run in runs {
        (0..LANES).for_each(|lane| lanes[lane] = greater(lanes[lane], run[lane]));
    }
    lanes.iter().chain(rest).copied().fold(f64::MIN, greater)
}
