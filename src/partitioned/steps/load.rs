//! Reads some of the input, and deals its triples out by subject.
//!
//! Lines are parsed a chunk at a time, so a stretch may be of any length. A malformed statement is
//! reported and not raised: the task would only be tried again, and the number of its line is known
//! only once all stretches before it have been counted.

use std::collections::BTreeSet;
use std::mem;

use foldhash::{HashMap, HashSet};

use super::lists;
use crate::datatypes::{self, Parsed};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, TermId, TermKind, Triple, triple_term};
use crate::listing::Sieve;
use crate::partitioned::blocks::{Block, Channel, DRIVER, read_all};
use crate::partitioned::orders::{Figure, Problem};
use crate::partitioned::plan::{Plan, covers, is_of_cells};
use crate::partitioned::task::Outbox;
use crate::partitioned::terms::{hash_of, hash_of_name, partition_of};
use crate::partitioned::{Failure, Job};
use crate::rules::Fact;
use crate::{Dataset, Limit, Loader, Syntax, printable};

const BYTES_IN_A_CHUNK: usize = if cfg!(test) { 1 << 16 } else { 32 << 20 };
/// A subject with more triples in one chunk is spread over the partitions. Nothing rests on where
/// an asserted triple is, but that it need not be sent if it is with its subject.
const MOST_OF_A_SUBJECT: u64 = 256;
const PROBLEMS_SHOWN: usize = 5;

/// A stretch of an input.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Source {
    /// The URL of the file, or a name for a table.
    pub file: String,
    /// It orders the stretches of one input.
    pub offset: u64,
    /// The syntax of its lines, or `None` for a whole document.
    pub lines_of: Option<Syntax>,
    /// Whether it is reasoned with, but left out of what is written.
    pub is_schema: bool,
    /// Whether its blank nodes are those that other tables have under the same labels.
    pub is_table: bool,
}

/// A task of the first step.
pub struct Reader {
    job: Job,
    orders: Vec<Block>,
    source: Source,
    chunk: Vec<u8>,
    /// Of this stretch, before the chunk and with it.
    lines_before: u64,
    lines: u64,
    outbox: Outbox,
    ready: Vec<Block>,
}

impl Reader {
    pub(in crate::partitioned) fn new(job: Job, orders: Vec<Block>) -> Self {
        Self {
            job,
            orders,
            source: Source::default(),
            chunk: Vec::new(),
            lines_before: 0,
            lines: 0,
            outbox: Outbox::from(DRIVER),
            ready: Vec::new(),
        }
    }

    /// The stretch that is being read.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Ends the stretch that was being read, and begins another.
    pub fn begin(&mut self, source: Source) -> Result<(), Failure> {
        self.read_chunk()?;
        let Source { file, offset, .. } = mem::replace(&mut self.source, source);
        if self.lines > 0 {
            let stretches = &mut self.outbox.report.stretches;
            stretches.push((file, offset, self.lines));
        }
        (self.lines_before, self.lines) = (0, 0);
        Ok(())
    }

    /// Takes a line without its end, or a whole document.
    pub fn push(&mut self, text: &[u8]) -> Result<(), Failure> {
        self.lines += 1;
        if self.source.lines_of.is_none() {
            return self.read(text);
        }
        self.chunk.extend_from_slice(text);
        self.chunk.push(b'\n');
        if self.chunk.len() >= BYTES_IN_A_CHUNK {
            self.read_chunk()?;
        }
        Ok(())
    }

    /// The blocks that it has made since the last call.
    pub fn take_blocks(&mut self) -> Vec<Block> {
        mem::take(&mut self.ready)
    }

    /// The rest of its blocks.
    pub fn finish(mut self) -> Result<Vec<Block>, Failure> {
        self.begin(Source::default())?;
        self.ready.push(self.outbox.report.write());
        Ok(self.ready)
    }

    fn read_chunk(&mut self) -> Result<(), Failure> {
        let chunk = mem::take(&mut self.chunk);
        if !chunk.is_empty() {
            self.read(&chunk)?;
        }
        self.lines_before = self.lines;
        Ok(())
    }

    fn read(&mut self, text: &[u8]) -> Result<(), Failure> {
        if !self.outbox.report.errors.is_empty() {
            return Ok(());
        }
        let loader = Loader::new().on_error(self.job.on_error);
        let name = self.source.file.clone();
        let loader = match self.source.lines_of {
            Some(syntax) => loader.syntax(syntax),
            None => loader.base(&name),
        };
        let read = loader.follow_imports(false).read(&name, text);
        match read.and_then(Loader::finish) {
            Ok(dataset) => {
                for warning in dataset.warnings() {
                    self.note(warning.strip_prefix(&*printable(&name)).unwrap_or(warning));
                }
                self.deal(dataset)
            }
            Err(error) if error.limit().is_some() => Err(Failure::Library(error.into())),
            Err(error) => {
                let problem = self.problem(error.line(), error.column(), error.cause());
                self.outbox.report.errors.push(problem);
                Ok(())
            }
        }
    }

    fn problem(&self, line: Option<u64>, column: Option<u64>, cause: String) -> Problem {
        let line = line.map(|line| self.lines_before + line);
        let column = column.filter(|_| !self.source.is_table);
        let Source { file, offset, .. } = self.source.clone();
        (file, offset, line, column, cause)
    }

