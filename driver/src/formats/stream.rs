//! Results for another process, as the messages of an Arrow stream.
//!
//! Much of the objects' rows repeats: the run, the iteration, the type and the ids. A batch's column that an earlier batch
//! has is sent as nulls, which take no bytes, and the receiver shares the earlier one.

use super::arrow::{BATCH_BYTES, Converter, failure};
use arrow_array::{ArrayRef, NullArray, RecordBatch};
use arrow_ipc::writer::StreamWriter;
use simc_runtime::Failure;
use simc_runtime::output::{Batch, Data, Outcome, Output, Schema, Typed};
use std::collections::HashMap;
use std::sync::Arc;

/// Is given a message, and for each of its columns, the number of any earlier batch that has it.
type Sender = fn(&[u8], &[Option<usize>]) -> Result<(), Failure>;

/// It tells all of a column's cells, given their number.
#[derive(PartialEq, Eq, Hash)]
enum Pattern {
    Empty,
    /// The first, and the step.
    Ints(i64, i64),
    Float(u64),
    Text(Vec<u8>),
}

fn pattern(Typed { data, is_present, .. }: &Typed) -> Option<Pattern> {
    if is_present.contains(&false) {
        return (!is_present.contains(&true)).then_some(Pattern::Empty);
    }
    match data {
        Data::Int(values) => {
            let step = values.get(1)?.wrapping_sub(values[0]);
            values
                .windows(2)
                .all(|pair| pair[1].wrapping_sub(pair[0]) == step)
                .then_some(Pattern::Ints(values[0], step))
        }
        Data::Float(values) => {
            let bits = values.first()?.to_bits();
            values.iter().all(|value| value.to_bits() == bits).then_some(Pattern::Float(bits))
        }
        Data::Text(bytes, ends) => {
            let length = *ends.first()? as usize;
            let is_even = ends.windows(2).all(|pair| pair[1] - pair[0] == ends[0]);
            (is_even && bytes[length..] == bytes[..bytes.len() - length]).then(|| Pattern::Text(bytes[..length].into()))
        }
        Data::Bool(_) | Data::WideInt(_) => None,
    }
}

struct Stream {
    converter: Converter,
    writer: StreamWriter<Vec<u8>>,
    pending: Batch,
    send: Sender,
    batches: usize,
    /// The first batch with each column's position, length and pattern.
    known: HashMap<(usize, usize, Pattern), usize>,
}

/// `send` is given each message: first the schema, then the batches. What it has is whole only if the run ends well.
pub fn stream(schema: Schema, send: Sender) -> Result<Box<dyn Output>, Failure> {
    let converter = Converter::new(schema)?;
    let writer = StreamWriter::try_new(Vec::new(), &converter.schema).map_err(failure)?;
    let mut stream =
        Stream { pending: converter.blank.clone(), converter, writer, send, batches: 0, known: HashMap::new() };
    stream.send_written(&[])?;
    Ok(Box::new(stream))
}

impl Stream {
    fn send_written(&mut self, earlier: &[Option<usize>]) -> Result<(), Failure> {
        (self.send)(self.writer.get_ref(), earlier)?;
        self.writer.get_mut().clear();
        Ok(())
    }

    fn send_pending(&mut self) -> Result<(), Failure> {
        if self.pending.bytes() == 0 {
            return Ok(());
        }
        let (mut earlier, mut arrays) = (Vec::new(), Vec::<(&str, ArrayRef)>::new());
        for (position, column) in self.pending.columns.iter_mut().enumerate() {
            let rows = column.is_present.len();
            let first = pattern(column).map(|it| *self.known.entry((position, rows, it)).or_insert(self.batches));
            earlier.push(first.filter(|&first| first < self.batches));
            let is_new = earlier[position].is_none();
            arrays.push((
                "",
                if is_new { self.converter.take_column(position, column)? } else { Arc::new(NullArray::new(rows)) },
            ));
        }
        self.pending.clear();
        self.batches += 1;
        self.writer.write(&RecordBatch::try_from_iter(arrays).map_err(failure)?).map_err(failure)?;
        self.send_written(&earlier)
    }
}

impl Output for Stream {
    fn write(&mut self, _: &[u8]) -> Result<(), Failure> {
        Ok(())
    }

    fn write_rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        self.pending.append(batch);
        if self.pending.bytes() < BATCH_BYTES { Ok(()) } else { self.send_pending() }
    }

    /// So that the batches of one large iteration are cut as those of the next are.
    fn mark_whole(&mut self) -> Result<(), Failure> {
        if self.batches > 0 && self.pending.bytes() > BATCH_BYTES / 64 { self.send_pending() } else { Ok(()) }
    }

    fn close(&mut self, outcome: Outcome) -> Result<(), Failure> {
        if outcome == Outcome::Whole { self.send_pending() } else { Ok(()) }
    }
}
