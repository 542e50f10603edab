//! A stretch of input with its terms numbered locally, and its merging into the dataset.
//!
//! Blocks are filled on all threads and merged one at a time, in the order of the input. The merge
//! sees each distinct term of a block once, with its hash ready, and that order makes the ids the
//! same at any thread count.

use std::ops::Range;

use oxiri::Iri;
use oxrdf::{GraphName, Quad, TermRef};

use super::block_terms::BlockTerms;
use super::paging::{self, Frontier};
use super::problems::{Account, Flaw, OnError, Outcome, Problem};
use super::{MAX_TERM, terms};
use crate::graph::{Batch, BlankScope, Dictionary, TermHash, TermId, TermKind, vocab};
use crate::io::error::Place;
use crate::io::names::is_label;
use crate::io::sequencer::Sequencer;
use crate::io::{InputError, Syntax};
use crate::limits::Allowance;
use crate::{Dataset, Limit};

/// How many blocks each thread may parse ahead of the merge, which pauses whenever the dictionary
/// grows.
pub(super) const BACKLOG: usize = 16;
/// How many statements an input has before it is worth paging memory in ahead of the merge.
const LONG: usize = 1 << 17;

/// How one input is to be read.
#[derive(Clone)]
pub(super) struct Settings {
    pub syntax: Syntax,
    pub base: Option<Iri<String>>,
    pub policy: OnError,
    /// Whether DAML+OIL's collections are read as lists.
    pub daml: bool,
    /// The prefixes in scope before the first line of Turtle.
    pub prefixes: Vec<(String, String)>,
    /// The number of threads that the input is long enough to keep busy.
    pub workers: usize,
    pub allowance: Allowance,
}

impl Settings {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            base: None,
            policy: OnError::Fail,
            daml: false,
            prefixes: Vec::new(),
            workers: 1,
            allowance: Allowance::default(),
        }
    }
}

#[derive(Default)]
pub(super) struct Block {
    pub terms: BlockTerms,
    /// The ids are numbers in `terms`.
    pub statements: Batch,
    /// The number of lines, where problems are placed from the start of the block.
    pub lines: u64,
    pub problems: Vec<Problem>,
    /// Why the input ends with this block.
    pub failure: Option<InputError>,
    /// The block's text, while the input may yet turn out to be Turtle.
    pub text: Vec<u8>,
    /// Where in that text it does.
    pub turtle_from: Option<usize>,
    spelling: String,
    /// What the merge leaves for the block's next owner to page in.
    wanted: [Range<usize>; 2],
}

impl Block {
    /// Makes room for what this many bytes of N-Triples usually hold.
    pub fn reserve(&mut self, bytes: usize) {
        self.terms.reserve(bytes / 64, bytes);
        self.statements.triples.reserve(bytes / 64);
    }

    /// Submits the block to be merged, and returns an empty one unless the reading must stop. The
    /// table stays with this thread, whose cache holds it.
    pub fn hand_in(
        mut self,
        number: usize,
        sequencer: &Sequencer<'_, Self, InputError>,
    ) -> Option<Self> {
        let mut table = std::mem::take(&mut self.terms.table);
        let mut spare = sequencer.submit(number, self, true)?;
        table.clear();
        spare.terms.table = table;
        std::mem::take(&mut spare.wanted)
            .into_iter()
            .for_each(paging::page_in);
        Some(spare)
    }

    /// Adds a parsed statement, or notes why not. `text` is the statement as written, if that is
    /// known.
    pub fn add(&mut self, quad: &Quad, place: Place, text: Option<&[u8]>, settings: &Settings) {
        let known = self.terms.len();
        let (flaw, outcome) = match self.try_add(quad, settings) {
            Ok(None) => return,
            Ok(Some(flaw)) => (flaw, Outcome::Repaired),
            Err(flaw) => {
                self.terms.truncate(known);
                (flaw, Outcome::Dropped)
            }
        };
        let text = text.map_or_else(
            || format!("{quad} .").replace('\n', "\\u000A").into_bytes(),
            <[u8]>::to_vec,
        );
        self.problems.push(Problem {
            flaw,
            outcome,
            place,
            text,
        });
    }

    /// Returns the first flaw that was repaired.
    fn try_add(&mut self, quad: &Quad, settings: &Settings) -> Result<Option<Flaw>, Flaw> {
        let graph = match &quad.graph_name {
            GraphName::NamedNode(name) => Some(name.into()),
            GraphName::BlankNode(name) => Some(name.into()),
            GraphName::DefaultGraph => None,
        };
        let quad: [Option<TermRef<'_>>; 4] = [
            Some(quad.subject.as_ref().into()),
            Some((&quad.predicate).into()),
            Some(quad.object.as_ref()),
            graph,
        ];
        let (mut ids, mut repaired, spelling) = ([TermId::NONE; 4], None, &mut self.spelling);
        for (id, term) in ids.iter_mut().zip(quad.into_iter().flatten()) {
            terms::spell(term, spelling);
            if spelling.len() > MAX_TERM {
                return Err(Flaw::too_long());
            }
            let found = self
                .terms
                .find(TermHash::of(spelling.as_bytes()), spelling.as_bytes());
            *id = match found.map_err(|vacancy| (vacancy, terms::flaw(term))) {
                Ok(number) => number,
                Err((vacancy, None)) => self.terms.push(vacancy, spelling),
                Err((_, Some(flaw))) => {
                    let keep = settings.policy == OnError::Keep;
                    let Some(valid) = keep
                        .then(|| terms::repair(term, settings.base.as_ref()))
                        .flatten()
                    else {
                        return Err(flaw);
                    };
                    repaired.get_or_insert(flaw);
                    terms::spell(valid.as_ref(), spelling);
                    self.terms.intern(spelling)
                }
            };
        }
        self.statements.push([ids[0], ids[1], ids[2]], ids[3]);
        Ok(repaired)
    }

