//! A short table whose cells are each read in a type of their own, as parameters are.

use crate::header::Header;
use crate::marks::Mark;
use crate::survey::Survey;
use crate::{Problem, Row, Sheet, cells};
use simc_abi::{Enumeration, ValueType};

pub struct Listing<'a> {
    header: Header<'a>,
    survey: Survey,
    sheet: &'a Sheet,
    mark: Mark,
}

impl<'a> Listing<'a> {
    /// The header is the first row with `enough` cells that are wanted, or else with one.
    pub fn new(sheet: &'a Sheet, enough: usize, is_wanted: &dyn Fn(&str) -> bool) -> Result<Self, Problem> {
        let score = |row: &Row| row.cells.iter().filter(|cell| is_wanted(cell)).count();
        let header = Header::find(sheet, &[&|row| score(row) >= enough, &|row| score(row) > 0], &score)?;
        Ok(Listing { survey: Survey::new(&header, false), header, sheet, mark: Mark::default() })
    }

    pub fn header(&self) -> &Row<'a> {
        &self.header.row
    }

    pub fn require(&self, name: &str) -> Result<usize, Problem> {
        self.header.require(name)
    }

    /// Those that are not blank. `values` has the columns that will be read, which settle the decimal mark.
    pub fn rows(&mut self, values: &[usize]) -> Result<Vec<Row<'a>>, Problem> {
        let is_read = (0..self.survey.columns.len()).map(|position| values.contains(&position)).collect();
        let body = self.survey.body(self.sheet, is_read);
        self.mark = body.mark_of(values.iter().copied());
        let (mut reader, mut rows) = (body.rows(), Vec::new());
        while let Some(row) = reader.next_row() {
            if !row.is_blank {
                body.check_shape(row)?;
                rows.push(row.clone());
            }
        }
        Ok(rows)
    }

    /// With a warning, if the reading is doubtful.
    pub fn value(
        &mut self,
        row: &Row,
        position: usize,
        ty: ValueType,
        enums: &[Enumeration],
    ) -> Result<(u64, Option<Problem>), Problem> {
        cells::value(row, position, self.header.row.cell(position), (ty, None), &mut self.mark, enums)
    }
}
