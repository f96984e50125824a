//! The runtime's typed columns as Arrow's.

use arrow_array::{ArrayRef, BooleanArray, Decimal128Array, Float64Array, Int64Array, RecordBatch, StringArray};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field, SchemaRef};
use simc_runtime::output::{Batch, Data, Schema, Typed};
use simc_runtime::{Failure, warn};
use std::sync::Arc;

/// Fewer rows than fill this are not worth passing on yet.
pub const BATCH_BYTES: usize = 512 << 10;
/// Every 128-bit sum that simc can reach has fewer digits.
const WIDE_INT: DataType = DataType::Decimal128(38, 0);

pub struct Converter {
    pub schema: SchemaRef,
    /// The schema's metadata, in a fixed order.
    pub facts: [(String, String); 4],
    pub blank: Batch,
    has_warned: bool,
}

pub fn failure(error: impl std::fmt::Display) -> Failure {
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

impl Converter {
    pub fn new(Schema { columns, model, seed, options, .. }: Schema) -> Result<Self, Failure> {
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
        let schema = Arc::new(
            arrow_schema::Schema::new(fields.collect::<Result<Vec<_>, Failure>>()?).with_metadata(facts.clone()),
        );
        Ok(Converter { schema, facts, blank, has_warned: false })
    }

    /// Leaves the batch empty.
    pub fn take(&mut self, batch: &mut Batch) -> Result<RecordBatch, Failure> {
        let columns = batch.columns.iter_mut().enumerate().map(|(position, column)| self.take_column(position, column));
        let arrays = columns.collect::<Result<_, _>>()?;
        RecordBatch::try_new(Arc::clone(&self.schema), arrays).map_err(failure)
    }

    pub fn take_column(&mut self, position: usize, column: &mut Typed) -> Result<ArrayRef, Failure> {
        if let Some(int) = column.rounded.filter(|_| !self.has_warned) {
            let name = self.schema.field(position).name();
            warn(&format!("the column `{name}` holds floats too, so it rounds the int {int}; CSV keeps every digit"));
            self.has_warned = true;
        }
        array(std::mem::replace(column, self.blank.columns[position].clone()))
    }
}
