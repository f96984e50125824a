//! A large population, read once, a piece at a time, on threads.
//!
//! It takes only rows that leave nothing to judge: whole, with no sign of a total, and with numbers written as those at the
//! start are. At any other it gives up, and the usual reader says what is wrong or makes sense of it.

use crate::filter::Sieve;
use crate::header::Header;
use crate::marks::Mark;
use crate::rows::{SPACES, WIDE_SPACES};
use crate::survey::Survey;
use crate::totals::Label;
use crate::{MOST_BYTES, Origin, Row, Rows, Sheet, Values, cells, decode, named_columns, values};
use simc_abi::{Enumeration, TableGoal, TableRequest, ValueType};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::sync::{Condvar, Mutex, PoisonError};

/// A smaller table is also searched for totals that have no label.
const LEAST_BYTES: u64 = 16 << 20;
const PIECE_BYTES: u64 = 256 << 10;
const MOST_THREADS: usize = 16;
/// A float with up to so many digits is exactly its digits over a power of ten.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

pub fn read_large_file(path: &Path, request: &TableRequest, enums: &[Enumeration], threads: usize) -> Option<Values> {
    let is_large = path.metadata().is_ok_and(|it| it.is_file() && (LEAST_BYTES..=MOST_BYTES).contains(&it.len()));
    let file = is_large.then(|| File::open(path).ok())??;
    read(BufReader::new(file), Origin::Text, request, enums, threads)
}

pub fn read_large_sheet(
    sheet: &Sheet,
    request: &TableRequest,
    enums: &[Enumeration],
    threads: usize,
) -> Option<Values> {
    (sheet.text.len() as u64 >= LEAST_BYTES)
        .then(|| read(sheet.text.as_bytes(), sheet.origin.clone(), request, enums, threads))?
}

/// Whole lines, or nothing at the end.
fn next_piece(input: &mut impl BufRead, piece: &mut Vec<u8>) -> Option<()> {
    piece.clear();
    input.take(PIECE_BYTES).read_to_end(piece).ok()?;
    (input.take(PIECE_BYTES).read_until(b'\n', piece).ok()? < PIECE_BYTES as usize).then_some(())
}

/// What the start of the table shows.
struct Pattern<'a> {
    separator: u8,
    width: usize,
    /// The `count` column is last.
    columns: Vec<(usize, ValueType)>,
    has_count: bool,
    unread: Vec<usize>,
    sieve: Sieve,
    mark: Mark,
    enums: &'a [Enumeration],
}

/// The pieces that have been taken in.
#[derive(Default)]
struct Gathered {
    pieces: usize,
    rows: usize,
    columns: Vec<Vec<u64>>,
    has_given_up: bool,
}

