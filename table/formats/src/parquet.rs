//! Parquet.

use crate::lines::{add_float, add_number, add_text};
use crate::{damaged, too_large};
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, downcast_integer_array};
use arrow_schema::DataType;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use simc_table::{MOST_BYTES, Origin, Sheet};
use std::fmt::Write;

/// A few bytes can stand for many long cells, which are all in memory before they are counted.
const BATCH_ROWS: usize = 256;

pub fn read(bytes: Vec<u8>, is_wanted: &dyn Fn(&str) -> bool) -> Result<Sheet, String> {
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let reader =
        ParquetRecordBatchReaderBuilder::try_new_with_options(bytes::Bytes::from(bytes), options).map_err(damaged)?;
    let names: Vec<_> = reader.schema().fields().iter().map(|field| field.name().clone()).collect();
    let mut wanted: Vec<_> = (0..names.len()).filter(|&position| is_wanted(names[position].trim())).collect();
    if wanted.is_empty() {
        wanted = (0..names.len()).collect();
    }
    let (mask, mut size) = (ProjectionMask::roots(reader.parquet_schema(), wanted.iter().copied()), 0u64);
    for group in reader.metadata().row_groups() {
        let columns = group.columns().iter().enumerate().filter(|&(leaf, _)| mask.leaf_included(leaf));
        let cells = (group.num_rows() as u64).saturating_mul((names.len() + wanted.len()) as u64);
        size = size.saturating_add(
            cells.max(columns.map(|(_, it)| it.uncompressed_size() as u64).fold(0, u64::saturating_add)),
        );
    }
    if size > MOST_BYTES {
        return Err(too_large());
    }
    let mut text = String::new();
    add_row(&mut text, names.len(), |text, position| add_text(text, &names[position]));
    for batch in reader.with_projection(mask).with_batch_size(BATCH_ROWS).build().map_err(damaged)? {
        let (batch, mut columns) = (batch.map_err(damaged)?, vec![None; names.len()]);
        wanted.iter().zip(batch.columns()).for_each(|(&position, column)| columns[position] = Some(column));
        for row in 0..batch.num_rows() {
            add_row(&mut text, names.len(), |text, position| {
                columns[position].into_iter().for_each(|column| add_cell(text, column, row))
            });
            if text.len() as u64 > MOST_BYTES {
                return Err(too_large());
            }
        }
    }
    Ok(Sheet { text: text.into(), origin: Origin::Parquet })
}

fn add_row(text: &mut String, width: usize, add: impl Fn(&mut String, usize)) {
    let start = text.len();
    for position in 0..width {
        add(text, position);
        text.push(',');
    }
    // A row of nulls is no blank line, to be passed over.
    if text.len() - start == width {
        text.truncate(start);
        text.push_str(&"NA,".repeat(width));
    }
    text.pop();
    text.push('\n');
}

fn add_cell(text: &mut String, column: &dyn Array, row: usize) {
    if column.is_null(row) {
        return;
    }
    downcast_integer_array!(
        column => _ = write!(text, "{}", column.value(row)),
        DataType::Boolean => _ = write!(text, "{}", column.as_boolean().value(row)),
        DataType::Float32 => add_float(text, column.as_primitive::<Float32Type>().value(row)),
        DataType::Float64 => add_float(text, column.as_primitive::<Float64Type>().value(row)),
        DataType::Decimal128(..) => add_number(text, &column.as_primitive::<Decimal128Type>().value_as_string(row)),
        DataType::Utf8 => add_text(text, column.as_string::<i32>().value(row)),
        DataType::Binary => add_text(text, &String::from_utf8_lossy(column.as_binary::<i32>().value(row))),
        DataType::Null => {}
        other => add_text(text, &format!("(a value of the type {other})")),
    )
}
