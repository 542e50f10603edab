//! The tasks that Spark runs.

use std::sync::{Arc, Mutex};

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use owlfull::Syntax;
use owlfull::partitioned::{self, Source};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::rows::{self, Rows, unexpected_columns};
use super::{Options, lock};
use crate::arrow::{take_stream, texts};
use crate::failure::Failure;
use crate::job::Controls;

#[pyclass(frozen)]
pub struct Worker(Arc<Mutex<partitioned::Worker>>);

#[pymethods]
impl Worker {
    #[new]
    fn new(job: Options) -> Result<Self, Failure> {
        let worker = partitioned::Worker::new(job.job()?);
        Ok(Self(Arc::new(Mutex::new(worker))))
    }

    /// `syntax` is `table`, or what [`syntax_of`](super::syntax_of) gives.
    fn reader(&self, orders: &[u8], syntax: &str, is_schema: bool) -> Result<Reader, Failure> {
        let reader = lock(&self.0).reader(orders);
        let reader = reader.map_err(Failure::of_partitions)?;
        Ok(Reader {
            reader: Arc::new(Mutex::new(Some(reader))),
            kind: Source {
                lines_of: match syntax {
                    "nt" | "table" => Some(Syntax::NTriples),
                    "nq" => Some(Syntax::NQuads),
                    _ => None,
                },
                is_schema,
                is_table: syntax == "table",
                ..Source::default()
            },
        })
    }

    /// From the blocks for a partition to those that it sends.
    fn run(
        &self,
        py: Python<'_>,
        controls: Controls,
        orders: Vec<u8>,
        partition: u32,
        stream: &Bound<'_, PyCapsule>,
    ) -> PyResult<Rows> {
        let (worker, blocks) = (
            self.0.clone(),
            rows::blocks(take_stream(stream)?, partition)?,
        );
        controls.run(py, move |_| {
            let blocks = lock(&worker).run(&orders, partition, blocks);
            blocks.map(Rows::of_blocks).map_err(Failure::of_partitions)
        })
    }

    /// From the blocks for a partition to its part of the output.
    fn list(
        &self,
        py: Python<'_>,
        controls: Controls,
        orders: Vec<u8>,
        partition: u32,
        stream: &Bound<'_, PyCapsule>,
        as_lines: bool,
    ) -> PyResult<Rows> {
        let (worker, blocks) = (
            self.0.clone(),
            rows::blocks(take_stream(stream)?, partition)?,
        );
        let rows = if as_lines {
            Rows::of_lines
        } else {
            Rows::of_triples
        };
        controls.run(py, move |_| {
            let listed = lock(&worker).list(&orders, partition, blocks);
            listed.map(rows).map_err(Failure::of_partitions)
        })
    }
}

/// A task that reads inputs of one kind.
#[pyclass(frozen)]
pub struct Reader {
    /// `None` once it has finished.
    reader: Arc<Mutex<Option<partitioned::Reader>>>,
    kind: Source,
}

#[pymethods]
impl Reader {
    /// Each row has a file, the offset of a stretch of it, and a line, a document or three terms.
    fn read(
        &self,
        py: Python<'_>,
        controls: Controls,
        stream: &Bound<'_, PyCapsule>,
    ) -> PyResult<Rows> {
        let batches = rows::batches(take_stream(stream)?)?;
        let (reader, kind) = (self.reader.clone(), self.kind.clone());
        controls.run(py, move |_| {
            let mut reader = lock(&reader);
            let reader = reader.as_mut().ok_or_else(finished)?;
            for batch in &batches {
                read_batch(batch, &kind, reader)?;
            }
            Ok(Rows::of_blocks(reader.take_blocks()))
        })
    }

    fn finish(&self, py: Python<'_>, controls: Controls) -> PyResult<Rows> {
        let reader = lock(&self.reader).take().ok_or_else(finished)?;
        controls.run(py, move |_| {
            let blocks = reader.finish().map_err(Failure::of_partitions)?;
            Ok(Rows::of_blocks(blocks))
        })
    }
}

fn finished() -> Failure {
    Failure::Internal("a reader was used after its end".into())
}

fn read_batch(
    batch: &RecordBatch,
    kind: &Source,
    reader: &mut partitioned::Reader,
) -> Result<(), Failure> {
    let [files, offsets, cells @ ..] = batch.columns() else {
        return Err(unexpected_columns());
    };
    let places = texts(files).zip(offsets.as_primitive_opt::<Int64Type>());
    let (files, offsets) = places.ok_or_else(unexpected_columns)?;
    let cells: Option<Vec<_>> = cells.iter().map(rows::bytes).collect();
    let cells = cells.ok_or_else(unexpected_columns)?;
    let mut last = None;
    for (row, place @ (file, &offset)) in files.into_iter().zip(offsets.values()).enumerate() {
        if last.replace(place) != Some(place) {
            let source = Source {
                file: url_of(file),
                offset: offset as u64,
                ..kind.clone()
            };
            if *reader.source() != source {
                reader.begin(source).map_err(Failure::of_partitions)?;
            }
        }
        let cell = |column: usize| cells[column][row].unwrap_or_default();
        let pushed = match cells.len() {
            1 => reader.push(cell(0)),
            3 => reader.push(&line_of([0, 1, 2].map(cell))),
            _ => return Err(unexpected_columns()),
        };
        pushed.map_err(Failure::of_partitions)?;
    }
    Ok(())
}

/// It is the base of relative IRIs, so a local file's is spelled as on one machine.
fn url_of(file: &str) -> String {
    match file.strip_prefix("file:/") {
        Some(path) => format!("file:///{}", path.trim_start_matches('/')),
        None => file.to_owned(),
    }
}

/// The parser judges the terms of a table too. A row whose cells it would not see as three becomes
/// a line that it refuses.
fn line_of(cells @ [subject, predicate, _]: [&[u8]; 3]) -> Vec<u8> {
    let is_one_name = |cell: &[u8]| match cell {
        [b'<', inside @ .., b'>'] => !inside.contains(&b'>'),
        _ => cell.starts_with(b"_:") && !cell.iter().any(|byte| b" \t<#".contains(byte)),
    };
    let is_one_line = |cell: &&[u8]| memchr::memchr2(b'\n', b'\r', cell).is_none();
    if is_one_name(subject) && is_one_name(predicate) && cells.iter().all(is_one_line) {
        [&cells.join(&b' ')[..], b" ."].concat()
    } else {
        b"\"a cell that is not one term\" .".to_vec()
    }
}
