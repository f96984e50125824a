//! `where`: which rows are kept.

use crate::header::Header;
use crate::marks::Mark;
use crate::numbers::Number;
use crate::survey::Body;
use crate::{Problem, Row, abridge, cells, is_name};
use simc_abi::{Filter, Literal, ValueType};

/// Of a column's different values, in a message.
const MOST_SHOWN: usize = 8;

pub struct Sieve {
    tests: Vec<Test>,
}

struct Test {
    filter: Filter,
    position: usize,
    mark: Mark,
}

impl Test {
    fn passes(&self, row: &Row) -> Result<bool, Problem> {
        let cell = row.cell(self.position);
        let read = |ty| cells::read(cell, ty, self.mark, &[]);
        let number = match &self.filter.value {
            Literal::Text(text) => return Ok(is_name(cell, text.trim())),
            &Literal::Bool(wanted) => return Ok(read(ValueType::Bool) == Ok(wanted.into())),
            &Literal::Int(wanted) if let Ok(bits) = read(ValueType::Int) => return Ok(bits as i64 == wanted),
            // `2.020` may be a year.
            Literal::Int(_)
                if let Err(cause) = self.mark.read(cell, true)
                    && Number::fits(cell) =>
            {
                Err(format!("`{cell}` {cause}"))
            }
            &Literal::Int(wanted) => read(ValueType::Float).map(|bits| f64::from_bits(bits) == wanted as f64),
            &Literal::Float(wanted) => read(ValueType::Float).map(|bits| f64::from_bits(bits) == wanted),
        };
        number.or_else(|cause| match Number::fits(cell) {
            true => Err(Problem::in_cell(row, self.position, &self.filter.header, &cause)),
            false => Ok(false),
        })
    }
}

impl Sieve {
    pub fn new(filters: &[Filter], header: &Header, mark_of: impl Fn(usize) -> Mark) -> Result<Self, Problem> {
        let test = |filter: &Filter| {
            let position = header.require(&filter.header)?;
            Ok(Test { filter: filter.clone(), position, mark: mark_of(position) })
        };
        Ok(Sieve { tests: filters.iter().map(test).collect::<Result<_, _>>()? })
    }

    pub fn is_open(&self) -> bool {
        self.tests.is_empty()
    }

    pub fn tests(&self, position: usize) -> bool {
        self.tests.iter().any(|test| test.position == position)
    }

    pub fn keeps(&self, row: &Row) -> Result<bool, Problem> {
        Self::passes_all(&self.tests, row)
    }

    fn passes_all(tests: &[Test], row: &Row) -> Result<bool, Problem> {
        tests.iter().try_fold(true, |is_kept, test| Ok(is_kept && test.passes(row)?))
    }

    /// If it keeps no row, blames the first test that leaves none.
    pub fn require_rows(&self, body: &Body) -> Result<(), Problem> {
        for (number, test) in self.tests.iter().enumerate() {
            let (mut rows, mut seen, mut is_met) = (body.rows(), Vec::new(), false);
            while !is_met && let Some(row) = rows.next_row() {
                if row.is_blank || !Self::passes_all(&self.tests[..number], row)? {
                    continue;
                }
                is_met = test.passes(row)?;
                if !seen.contains(&row.cell(test.position)) {
                    // The last is kept too, since it shows how far the years go.
                    seen.truncate(MOST_SHOWN);
                    seen.push(row.cell(test.position));
                }
            }
            if !is_met {
                return Err(no_rows(&test.filter, number > 0, seen, body));
            }
        }
        Ok(())
    }
}

fn no_rows(filter: &Filter, follows_others: bool, mut seen: Vec<&str>, body: &Body) -> Problem {
    let wanted = match &filter.value {
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Text(text) => format!("\"{}\"", abridge(text)),
    };
    if seen.len() > MOST_SHOWN {
        seen.insert(MOST_SHOWN, "…");
    }
    let among = if follows_others { " in the rows that the conditions before it keep" } else { "" };
    let values: Vec<_> = seen.into_iter().map(abridge).collect();
    Problem::error(
        &body.header.row.range,
        format!("`where` keeps no row: none has {wanted} in column `{}`", filter.header),
    )
    .note(format!("its values{among} are: {}", values.join(", ")))
    .help("compare with one of those")
}