    /// Takes in a warning of the loader's, from which the name of the input has been cut. Its
    /// lines and counts are those of the chunk.
    fn note(&mut self, warning: &str) {
        let (place, text) = warning.split_once(": ").unwrap_or(("", warning));
        let mut numbers = place.split(':').filter_map(|number| number.parse().ok());
        let count_after = |verb| {
            text.strip_prefix(verb)?
                .split(' ')
                .next()?
                .parse::<u64>()
                .ok()
        };
        if let Some(line) = numbers.next() {
            let problem = self.problem(Some(line), numbers.next(), text.to_owned());
            let problems = &mut self.outbox.report.problems;
            problems.extend((problems.len() < PROBLEMS_SHOWN).then_some(problem));
        } else if let Some(count) = count_after("skipped ") {
            self.outbox.report[Figure::Skipped] += count;
        } else if let Some(count) = count_after("repaired ") {
            self.outbox.report[Figure::Repaired] += count;
        } else if self.source.lines_of.is_none() || !text.contains("no statements") {
            let text = warning.trim_start_matches([':', ' ']);
            let warning = format!("{}: {text}", printable(&self.source.file));
            if self.outbox.report.warnings.last() != Some(&warning) {
                self.outbox.report.warnings.push(warning);
            }
        }
    }

    fn deal(&mut self, dataset: Dataset) -> Result<(), Failure> {
        let mut triples: Vec<Triple> = dataset.triples().collect();
        let mut dictionary = dataset.dictionary;
        if !self.source.is_table {
            label_by_file(&mut triples, &self.source.file, &mut dictionary)?;
        }
        self.count_typed_literals(&dictionary);
        let plan = Plan::of_rows(&read_all(&self.orders, Channel::Plan, &mut dictionary)?)?;
        self.survey(&triples, &plan.global);
        if !self.source.is_schema {
            self.outbox.report[Figure::Rows] += triples.len() as u64;
            triples.sort_unstable();
            let most = MOST_OF_A_SUBJECT.min(self.job.thresholds.hub);
            for of_subject in triples.chunk_by(|a, b| a[0] == b[0]) {
                let subject = hash_of_name(of_subject[0][0], &dictionary);
                for &triple in of_subject {
                    let hash = match of_subject.len() as u64 > most {
                        true => hash_of((subject, dictionary.bytes(triple[2]))),
                        false => subject,
                    };
                    let to = partition_of(hash, self.job.partitions);
                    self.outbox.send(Channel::Stated, to, Fact::graph(triple));
                }
            }
        }
        self.ready.extend(self.outbox.flush(&dictionary));
        Ok(())
    }

    /// Tells the driver what it must know of some triples.
    fn survey(&mut self, triples: &[Triple], global: &BTreeSet<Fact>) {
        let (mut is_covered, mut global_terms) = (HashMap::default(), HashSet::default());
        let mut cells = Vec::new();
        for &triple @ [s, p, o] in triples {
            // A global fact of a narrower pattern is found in the first round.
            let class = if p == rdf::TYPE { o } else { TermId::NONE };
            let relation = Fact::graph([TermId::NONE, p, class]);
            let is_global =
                *(is_covered.entry(relation)).or_insert_with(|| covers(global, relation));
            let mut send = |channel| {
                self.outbox.send(channel, DRIVER, Fact::graph(triple));
                global_terms.extend([s, o]);
            };
            if self.source.is_schema {
                send(Channel::Schema);
            }
            let is_of_cell = is_of_cells(relation);
            if Sieve::needs(triple) || (is_of_cell && (is_global || self.source.is_schema)) {
                send(Channel::Declarations);
            } else if is_global {
                send(Channel::Global);
            } else if is_of_cell {
                cells.push(triple);
            }
            self.outbox.report[Figure::Imports] += u64::from(p == owl::IMPORTS);
        }
        let reached = lists::reached(&cells, |cell| global_terms.contains(&cell));
        self.outbox.report[Figure::SpreadCells] += (cells.len() - reached.len()) as u64;
        for triple in reached {
            self.outbox
                .send(Channel::Declarations, DRIVER, Fact::graph(triple));
        }
    }

    fn count_typed_literals(&mut self, dictionary: &Dictionary) {
        for term in (0..dictionary.len() as u32).map(TermId) {
            if is_typed(term, dictionary) {
                let report = &mut self.outbox.report;
                report[Figure::TypedLiterals] += 1;
                report[Figure::TypedStrings] += u64::from(is_typed_string(term, dictionary));
            }
        }
    }
}

/// Whether it is a literal that is spelled with a datatype.
pub(super) fn is_typed(term: TermId, dictionary: &Dictionary) -> bool {
    dictionary.kind(term) == TermKind::Literal && dictionary.bytes(term).ends_with(b">")
}

/// Whether it is such a literal, with a value that a plain literal can have.
pub(in crate::partitioned) fn is_typed_string(term: TermId, dictionary: &Dictionary) -> bool {
    let literal = dictionary.literal(term);
    let literal = literal.filter(|_| is_typed(term, dictionary));
    let parsed = literal.map(|it| datatypes::parse(&it.lexical, it.datatype, it.language));
    matches!(parsed, Some(Parsed::Value(value)) if value.as_string().is_some())
}

/// Gives each blank node a label that no other file has, and that is the same in every task.
fn label_by_file(
    triples: &mut [Triple],
    file: &str,
    dictionary: &mut Dictionary,
) -> Result<(), Limit> {
    let prefix = format!("_:f{:x}_", hash_of(file));
    let relabel = |blank: &str| Ok::<_, Limit>(blank.replacen("_:", &prefix, 1));
    let mut ids: Vec<TermId> = (0..dictionary.len() as u32).map(TermId).collect();
    for id in &mut ids {
        if dictionary.has_blank(*id) {
            let spelling = match dictionary.kind(*id) {
                TermKind::Blank => relabel(dictionary.spelling(*id))?,
                _ => triple_term::relabelled(dictionary.spelling(*id), relabel)?,
            };
            *id = dictionary.intern_spelling(&spelling)?;
        }
    }
    for term in triples.as_flattened_mut() {
        *term = ids[term.index()];
    }
    Ok(())
}