fn read(
    mut input: impl BufRead + Send,
    origin: Origin,
    request: &TableRequest,
    enums: &[Enumeration],
    threads: usize,
) -> Option<Values> {
    let TableGoal::Population { parameters, unset, .. } = &request.goal else { return None };
    let mut start = Vec::new();
    next_piece(&mut input, &mut start)?;
    let sheet = Sheet {
        text: decode(str::from_utf8(&start).ok().filter(|text| !text.contains('\0'))?.as_bytes()).ok()?.into(),
        origin,
    };
    let header = Header::of_request(&sheet, request, enums).ok()?;
    let pattern = Pattern::new(&sheet, &header, request, enums)?;
    let may_warn =
        pattern.unread.iter().any(|&at| unset.iter().any(|member| crate::is_name(header.row.cell(at), member)));
    if may_warn || pattern.columns.is_empty() {
        return None;
    }

    let (mut gathered, mut first) =
        (Gathered { columns: vec![Vec::new(); pattern.columns.len()], ..Gathered::default() }, Vec::new());
    pattern.read(sheet.text.get(header.row.range.end + 1..)?, &mut first)?;
    gathered.add(&pattern, &first);
    let (source, gathered, turn) = (Mutex::new((input, 1)), Mutex::new(gathered), Condvar::new());
    let work = || {
        let (mut piece, mut columns) = (Vec::new(), Vec::new());
        loop {
            let mut source = source.lock().unwrap_or_else(PoisonError::into_inner);
            let (outcome, number) = (next_piece(&mut source.0, &mut piece), source.1);
            source.1 += 1;
            drop(source);
            let outcome = outcome.and_then(|()| pattern.read(str::from_utf8(&piece).ok()?, &mut columns));
            let waiting =
                turn.wait_while(gathered.lock().unwrap_or_else(PoisonError::into_inner), |it| it.pieces < number);
            let mut gathered = waiting.unwrap_or_else(PoisonError::into_inner);
            gathered.has_given_up |= outcome.is_none();
            gathered.add(&pattern, &columns);
            turn.notify_all();
            if piece.is_empty() || gathered.has_given_up {
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads.min(MOST_THREADS) {
            // With fewer threads it only takes longer.
            _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let Gathered { rows, mut columns, has_given_up, .. } = gathered.into_inner().ok()?;
    let mut ends = columns.split_off(parameters.len()).pop().unwrap_or_default();
    let mut objects = 0i64;
    for end in &mut ends {
        objects = objects.checked_add(i64::try_from(*end).ok()?)?;
        *end = objects as u64;
    }
    let objects = if pattern.has_count { objects as u64 } else { rows as u64 };
    (!has_given_up && rows > 0).then_some(Values { columns, ends, objects })
}

impl Gathered {
    fn add(&mut self, pattern: &Pattern, piece: &[Vec<u64>]) {
        self.pieces += 1;
        if self.has_given_up {
            return;
        }
        for ((column, more), &(_, ty)) in self.columns.iter_mut().zip(piece).zip(&pattern.columns) {
            if values::is_packed(ty, pattern.enums) {
                values::pack(column, self.rows, more)
            } else {
                column.extend_from_slice(more)
            }
        }
        self.rows += piece[0].len();
    }
}

impl<'a> Pattern<'a> {
    fn new(sheet: &Sheet, header: &Header, request: &TableRequest, enums: &'a [Enumeration]) -> Option<Self> {
        let (positions, count) = header.positions(request).ok()?;
        let types = named_columns(request).iter().map(|column| column.ty).chain([ValueType::Int]);
        let columns: Vec<_> = positions.into_iter().chain(count).zip(types).collect();
        let width = header.row.cells.len();
        let is_read: Vec<_> = (0..width).map(|at| columns.iter().any(|&(position, _)| position == at)).collect();
        let body = Survey::new(header, false).body(sheet, is_read);
        let sieve = Sieve::new(&request.filters, header, |position| body.mark_of([position].into_iter())).ok()?;
        let unread = (0..width).filter(|&at| !body.is_read[at] && !sieve.tests(at)).collect();
        let mark = body.own_mark(columns.iter().map(|&(position, _)| position));
        let is_separated = !matches!(header.separator, SPACES | WIDE_SPACES | b' ');
        is_separated.then_some(Pattern {
            separator: header.separator,
            width,
            columns,
            has_count: count.is_some(),
            unread,
            sieve,
            mark,
            enums,
        })
    }

    fn read(&self, text: &str, columns: &mut Vec<Vec<u64>>) -> Option<()> {
        columns.resize(self.columns.len(), Vec::new());
        columns.iter_mut().for_each(Vec::clear);
        let bytes = text.as_bytes();
        let is_stray = |at: usize| bytes[at] == 0 || bytes.get(at + 1) != Some(&b'\n');
        if memchr::memchr2_iter(b'\r', 0, bytes).any(is_stray) {
            return None;
        }
        let mut rows = Rows::new(text, 0, self.separator);
        while let Some(row) = rows.next_row() {
            if row.is_blank && !row.starts_quoted() {
                continue;
            } else if row.cells.len() != self.width || row.has_open_quote {
                return None;
            } else if !self.sieve.keeps(row).ok()? {
                continue;
            } else if self.may_be_total(row) {
                return None;
            }
            for (column, &(position, ty)) in columns.iter_mut().zip(&self.columns) {
                column.push(self.value(row.cells[position], ty)?);
            }
        }
        Some(())
    }

    fn may_be_total(&self, row: &Row) -> bool {
        let texts = self.unread.iter().copied().filter(|&at| Label::may_be_in(row.cells[at]));
        Label::of(row, texts) >= if self.has_count { Label::Hint } else { Label::Total }
    }

    fn value(&self, cell: &str, ty: ValueType) -> Option<u64> {
        let plain = match ty {
            ValueType::Int => cell.parse::<i64>().ok().map(|value| value as u64),
            ValueType::Float if self.mark.is_plain_point() => plain_float(cell).map(f64::to_bits),
            ValueType::Bool | ValueType::Enum(_) => return cells::read(cell, ty, self.mark, self.enums).ok(),
            _ => None,
        };
        plain.or_else(|| cells::read(cell, ty, self.mark, self.enums).ok().filter(|_| self.mark.allows(cell)))
    }
}

/// As programs write one.
fn plain_float(cell: &str) -> Option<f64> {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    if unsigned.len() > EXACT_DIGITS {
        return cell.parse().ok().filter(|value: &f64| value.is_finite());
    }
    let (mut digits, mut point) = (0i64, None);
    for (at, &byte) in unsigned.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if point.is_none() && at > 0 => point = Some(at),
            _ => return cell.parse().ok().filter(|value: &f64| value.is_finite()),
        }
    }
    let size = digits as f64 / POWERS_OF_TEN[point.map_or(0, |at| unsigned.len() - at - 1)];
    (!unsigned.is_empty()).then_some(if unsigned.len() < cell.len() { -size } else { size })
}
