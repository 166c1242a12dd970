//! Arithmetic on parameters, as people write it.

use exmex::{Express, FlatEx};

/// Far more than anyone writes, and too little to nest deeply enough to exhaust a stack.
const LONGEST: usize = 300;

/// An expression whose names have been looked up. `T` is whatever a name stands for.
#[derive(Clone, Debug)]
pub struct Formula<T = usize> {
    expression: FlatEx<f64>,
    inputs: Vec<T>,
}

impl<T> Formula<T> {
    pub fn new(text: &str, look_up: impl Fn(&str) -> Result<T, String>) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("a formula is at most {LONGEST} characters long"));
        }
        let is_plain = |letter: char| letter.is_alphanumeric() || " _.,+-*/^()".contains(letter);
        let expression = Some(text)
            .filter(|text| text.chars().all(is_plain))
            .and_then(|text| exmex::parse::<f64>(&braced(text)).ok());
        let expression = expression.ok_or(format!("`{}` is no formula", text.trim()))?;
        let inputs = expression.var_names().iter().map(|name| look_up(name)).collect::<Result<_, _>>();
        Ok(Self { inputs: inputs.map_err(|cause| format!("in `{}`, {cause}", text.trim()))?, expression })
    }

    pub fn inputs(&self) -> &[T] {
        &self.inputs
    }

    pub fn value(&self, value_of: impl Fn(&T) -> f64) -> f64 {
        self.expression.eval(&self.inputs.iter().map(value_of).collect::<Vec<_>>()).unwrap_or(f64::NAN)
    }
}

impl Formula {
    pub fn of(&self, values: &[f64]) -> f64 {
        self.value(|&input| values[input])
    }
}

/// Puts every name in braces, so that none is mistaken for the start of a function's. A name before a bracket is a function.
/// Those of two arguments are written between them, since the parser loses count of commas in nested calls.
fn braced(text: &str) -> String {
    let is_part = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '.';
    let (mut result, mut rest) = (String::new(), text);
    // For each open bracket, its operator if it has one.
    let (mut open, mut operator): (Vec<Option<&str>>, _) = (Vec::new(), None);
    while let Some(first) = rest.chars().next() {
        let (word, after) = rest.split_at(if is_part(first) {
            rest.find(|letter| !is_part(letter)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        });
        match word {
            "pi" => result.push_str("PI"),
            "min" | "max" | "atan2" if after.trim_start().starts_with('(') => operator = Some(word),
            "(" => {
                result.push_str(if operator.is_some() { "((" } else { "(" });
                open.push(operator.take());
            }
            "," if let Some(Some(operator)) = open.last() => result.extend([") ", operator, " ("]),
            ")" => result.push_str(if open.pop().flatten().is_some() { "))" } else { ")" }),
            _ if (first.is_alphabetic() || first == '_') && !after.trim_start().starts_with('(') => {
                result.extend(["{", word, "}"])
            }
            _ => result.push_str(word),
        }
        rest = after;
    }
    result
}

/// The items in an order in which each comes after those that it `needs`, or else one that needs itself in the end.
pub fn in_order(count: usize, needs: impl Fn(usize, usize) -> bool) -> Result<Vec<usize>, usize> {
    let (mut waiting, mut order): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
    while !waiting.is_empty() {
        let ready = waiting.iter().position(|&item| !waiting.iter().any(|&other| needs(item, other)));
        order.push(waiting.remove(ready.ok_or(waiting[0])?));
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
        ] {
            assert_eq!(evaluate(text), Ok(value), "{text}");
        }
        assert!(
            evaluate("2 * width").unwrap_err().contains("no width")
                && evaluate("2 *").unwrap_err().contains("no formula")
        );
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
