//! What `simc` reads and writes, and executables do not: packed tables in, and Parquet and Arrow out.

use arrow_array::{ArrayRef, BooleanArray, Decimal128Array, Float64Array, Int64Array, RecordBatch, StringArray};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::{FileWriter, StreamWriter};
use arrow_schema::{DataType, Field, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use simc_runtime::output::{Batch, Data, Destination, Outcome, Output, Schema, Typed};
use simc_runtime::{Failure, Format, Formats, warn};
use simc_table::Sheet;
use std::io::{BufReader, Seek};
use std::sync::Arc;
use tempfile::SpooledTempFile;

pub const FORMATS: Formats = Formats { encode: &encode, unpack };

const BATCH_BYTES: usize = 512 << 10;
const ROW_GROUP_BYTES: usize = 16 << 20;
/// Beyond this, an iteration that is not yet whole waits in a nameless file.
const PENDING_BYTES: usize = 16 << 20;
/// Every 128-bit sum that simc can reach has fewer digits.
const WIDE_INT: DataType = DataType::Decimal128(38, 0);

fn unpack(bytes: Vec<u8>, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Sheet>, String> {
    crate::error::contain_panic(|| simc_table_formats::unpack(bytes, is_wanted))
        .unwrap_or_else(|| Err("it is damaged".into()))
}

/// Each writes into memory, which is emptied into the destination.
enum Writer {
    Parquet(Box<ArrowWriter<Vec<u8>>>),
    Arrow(Box<FileWriter<Vec<u8>>>),
}

struct Columnar {
    destination: Destination,
    /// Absent once closed.
    writer: Option<Writer>,
    schema: SchemaRef,
    blank: Batch,
    /// Rows that are too few to be worth writing yet.
    whole: Batch,
    /// What is written cannot be taken back, so rows wait until they are marked whole: the earlier ones in `waiting`.
    pending: Batch,
    waiting: Option<StreamWriter<SpooledTempFile>>,
    has_warned: bool,
}

fn failure(error: impl std::fmt::Display) -> Failure {
    Failure::System(format!("cannot write the typed columns: {error}"))
}

fn array(Typed { data, is_present, .. }: Typed) -> Result<ArrayRef, Failure> {
    let nulls = is_present.contains(&false).then(|| NullBuffer::from(is_present));
    Ok(match data {
        Data::Bool(values) => Arc::new(BooleanArray::new(values.into(), nulls)),
        Data::Int(values) => Arc::new(Int64Array::new(values.into(), nulls)),
        Data::WideInt(values) => Arc::new(Decimal128Array::new(values.into(), nulls).with_data_type(WIDE_INT)),
        Data::Float(values) => Arc::new(Float64Array::new(values.into(), nulls)),
        Data::Text(bytes, ends) => {
            let offsets =
                [0].into_iter().chain(ends).map(i32::try_from).collect::<Result<Vec<_>, _>>().map_err(failure)?;
            Arc::new(StringArray::try_new(OffsetBuffer::new(offsets.into()), bytes.into(), nulls).map_err(failure)?)
        }
    })
}

fn encode(
    destination: Destination,
    Schema { format, columns, model, seed, options }: Schema,
) -> Result<Box<dyn Output>, Failure> {
    let blank = Batch::typed(&columns);
    let fields = columns
        .iter()
        .zip(blank.columns.clone())
        .map(|(column, typed)| Ok(Field::new(&column.name, array(typed)?.data_type().clone(), true)));
    let facts = [
        ("simc.model", model),
        ("simc.seed", seed.to_string()),
        ("simc.options", options),
        ("simc.version", env!("CARGO_PKG_VERSION").into()),
    ];
    let facts = facts.map(|(key, value)| (key.to_string(), value));
    let schema =
        Arc::new(arrow_schema::Schema::new(fields.collect::<Result<Vec<_>, Failure>>()?).with_metadata(facts.clone()));
    let writer = if format == Format::Arrow {
        Writer::Arrow(FileWriter::try_new(Vec::new(), &schema).map_err(failure)?.into())
    } else {
        let metadata = facts.map(|(key, value)| KeyValue::new(key, value)).into();
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_key_value_metadata(Some(metadata))
            .build();
        Writer::Parquet(
            ArrowWriter::try_new(Vec::new(), Arc::clone(&schema), Some(properties)).map_err(failure)?.into(),
        )
    };
    let (whole, pending) = (blank.clone(), blank.clone());
    Ok(Box::new(Columnar {
        destination,
        writer: Some(writer),
        schema,
        blank,
        whole,
        pending,
        waiting: None,
        has_warned: false,
    }))
}

impl Columnar {
    fn record_batch(&mut self, batch: Batch) -> Result<RecordBatch, Failure> {
        let rounded = batch
            .columns
            .iter()
            .zip(self.schema.fields())
            .find_map(|(column, field)| Some((column.rounded?, field.name())));
        if let Some((int, name)) = rounded.filter(|_| !self.has_warned) {
            warn(&format!("the column `{name}` holds floats too, so it rounds the int {int}; CSV keeps every digit"));
            self.has_warned = true;
        }
        RecordBatch::try_new(Arc::clone(&self.schema), batch.columns.into_iter().map(array).collect::<Result<_, _>>()?)
            .map_err(failure)
    }

    fn put(&mut self, rows: &RecordBatch) -> Result<(), Failure> {
        let written = match self.writer.as_mut().filter(|_| rows.num_rows() > 0) {
            None => return Ok(()),
            Some(Writer::Arrow(writer)) => {
                writer.write(rows).map_err(failure)?;
                writer.get_mut()
            }
            Some(Writer::Parquet(writer)) => {
                writer.write(rows).map_err(failure)?;
                if writer.memory_size() > ROW_GROUP_BYTES {
                    writer.flush().map_err(failure)?;
                }
                writer.inner_mut()
            }
        };
        self.destination.write(&std::mem::take(written))
    }

    fn put_whole(&mut self) -> Result<(), Failure> {
        let whole = std::mem::replace(&mut self.whole, self.blank.clone());
        self.record_batch(whole).and_then(|rows| self.put(&rows))
    }

    fn finish(&mut self) -> Result<(), Failure> {
        self.put_whole()?;
        let rest = match self.writer.take() {
            None => return Ok(()),
            Some(Writer::Arrow(writer)) => writer.into_inner().map_err(failure)?,
            Some(Writer::Parquet(writer)) => writer.into_inner().map_err(failure)?,
        };
        self.destination.write(&rest)?;
        self.destination.flush()?;
        self.destination.mark_whole()
    }
}

impl Output for Columnar {
    /// Only the header comes this way, and these formats have none.
    fn write(&mut self, _: &[u8]) -> Result<(), Failure> {
        Ok(())
    }

    fn write_rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        self.pending.append(batch);
        if self.pending.bytes() < BATCH_BYTES {
            return Ok(());
        }
        let pending = std::mem::replace(&mut self.pending, self.blank.clone());
        let rows = self.record_batch(pending)?;
        let start = || StreamWriter::try_new(SpooledTempFile::new(PENDING_BYTES), &self.schema);
        let waiting = self.waiting.take().map_or_else(start, Ok).map_err(failure)?;
        self.waiting.insert(waiting).write(&rows).map_err(failure)
    }

    fn mark_whole(&mut self) -> Result<(), Failure> {
        if let Some(waiting) = self.waiting.take() {
            self.put_whole()?;
            let mut file = waiting.into_inner().map_err(failure)?;
            file.rewind().map_err(failure)?;
            for rows in StreamReader::try_new(BufReader::new(file), None).map_err(failure)? {
                self.put(&rows.map_err(failure)?)?;
            }
        }
        self.whole.append(&self.pending);
        self.pending.clear();
        if self.whole.bytes() < BATCH_BYTES { Ok(()) } else { self.put_whole() }
    }

    fn close(&mut self, outcome: Outcome) -> Result<(), Failure> {
        // Without its footer, no part of the file can be read.
        let outcome = if self.destination.has_failed() { Outcome::Discarded } else { outcome };
        let finished = if outcome == Outcome::Discarded { Ok(()) } else { self.finish() };
        let closed = self.destination.close(if finished.is_ok() { outcome } else { Outcome::Discarded });
        Failure::first_of(finished, closed)
    }
}
