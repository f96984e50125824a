//! Parquet and Arrow files.

use super::arrow::{BATCH_BYTES, Converter, failure};
use arrow_array::RecordBatch;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::{FileWriter, StreamWriter};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use simc_runtime::output::{Batch, Destination, Outcome, Output, Schema};
use simc_runtime::{Failure, Format};
use std::io::{BufReader, Seek};
use tempfile::SpooledTempFile;

const ROW_GROUP_BYTES: usize = 16 << 20;
/// Beyond this, an iteration that is not yet whole waits in a nameless file.
const PENDING_BYTES: usize = 16 << 20;

/// Each writes into memory, which is emptied into the destination.
enum Writer {
    Parquet(Box<ArrowWriter<Vec<u8>>>),
    Arrow(Box<FileWriter<Vec<u8>>>),
}

struct Columnar {
    destination: Destination,
    /// Absent once closed.
    writer: Option<Writer>,
    converter: Converter,
    /// Rows that are too few to be worth writing yet.
    whole: Batch,
    /// What is written cannot be taken back, so rows wait until they are marked whole: the earlier ones in `waiting`.
    pending: Batch,
    waiting: Option<StreamWriter<SpooledTempFile>>,
}

pub fn encode(destination: Destination, schema: Schema) -> Result<Box<dyn Output>, Failure> {
    let (format, converter) = (schema.format, Converter::new(schema)?);
    let Converter { schema, facts, blank, .. } = &converter;
    let writer = if format == Format::Arrow {
        Writer::Arrow(FileWriter::try_new(Vec::new(), schema).map_err(failure)?.into())
    } else {
        let metadata = facts.clone().map(|(key, value)| KeyValue::new(key, value)).into();
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_key_value_metadata(Some(metadata))
            .build();
        Writer::Parquet(ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties)).map_err(failure)?.into())
    };
    let (whole, pending) = (blank.clone(), blank.clone());
    Ok(Box::new(Columnar { destination, writer: Some(writer), converter, whole, pending, waiting: None }))
}

impl Columnar {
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
        self.converter.take(&mut self.whole).and_then(|rows| self.put(&rows))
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
        let rows = self.converter.take(&mut self.pending)?;
        let start = || StreamWriter::try_new(SpooledTempFile::new(PENDING_BYTES), &self.converter.schema);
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
