//! Arithmetic on parameters, as people write it.

use super::expression::Expression;

/// Far more than anyone writes, and too little to nest deeply enough to exhaust a stack.
const LONGEST: usize = 300;

/// An expression whose names have been looked up. `T` is whatever a name stands for.
#[derive(Clone, Debug)]
pub struct Formula<T = usize> {
    expression: Expression,
    inputs: Vec<T>,
}

impl<T> Formula<T> {
    pub fn new(text: &str, look_up: impl Fn(&str) -> Result<T, String>) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("a formula is at most {LONGEST} characters long"));
        }
        let (expression, names) = Expression::parse(text).ok_or(format!("`{}` is no formula", text.trim()))?;
        let inputs = names.into_iter().map(look_up).collect::<Result<_, _>>();
        Ok(Self { inputs: inputs.map_err(|cause| format!("in `{}`, {cause}", text.trim()))?, expression })
    }

    pub fn inputs(&self) -> &[T] {
        &self.inputs
    }

    pub fn value(&self, value_of: impl Fn(&T) -> f64) -> f64 {
        self.expression.value(&|input| value_of(&self.inputs[input]))
    }
}

impl Formula {
    pub fn of(&self, values: &[f64]) -> f64 {
        self.value(|&input| values[input])
    }
}

/// The items in an order in which each comes after those that it `needs`, or else one that needs itself in the end.
pub fn in_order(count: usize, needs: impl Fn(usize, usize) -> bool) -> Result<Vec<usize>, usize> {
    let (mut waiting, mut order): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
    while !waiting.is_empty() {
        let ready = waiting.iter().position(|&item| !waiting.iter().any(|&other| needs(item, other)));
        // Whatever is still needed after this many steps from need to need lies on a cycle.
        let needed = |item: usize, _| waiting.iter().copied().find(|&other| needs(item, other)).unwrap_or(item);
        let ready = ready.ok_or_else(|| (0..waiting.len()).fold(waiting[0], needed))?;
        order.push(waiting.remove(ready));
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn evaluate(text: &str) -> Result<f64, String> {
        let names = ["e", "length", "sinking", "f1.höhe"];
        let look_up = |name: &str| names.iter().position(|known| *known == name).ok_or(format!("no {name}"));
        Formula::new(text, look_up).map(|formula| formula.of(&[2.0, 3.0, -4.0, 0.5]))
    }

    #[test]
    fn arithmetic_has_its_usual_meaning() {
        for (text, value) in [
            ("0.25 * length - e / 4 - 1", -0.75),
            ("length / e / e", 0.75),
            ("abs(sinking) * f1.höhe + 2^length", 10.0),
            ("max(e, length) + cos(pi)", 2.0),
            ("max(1, min(length, (e + 5) / 2)) * min(max(e, 1), 4)", 6.0),
            ("-0.5*length", -1.5),
            ("min(5, length, e) + max(1, 2, 3, 0)", 5.0),
            ("-length^2 + e^-1", -8.5),
            ("2^3^2 / -e", -256.0),
            ("2.5e-1*e + 1E1 - -e", 12.5),
            ("atan2(0, -1) / pi + sqrt(4) + round(2.6)", 6.0),
        ] {
            assert_eq!(evaluate(text), Ok(value), "{text}");
        }
        assert!(
            evaluate("2 * width").unwrap_err().contains("no width")
                && evaluate("2 *").unwrap_err().contains("no formula")
        );
    }

    #[test]
    fn a_cycle_is_blamed_on_one_of_its_members() {
        assert_ne!(in_order(3, |one, other| [(0, 1), (1, 2), (2, 1)].contains(&(one, other))).unwrap_err(), 0);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(3000))]

        #[test]
        fn no_text_panics(words in prop::collection::vec(prop::sample::select(vec!["e", "2", ".", "(", ")", ",", "-", "*", "^", " ", "max", "sin", "é"]), 0..9)) {
            let text = words.concat();
            prop_assert!(evaluate(&text).is_err() || text.matches('(').count() == text.matches(')').count());
        }
    }
}
