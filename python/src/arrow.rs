//! Tables through Arrow's C stream interface. Each cell is a term in N-Triples spelling.

use std::ffi::CStr;
use std::sync::Arc;

use arrow_array::builder::{ArrayBuilder, StringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchIterator};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use owlfull::oxrdf::Quad;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::failure::Failure;
use crate::job::Controls;
use crate::table::{self, Table};

pub const COLUMNS: [&str; 4] = ["subject", "predicate", "object", "graph"];
pub const CAPSULE_NAME: &CStr = c"arrow_array_stream";
/// A batch ends with the row that takes it past this, far below what 32-bit offsets can reach.
const BYTES_IN_A_BATCH: usize = 32 << 20;

/// Columns of text, filled row after row.
pub struct Columns {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    open: Vec<StringBuilder>,
    open_bytes: usize,
}

impl Columns {
    pub fn new(names: &[impl AsRef<str>]) -> Self {
        let field = |name: &str| Field::new(name, DataType::Utf8, true);
        let fields: Vec<_> = names.iter().map(|name| field(name.as_ref())).collect();
        Self {
            schema: Arc::new(Schema::new(fields)),
            batches: Vec::new(),
            open: names.iter().map(|_| StringBuilder::new()).collect(),
            open_bytes: 0,
        }
    }

    /// An empty cell is a null.
    pub fn push(&mut self, row: &[&str]) {
        for (column, cell) in self.open.iter_mut().zip(row) {
            column.append_option(Some(cell).filter(|cell| !cell.is_empty()));
            self.open_bytes += cell.len();
        }
        if self.open_bytes > BYTES_IN_A_BATCH {
            self.end_batch();
        }
    }

    fn end_batch(&mut self) {
        if self.open.iter().any(|column| !column.is_empty()) {
            let finish = |column: &mut StringBuilder| Arc::new(column.finish()) as ArrayRef;
            let columns = self.open.iter_mut().map(finish).collect();
            let batch = RecordBatch::try_new(self.schema.clone(), columns);
            self.batches
                .push(batch.expect("each row has a cell for each column"));
        }
        self.open_bytes = 0;
    }

    pub fn into_capsule(mut self, py: Python<'_>) -> PyResult<Bound<'_, PyCapsule>> {
        self.end_batch();
        let reader = RecordBatchIterator::new(self.batches.into_iter().map(Ok), self.schema);
        let stream = FFI_ArrowArrayStream::new(Box::new(reader));
        PyCapsule::new_with_value(py, stream, CAPSULE_NAME)
    }
}

/// A stream of the table, which has a column for each name.
#[pyfunction]
pub fn columns_to_arrow(
    py: Python<'_>,
    controls: Controls,
    names: Vec<String>,
    table: Table,
) -> PyResult<Bound<'_, PyCapsule>> {
    let columns = controls.run(py, move |_| {
        let mut columns = Columns::new(&names);
        for row in Vec::from_iter(table.cells()).chunks(names.len().max(1)) {
            columns.push(row);
        }
        Ok(columns)
    })?;
    columns.into_capsule(py)
}

/// Takes over the stream that `__arrow_c_stream__` has returned.
pub fn take_stream(capsule: &Bound<'_, PyCapsule>) -> PyResult<FFI_ArrowArrayStream> {
    let stream = capsule.pointer_checked(Some(CAPSULE_NAME))?;
    // SAFETY: a capsule of this name holds such a stream, by Arrow's PyCapsule interface. It is
    // left marked as released, so the capsule's destructor does not release it again.
    Ok(unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) })
}

/// The statements of a stream, which messages call `name`.
pub fn quads(
    stream: FFI_ArrowArrayStream,
    name: &str,
) -> Result<impl Iterator<Item = Result<Quad, Failure>>, Failure> {
    let failure = move |line, reason| Failure::Input {
        name: name.into(),
        line,
        reason,
    };
    let batches = RecordBatchStreamReader::try_new(stream);
    let batches = batches.map_err(|error| failure(None, error.to_string()))?;
    let mut rows_before = 0;
    Ok(batches.flat_map(move |batch| {
        let batch = batch.map_err(|error| error.to_string());
        let quads = match batch.and_then(|batch| quads_of(&batch)) {
            Ok(quads) => quads,
            Err(reason) => return vec![Err(failure(None, reason))],
        };
        let rows = rows_before + 1..;
        rows_before += quads.len() as u64;
        let located = |(quad, row): (Result<_, _>, _)| quad.map_err(|it| failure(Some(row), it));
        quads.into_iter().zip(rows).map(located).collect()
    }))
}

fn quads_of(batch: &RecordBatch) -> Result<Vec<Result<Quad, String>>, String> {
    let mut columns = Vec::new();
    for name in COLUMNS {
        let column = batch.column_by_name(name);
        columns.push(match column.or_else(|| batch.column_by_name(&name[..1])) {
            Some(column) => texts(column).ok_or_else(|| {
                format!("the column `{name}` is of {}, not text", column.data_type())
            })?,
            None if name == "graph" => vec![""; batch.num_rows()],
            None => return Err(format!("there is no column `{name}` or `{}`", &name[..1])),
        });
    }
    let quad = |row: usize| table::quad(std::array::from_fn(|at| table::cell(columns[at][row])));
    Ok((0..batch.num_rows()).map(quad).collect())
}

/// The cells of a column of text, with an empty one for a null.
pub fn texts(column: &dyn Array) -> Option<Vec<&str>> {
    fn all<'a>(cells: impl IntoIterator<Item = Option<&'a str>>) -> Vec<&'a str> {
        cells.into_iter().map(Option::unwrap_or_default).collect()
    }
    Some(match column.data_type() {
        _ if column.logical_null_count() == column.len() => vec![""; column.len()],
        DataType::Utf8 => all(column.as_string::<i32>()),
        DataType::LargeUtf8 => all(column.as_string::<i64>()),
        DataType::Utf8View => all(column.as_string_view()),
        DataType::Dictionary(..) => {
            let column = column.as_any_dictionary();
            let values = texts(column.values())?;
            let keys = column.normalized_keys().into_iter().enumerate();
            all(keys.map(|(row, key)| column.is_valid(row).then(|| values[key])))
        }
        _ => return None,
    })
}
