//! Parquet for `simc run`. It takes the runtime's CSV rows, so the two formats cannot disagree.

use arrow_array::builder::{BooleanBuilder, Decimal128Builder, Float64Builder, Int64Builder, StringBuilder};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use simc_runtime::output::{ColumnType, Destination, Outcome, Output, Schema};
use simc_runtime::{Failure, warn};
use std::io::{BufRead, BufReader, Seek, Write};
use std::sync::Arc;
use tempfile::SpooledTempFile;

const BATCH_CELLS: usize = 1 << 16;
const ROW_GROUP_BYTES: usize = 16 << 20;
/// Beyond this, an iteration that is not yet whole waits in a nameless file.
const PENDING_BYTES: usize = 16 << 20;
/// Every 128-bit sum that simc can reach has fewer digits.
const WIDE_INT: DataType = DataType::Decimal128(38, 0);

struct Parquet {
    destination: Destination,
    /// Writes into memory, which is emptied into the destination. Absent once closed.
    writer: Option<ArrowWriter<Vec<u8>>>,
    schema: SchemaRef,
    columns: Vec<Builder>,
    rows: usize,
    /// A row group cannot be taken back, so rows wait here until they are marked whole.
    pending: SpooledTempFile,
    has_warned: bool,
}

enum Builder {
    Bool(BooleanBuilder),
    Int(Int64Builder),
    WideInt(Decimal128Builder),
    Float(Float64Builder),
    Text(StringBuilder),
}

fn failure(error: impl std::fmt::Display) -> Failure {
    Failure::System(format!("cannot write Parquet: {error}"))
}

/// Whether the cell is an int that no float equals.
fn is_rounded(cell: &str) -> bool {
    cell.len() > f64::DIGITS as usize && cell.parse::<i128>().is_ok_and(|int| int as f64 as i128 != int)
}

pub fn encode(destination: Destination, schema: Schema) -> Result<Box<dyn Output>, Failure> {
    let mut columns: Vec<_> = schema.columns.iter().map(|column| Builder::new(column.ty)).collect();
    let fields = schema
        .columns
        .iter()
        .zip(&mut columns)
        .map(|(column, builder)| Field::new(&column.name, builder.take().data_type().clone(), true));
    let facts = [
        ("simc.model", schema.model.clone()),
        ("simc.seed", schema.seed.to_string()),
        ("simc.options", schema.options.clone()),
        ("simc.version", env!("CARGO_PKG_VERSION").into()),
    ];
    let facts = facts.map(|(key, value)| (key.to_string(), value));
    let schema = Arc::new(arrow_schema::Schema::new(fields.collect::<Vec<_>>()).with_metadata(facts.clone()));
    let metadata = facts.map(|(key, value)| KeyValue::new(key, value)).into();
    let properties =
        WriterProperties::builder().set_compression(Compression::SNAPPY).set_key_value_metadata(Some(metadata)).build();
    let writer = Some(ArrowWriter::try_new(Vec::new(), Arc::clone(&schema), Some(properties)).map_err(failure)?);
    Ok(Box::new(Parquet {
        destination,
        writer,
        schema,
        columns,
        rows: 0,
        pending: SpooledTempFile::new(PENDING_BYTES),
        has_warned: false,
    }))
}

impl Parquet {
    fn write_batch(&mut self) -> Result<(), Failure> {
        let Some(writer) = self.writer.as_mut().filter(|_| std::mem::take(&mut self.rows) > 0) else { return Ok(()) };
        let batch =
            RecordBatch::try_new(Arc::clone(&self.schema), self.columns.iter_mut().map(Builder::take).collect());
        writer.write(&batch.map_err(failure)?).map_err(failure)?;
        if writer.memory_size() > ROW_GROUP_BYTES {
            writer.flush().map_err(failure)?;
        }
        self.destination.write(&std::mem::take(writer.inner_mut()))
    }

    fn finish(&mut self) -> Result<(), Failure> {
        self.write_batch()?;
        let Some(writer) = self.writer.take() else { return Ok(()) };
        self.destination.write(&writer.into_inner().map_err(failure)?)?;
        self.destination.flush()?;
        self.destination.mark_whole()
    }
}

impl Output for Parquet {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.pending.write_all(bytes).map_err(failure)
    }

    fn mark_whole(&mut self) -> Result<(), Failure> {
        let mut whole = std::mem::replace(&mut self.pending, SpooledTempFile::new(PENDING_BYTES));
        whole.rewind().map_err(failure)?;
        for line in BufReader::new(whole).lines() {
            let line = line.map_err(failure)?;
            for ((column, field), cell) in self.columns.iter_mut().zip(self.schema.fields()).zip(line.split(',')) {
                column.add(cell);
                if !self.has_warned && matches!(column, Builder::Float(_)) && is_rounded(cell) {
                    self.has_warned = true;
                    warn(&format!(
                        "the Parquet column `{}` holds floats too, so it rounds the int {cell}; CSV keeps every digit",
                        field.name()
                    ));
                }
            }
            self.rows += 1;
            if self.rows * self.columns.len() >= BATCH_CELLS {
                self.write_batch()?;
            }
        }
        Ok(())
    }

    fn close(&mut self, outcome: Outcome) -> Result<(), Failure> {
        // Without its footer, no part of the file can be read.
        let outcome = if self.destination.has_failed() { Outcome::Discarded } else { outcome };
        let finished = if outcome == Outcome::Discarded { Ok(()) } else { self.finish() };
        let closed = self.destination.close(if finished.is_ok() { outcome } else { Outcome::Discarded });
        Failure::first_of(finished, closed)
    }
}

impl Builder {
    fn new(ty: ColumnType) -> Self {
        match ty {
            ColumnType::Bool => Builder::Bool(BooleanBuilder::new()),
            ColumnType::Int => Builder::Int(Int64Builder::new()),
            ColumnType::WideInt => Builder::WideInt(Decimal128Builder::new().with_data_type(WIDE_INT)),
            ColumnType::Float => Builder::Float(Float64Builder::new()),
            ColumnType::Text => Builder::Text(StringBuilder::new()),
        }
    }

    /// Only an empty cell fails to parse, and that is a null.
    fn add(&mut self, cell: &str) {
        match self {
            Builder::Bool(builder) => builder.append_option(cell.parse().ok()),
            Builder::Int(builder) => builder.append_option(cell.parse().ok()),
            Builder::WideInt(builder) => builder.append_option(cell.parse().ok()),
            Builder::Float(builder) => builder.append_option(cell.parse().ok()),
            Builder::Text(builder) => builder.append_option(Some(cell).filter(|cell| !cell.is_empty())),
        }
    }

    fn take(&mut self) -> ArrayRef {
        match self {
            Builder::Bool(builder) => Arc::new(builder.finish()),
            Builder::Int(builder) => Arc::new(builder.finish()),
            Builder::WideInt(builder) => Arc::new(builder.finish()),
            Builder::Float(builder) => Arc::new(builder.finish()),
            Builder::Text(builder) => Arc::new(builder.finish()),
        }
    }
}