    /// Forgets what was parsed, but not why the input ends here.
    pub fn discard(&mut self) {
        self.terms.clear();
        self.statements.triples.clear();
        self.statements.graphs.clear();
        self.problems
            .retain(|problem| problem.outcome == Outcome::Fatal);
        self.lines = 0;
    }

    /// Whether the merge will stop at this block, so that filling it further is in vain.
    pub fn is_doomed(&self, policy: OnError) -> bool {
        policy == OnError::Fail
            && self
                .problems
                .last()
                .is_some_and(|problem| problem.outcome == Outcome::Dropped)
    }
}

/// Takes the blocks of one input into the dataset.
pub(super) struct Merger<'a> {
    dataset: &'a mut Dataset,
    account: Account<'a>,
    allowance: Allowance,
    blanks: BlankScope,
    /// Whether the parser makes up labels, and passes on some that N-Triples does not allow.
    vets_labels: bool,
    has_imports: bool,
    lines: u64,
    /// The dataset's id for each term of the block at hand.
    ids: Vec<TermId>,
    statements: usize,
    /// Of the dictionary's text, and of the triples.
    frontiers: [Frontier; 2],
}

impl<'a> Merger<'a> {
    /// The statements are credited to the dataset's last source.
    pub fn new(dataset: &'a mut Dataset, account: Account<'a>, settings: &Settings) -> Self {
        let blanks = BlankScope::new(&dataset.dictionary);
        Self {
            dataset,
            account,
            allowance: settings.allowance.clone(),
            blanks,
            vets_labels: !settings.syntax.is_line_based(),
            has_imports: false,
            lines: 0,
            ids: Vec::new(),
            statements: 0,
            frontiers: Default::default(),
        }
    }

    /// The rest of the input is in a syntax that has anonymous nodes.
    pub fn vet_labels(&mut self) {
        self.vets_labels = true;
    }

    /// Empties the block.
    pub fn merge(&mut self, block: &mut Block) -> Result<(), InputError> {
        self.allowance.deadline().check()?;
        for problem in block.problems.drain(..) {
            self.account.record(problem, self.lines)?;
        }
        if let Some(failure) = block.failure.take() {
            return Err(failure);
        }
        self.lines += std::mem::take(&mut block.lines);
        self.intern(block)?;
        self.has_imports |= self.ids.contains(&vocab::owl::IMPORTS);
        let Batch {
            triples, graphs, ..
        } = &mut block.statements;
        if !triples.is_empty() {
            let ids = &self.ids;
            let batch = self
                .dataset
                .batches
                .open(self.dataset.sources.len() - 1, triples.len());
            if !graphs.is_empty() || !batch.graphs.is_empty() {
                batch.graphs.resize(batch.triples.len(), TermId::NONE);
                graphs.resize(triples.len(), TermId::NONE);
                batch.graphs.extend(
                    graphs
                        .drain(..)
                        .map(|graph| ids.get(graph.index()).copied().unwrap_or(graph)),
                );
            }
            self.statements += triples.len();
            batch.triples.extend(
                triples
                    .drain(..)
                    .map(|triple| triple.map(|term| ids[term.index()])),
            );
            if self.statements >= LONG {
                let text = self.dataset.dictionary.last_page();
                block.wanted = [
                    self.frontiers[0].advance(paging::free_after(text.as_bytes(), text.capacity())),
                    self.frontiers[1]
                        .advance(paging::free_after(&batch.triples, batch.triples.capacity())),
                ];
            }
        }
        block.terms.clear();
        Ok(())
    }

    fn intern(&mut self, block: &Block) -> Result<(), Limit> {
        let dictionary = &mut self.dataset.dictionary;
        let is_keepable = |blank: &str| !self.vets_labels || is_keepable(&blank[2..]);
        self.ids.clear();
        for hashes in block.terms.hashes().chunks(Dictionary::WARM) {
            dictionary.warm(hashes);
            for &hash in hashes {
                let spelling = block.terms.spelling(self.ids.len());
                self.ids.push(match TermKind::of(spelling) {
                    TermKind::Blank if !is_keepable(spelling) => {
                        self.blanks.anonymous(dictionary, spelling)?
                    }
                    TermKind::Blank => self.blanks.labelled(dictionary, hash, spelling)?,
                    TermKind::TripleTerm => {
                        self.blanks.triple_term(dictionary, spelling, is_keepable)?
                    }
                    _ => dictionary.intern_hashed(hash, spelling)?,
                });
            }
        }
        Ok(())
    }

    /// Returns whether the input mentions `owl:imports`.
    pub fn finish(self) -> Result<bool, InputError> {
        self.account.close(self.dataset)?;
        Ok(self.has_imports)
    }
}

/// The parsers label an anonymous node with a random 128-bit number in hexadecimal, which must not
/// reach the output.
fn is_keepable(label: &str) -> bool {
    let is_random = (20..=32).contains(&label.len())
        && label
            .bytes()
            .all(|c| matches!(c, b'0'..=b'9' | b'a'..=b'f'));
    !is_random && is_label(label)
}
