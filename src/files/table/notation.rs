//! Whether a table's points and commas part decimals or thousands. One number often cannot tell, but the others may.

use crate::files::{Parsed, text};

const MARKS: [char; 2] = ['.', ','];
const POINT: usize = 0;
const COMMA: usize = 1;
/// These only ever part thousands.
const SPACERS: [char; 2] = [' ', '\''];

/// What the numbers so far have shown of one mark.
#[derive(Default)]
struct Usage {
    parts_decimals: bool,
    parts_thousands: bool,
    /// The first number that could be read either way, and its line.
    open: Option<(usize, String)>,
    /// Whether one of those ends in a zero, which a spreadsheet would leave off a decimal.
    has_round: bool,
}

#[derive(Default)]
pub struct Notation {
    usages: [Usage; 2],
    has_whole_numbers: bool,
    /// For each number: the mark in it that may part thousands, if there is one.
    open_marks: Vec<Option<u8>>,
}

/// Whether `digits` are groups of three after a first one, with `marks` between them.
fn is_grouped(digits: &str, marks: &[char]) -> bool {
    let mut groups = digits.split(marks);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Whether it is one number whose thousands are parted by spaces.
pub fn is_spaced(cell: &str) -> bool {
    let whole = cell.trim_start_matches(['-', '+']).split(MARKS).next().unwrap_or_default();
    whole.contains(' ') && is_grouped(whole, &SPACERS)
}

impl Notation {
    /// The value of a plain `word` if a mark that is open parts decimals.
    pub fn read(&mut self, word: &str, line: usize) -> Parsed<f64> {
        let digits = word.trim_start_matches(['-', '+']);
        let last = digits.rfind(MARKS).map(|at| (at, usize::from(digits.as_bytes()[at] == b',')));
        let is_single = digits.bytes().filter(|byte| b".,' ".contains(byte)).count() <= usize::from(last.is_some());
        let open = last.filter(|&(_, mark)| is_single && is_grouped(digits, &[MARKS[mark]])).map(|(_, mark)| mark);
        self.open_marks.push(open.map(|mark| mark as u8));
        match (open, last) {
            (Some(mark), _) => {
                self.usages[mark].open.get_or_insert_with(|| (line, word.into()));
                self.usages[mark].has_round |= word.ends_with('0');
            }
            _ if text::is_unmeasured(word) => {}
            (None, Some((_, mark))) if is_single => self.usages[mark].parts_decimals = true,
            (None, None) if is_single => self.has_whole_numbers |= digits != "0",
            _ => return self.read_grouped(word, digits, last),
        }
        text::measurement(Some(word))
    }

    /// For a word with several marks, of which the `last` is at some place in its `digits`.
    fn read_grouped(&mut self, word: &str, digits: &str, last: Option<(usize, usize)>) -> Parsed<f64> {
        let decimal = last.filter(|&(at, mark)| !digits[..at].contains(MARKS[mark]));
        let (whole, fraction) = digits.split_at(decimal.map_or(digits.len(), |(at, _)| at));
        let grouping = [POINT, COMMA].into_iter().find(|&mark| whole.contains(MARKS[mark]));
        if !is_grouped(whole, &grouping.map_or(SPACERS, |mark| [MARKS[mark]; 2])) {
            return text::coordinate(Some(word));
        }
        grouping.into_iter().for_each(|mark| self.usages[mark].parts_thousands = true);
        decimal.into_iter().for_each(|(_, mark)| self.usages[mark].parts_decimals = true);
        let sign = &word[..word.len() - digits.len()];
        text::coordinate(Some(&[sign, &whole.replace(|own: char| !own.is_ascii_digit(), ""), fraction].concat()))
    }

    /// Corrects `values`, which are all that were read, now that all are known. Cells had this `separator`.
    pub fn settle<'a>(&self, values: impl Iterator<Item = &'a mut f64>, separator: Option<char>) -> Parsed<()> {
        for (mark, own) in self.usages.iter().enumerate() {
            let (Some((line, word)), other) = (&own.open, &self.usages[1 - mark]) else { continue };
            let is_suspect = other.parts_decimals
                || match mark {
                    COMMA => self.has_whole_numbers || other.open.is_some() || separator == Some(','),
                    _ => self.has_whole_numbers && own.has_round && matches!(separator, Some(';' | '\t')),
                };
            let is_settled = own.parts_decimals != own.parts_thousands || !own.parts_decimals && !is_suspect;
            if !is_settled {
                let readings = format!("{} or {}", word.replace(',', "."), word.replace(MARKS, ""));
                let advice = "save the table with decimal points and without thousands separators";
                return Err(format!("line {line}: {} may mean {readings}; {advice}", text::quoted(word)));
            }
        }
        for (value, mark) in values.zip(&self.open_marks) {
            if mark.is_some_and(|mark| self.usages[usize::from(mark)].parts_thousands) {
                *value = (1000.0 * *value).round();
            }
        }
        Ok(())
    }
}
