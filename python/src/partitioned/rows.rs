//! Blocks and triples as Arrow's rows.

use std::sync::{Arc, Mutex};

use arrow_array::builder::StringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::types::Int32Type;
use arrow_array::{ArrayRef, BinaryArray, Int32Array, RecordBatch, RecordBatchIterator};
use arrow_schema::{ArrowError, DataType, Field, Schema};
use owlfull::partitioned::{Block, Listed};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::lock;
use crate::arrow::{CAPSULE_NAME, COLUMNS};
use crate::failure::Failure;

/// Spark holds a batch whole, and in several copies.
const BYTES_IN_A_BATCH: usize = 4 << 20;
/// Spark writes a row at a time, so one has many lines.
const BYTES_IN_A_ROW: usize = 1 << 16;

/// A stream, which can be read once. Its batches are made as it is read.
#[pyclass(frozen)]
pub struct Rows(Mutex<Option<FFI_ArrowArrayStream>>);

#[pymethods]
impl Rows {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        _ = requested_schema;
        let stream = lock(&self.0).take();
        let stream = stream.ok_or_else(|| Failure::Internal("rows were read twice".into()))?;
        PyCapsule::new_with_value(py, stream, CAPSULE_NAME)
    }
}

impl Rows {
    /// `next` gives the columns of each batch, and then empty ones.
    fn new(
        fields: &[(&str, DataType)],
        mut next: impl FnMut() -> Vec<ArrayRef> + Send + 'static,
    ) -> Self {
        let field = |(name, kind): &(&str, DataType)| Field::new(*name, kind.clone(), true);
        let schema = Arc::new(Schema::new(fields.iter().map(field).collect::<Vec<_>>()));
        let of_batches = schema.clone();
        let batches = std::iter::from_fn(move || {
            let columns = Some(next()).filter(|columns| !columns[0].is_empty())?;
            Some(RecordBatch::try_new(of_batches.clone(), columns))
        });
        let reader = Box::new(RecordBatchIterator::new(batches, schema));
        Self(Mutex::new(Some(FFI_ArrowArrayStream::new(reader))))
    }

    pub fn of_blocks(mut blocks: Vec<Block>) -> Self {
        let fields = [
            ("channel", DataType::Int32),
            ("to", DataType::Int32),
            ("block", DataType::Binary),
        ];
        Self::new(&fields, move || {
            let (mut batch, mut bytes) = (Vec::new(), 0);
            while bytes < BYTES_IN_A_BATCH
                && let Some(block) = blocks.pop()
            {
                bytes += block.bytes.len();
                batch.push(block);
            }
            let numbers =
                |of: fn(&Block) -> i32| Int32Array::from_iter_values(batch.iter().map(of));
            vec![
                Arc::new(numbers(|block| block.channel.into())),
                Arc::new(numbers(|block| block.to as i32)),
                Arc::new(BinaryArray::from_iter_values(
                    batch.iter().map(|it| &it.bytes),
                )),
            ]
        })
    }

    /// A column for each term.
    pub fn of_triples(listed: Listed) -> Self {
        let fields = [0, 1, 2].map(|position| (COLUMNS[position], DataType::Utf8));
        let mut position = 0;
        Self::new(&fields, move || {
            let (mut columns, mut bytes) = ([(); 3].map(|()| StringBuilder::new()), 0);
            while bytes < BYTES_IN_A_BATCH
                && let Some(triple) = listed.get(position)
            {
                position += 1;
                for (column, term) in columns.iter_mut().zip(triple) {
                    column.append_value(term);
                    bytes += term.len();
                }
            }
            Vec::from(columns.map(|mut column| Arc::new(column.finish()) as ArrayRef))
        })
    }

    /// Each row has some lines of N-Triples, without the end of the last, and their number.
    pub fn of_lines(listed: Listed) -> Self {
        let fields = [("lines", DataType::Utf8), ("count", DataType::Int32)];
        let mut position = 0;
        Self::new(&fields, move || {
            let (mut texts, mut counts, mut text) =
                (StringBuilder::new(), Vec::new(), String::new());
            for _ in 0..BYTES_IN_A_BATCH / BYTES_IN_A_ROW {
                let first = position;
                text.clear();
                while text.len() < BYTES_IN_A_ROW
                    && let Some([s, p, o]) = listed.get(position)
                {
                    position += 1;
                    text.extend([s, " ", p, " ", o, " .\n"]);
                }
                if let Some(lines) = text.strip_suffix('\n') {
                    texts.append_value(lines);
                    counts.push((position - first) as i32);
                }
            }
            vec![Arc::new(texts.finish()), Arc::new(Int32Array::from(counts))]
        })
    }
}

pub fn batches(stream: FFI_ArrowArrayStream) -> Result<Vec<RecordBatch>, Failure> {
    let failure = |error: ArrowError| Failure::Internal(error.to_string());
    let batches = RecordBatchStreamReader::try_new(stream).map_err(failure)?;
    batches.map(|batch| batch.map_err(failure)).collect()
}

/// The cells of a column of bytes.
pub fn bytes(column: &ArrayRef) -> Option<Vec<Option<&[u8]>>> {
    Some(match column.data_type() {
        DataType::LargeBinary => column.as_binary::<i64>().iter().collect(),
        _ => column.as_binary_opt::<i32>()?.iter().collect(),
    })
}

pub fn unexpected_columns() -> Failure {
    Failure::Internal("Spark gave a task other columns than were asked for".into())
}

/// Those of a stream like [`Rows::of_blocks`]. A row with no block only makes Spark run the task.
pub fn blocks(stream: FFI_ArrowArrayStream, to: u32) -> Result<Vec<Block>, Failure> {
    let mut blocks = Vec::new();
    for batch in batches(stream)? {
        let [channels, _, cells] = batch.columns() else {
            return Err(unexpected_columns());
        };
        let columns = channels.as_primitive_opt::<Int32Type>().zip(bytes(cells));
        let (channels, cells) = columns.ok_or_else(unexpected_columns)?;
        for (&channel, cell) in channels.values().iter().zip(cells) {
            blocks.extend(cell.map(|bytes| Block {
                channel: channel as u8,
                to,
                bytes: bytes.to_vec(),
            }));
        }
    }
    Ok(blocks)
}
