//! The results of a query, as bytes.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxrdf::{LiteralRef, Term};
use spareval::{QueryResults, QuerySolutionIter, QueryTripleIter};

use super::failure;
use crate::io::is_xml_char;
use crate::{Dataset, Error, Output, OutputError, Syntax};

/// Writes the results of [`Closure::query`](crate::Closure::query): a table or a truth value in one
/// of SPARQL's formats, and a graph in an RDF syntax.
///
/// ```
/// use owlfull::oxigraph::sparql::results::QueryResultsFormat;
/// use owlfull::{Dataset, Reasoner, ResultsWriter, Syntax};
///
/// let dataset = Dataset::load("examples/family.ttl")?;
/// let writer = ResultsWriter::new(QueryResultsFormat::Csv)
///     .syntax(Syntax::Turtle)
///     .prefixes_of(&dataset);
/// let mut reasoner = Reasoner::new(dataset);
/// let mut turtle = Vec::new();
/// let query = "CONSTRUCT WHERE { :ada :hasUncle ?uncle }";
/// writer.write(reasoner.materialize()?.query(query)?, &mut turtle)?;
/// assert!(String::from_utf8_lossy(&turtle).contains(":ada :hasUncle :dan"));
/// # Ok::<(), owlfull::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ResultsWriter {
    format: QueryResultsFormat,
    syntax: Syntax,
    prefixes: Vec<(String, String)>,
}

impl ResultsWriter {
    /// Writes the results of `SELECT` and `ASK` in this format, and graphs as N-Triples.
    pub fn new(format: QueryResultsFormat) -> Self {
        Self {
            format,
            syntax: Syntax::NTriples,
            prefixes: Vec::new(),
        }
    }

    /// Writes the graphs of `CONSTRUCT` and `DESCRIBE` in this syntax.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Writes graphs with the prefixes that this dataset declares.
    pub fn prefixes_of(self, dataset: &Dataset) -> Self {
        Self {
            prefixes: dataset.prefixes.clone(),
            ..self
        }
    }

    /// Evaluates the results to their end and writes them. A table is written row by row, so after
    /// an error some of it may have been. A graph is held until it is whole. The writer needs no
    /// buffer.
    pub fn write(&self, results: QueryResults<'_>, writer: impl Write + Send) -> Result<(), Error> {
        let mut out = BufWriter::new(writer);
        let ends_line = match results {
            QueryResults::Graph(triples) => return self.graph(triples, out),
            QueryResults::Boolean(answer) => {
                let serializer = QueryResultsSerializer::from_format(self.format);
                serializer
                    .serialize_boolean_to_writer(&mut out, answer)
                    .map_err(unwritten)?;
                false
            }
            QueryResults::Solutions(rows) if self.format == QueryResultsFormat::Xml => {
                self.table(rows, XmlText(&mut out))?;
                false
            }
            QueryResults::Solutions(rows) => {
                self.table(rows, &mut out)?;
                matches!(
                    self.format,
                    QueryResultsFormat::Tsv | QueryResultsFormat::Csv
                )
            }
        };
        if !ends_line {
            out.write_all(b"\n").map_err(unwritten)?;
        }
        out.flush().map_err(unwritten)
    }

    fn graph(&self, triples: QueryTripleIter<'_>, out: impl Write + Send) -> Result<(), Error> {
        let mut graph = Dataset {
            prefixes: self.prefixes.clone(),
            ..Dataset::new()
        };
        for triple in triples {
            graph.insert_triple(&triple.map_err(failure)?)?;
        }
        graph.write(Output::writer(out).syntax(self.syntax))?;
        Ok(())
    }

    fn table(&self, rows: QuerySolutionIter<'_>, out: impl Write) -> Result<(), Error> {
        let serializer = QueryResultsSerializer::from_format(self.format);
        let mut table = serializer
            .serialize_solutions_to_writer(out, rows.variables().to_vec())
            .map_err(unwritten)?;
        for (row, number) in rows.zip(1_u64..) {
            let row = row.map_err(failure)?;
            let written = if self.format == QueryResultsFormat::Csv {
                // The library quotes only literals, though an IRI may have a comma too.
                let fields: Vec<_> = row
                    .iter()
                    .map(|(variable, term)| (variable, csv_text(term)))
                    .collect();
                table.serialize(
                    fields
                        .iter()
                        .map(|(variable, text)| (*variable, LiteralRef::new_simple_literal(text))),
                )
            } else {
                table.serialize(&row)
            };
            written.map_err(|error| {
                unwritten(io::Error::new(
                    error.kind(),
                    format!("row {number}: {error}"),
                ))
            })?;
        }
        table.finish().map_err(unwritten)?;
        Ok(())
    }
}

/// A term as a field of CSV, before quoting.
fn csv_text(term: &Term) -> Cow<'_, str> {
    match term {
        Term::NamedNode(iri) => iri.as_str().into(),
        Term::Literal(literal) => literal.value().into(),
        #[cfg(feature = "rdf-12")]
        Term::Triple(triple) => {
            let object = match &triple.object {
                Term::Literal(literal) => {
                    format!("\"{}\"", literal.value().replace('"', "\"\"")).into()
                }
                other => csv_text(other),
            };
            let subject = Term::from(triple.subject.clone());
            format!(
                "<<( {} {} {object} )>>",
                csv_text(&subject),
                triple.predicate.as_str()
            )
            .into()
        }
        other => other.to_string().into(),
    }
}

/// Mends what the library writes as XML: a parser would turn a bare carriage return into a line
/// feed, and would refuse a control character. The library writes whole strings, and puts neither
/// in its markup.
struct XmlText<W>(W);

impl<W: Write> Write for XmlText<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        if let Some(character) = text.chars().find(|&c| !is_xml_char(c)) {
            let cause = format!(
                "XML cannot hold the character U+{:04X}; choose another format",
                u32::from(character)
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        if text.contains('\r') {
            self.0.write_all(text.replace('\r', "&#13;").as_bytes())?;
        } else {
            self.0.write_all(bytes)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn unwritten(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => OutputError::ClosedPipe.into(),
        _ => OutputError::Io {
            output: "the output".into(),
            error,
        }
        .into(),
    }
}
