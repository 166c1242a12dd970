//! The grammar of formulas.
//!
//! Types and models store formulas as text, so what one means can never change. That is why no crate reads them: exmex takes
//! `-x^2` for `(-x)^2`, and evalexpr is under the AGPL.

type OfOne = fn(f64) -> f64;
type OfTwo = fn(f64, f64) -> f64;

const OF_ONE: [(&str, OfOne); 15] = [
    ("abs", f64::abs),
    ("signum", f64::signum),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
];
const OF_TWO: [(&str, OfTwo); 3] = [("min", f64::min), ("max", f64::max), ("atan2", f64::atan2)];
const SUMS: [(char, OfTwo); 2] = [('+', |a, b| a + b), ('-', |a, b| a - b)];
const PRODUCTS: [(char, OfTwo); 2] = [('*', |a, b| a * b), ('/', |a, b| a / b)];

#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64),
    /// The place of a name among those that the text has.
    Input(usize),
    OfOne(OfOne, Box<Self>),
    OfTwo(OfTwo, Box<[Self; 2]>),
}

impl Expression {
    /// With its names, each once.
    pub fn parse(text: &str) -> Option<(Self, Vec<&str>)> {
        let mut parser = Parser { rest: text, names: Vec::new() };
        let expression = parser.sum()?;
        parser.rest.trim().is_empty().then_some((expression, parser.names))
    }

    pub fn value(&self, input: &dyn Fn(usize) -> f64) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Input(place) => input(*place),
            Self::OfOne(function, argument) => function(argument.value(input)),
            Self::OfTwo(function, arguments) => function(arguments[0].value(input), arguments[1].value(input)),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    names: Vec<&'a str>,
}

impl Parser<'_> {
    fn take(&mut self, sign: char) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(sign)?;
        Some(())
    }

    fn sum(&mut self) -> Option<Expression> {
        self.chain(SUMS, |parser| parser.chain(PRODUCTS, Self::signed))
    }

    /// From left to right.
    fn chain(
        &mut self,
        operators: [(char, OfTwo); 2],
        operand: fn(&mut Self) -> Option<Expression>,
    ) -> Option<Expression> {
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|(sign, _)| self.take(*sign).is_some()) {
            left = Expression::OfTwo(operator, Box::new([left, operand(self)?]));
        }
        Some(left)
    }

    /// A power binds tighter than a sign before it, and from right to left.
    fn signed(&mut self) -> Option<Expression> {
        if self.take('-').is_some() {
            return Some(Expression::OfOne(|value| -value, Box::new(self.signed()?)));
        }
        self.take('+');
        let base = self.atom()?;
        match self.take('^') {
            Some(()) => Some(Expression::OfTwo(f64::powf, Box::new([base, self.signed()?]))),
            None => Some(base),
        }
    }

    fn sum_up_to(&mut self, end: char) -> Option<Expression> {
        let inner = self.sum()?;
        self.take(end).map(|()| inner)
    }

    fn atom(&mut self) -> Option<Expression> {
        let text = self.rest.trim_start();
        if self.take('(').is_some() {
            return self.sum_up_to(')');
        } else if text.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            let (number, length) = fast_float2::parse_partial(text).ok()?;
            self.rest = &text[length..];
            return Some(Expression::Number(number));
        }
        self.rest = text.trim_start_matches(|letter: char| letter.is_alphanumeric() || "_.".contains(letter));
        let name = Some(&text[..text.len() - self.rest.len()]).filter(|name| !name.is_empty())?;
        if self.take('(').is_some() {
            return self.call(name);
        } else if name == "pi" {
            return Some(Expression::Number(std::f64::consts::PI));
        }
        self.names.extend((!self.names.contains(&name)).then_some(name));
        self.names.iter().position(|known| *known == name).map(Expression::Input)
    }

    fn call(&mut self, name: &str) -> Option<Expression> {
        if let Some((_, function)) = OF_ONE.into_iter().find(|(known, _)| *known == name) {
            return Some(Expression::OfOne(function, Box::new(self.sum_up_to(')')?)));
        }
        let (_, function) = OF_TWO.into_iter().find(|(known, _)| *known == name)?;
        let mut all = Expression::OfTwo(function, Box::new([self.sum_up_to(',')?, self.sum()?]));
        while name != "atan2" && self.take(',').is_some() {
            all = Expression::OfTwo(function, Box::new([all, self.sum()?]));
        }
        self.take(')').map(|()| all)
    }
}
