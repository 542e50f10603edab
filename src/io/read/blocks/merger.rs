//! The merge of blocks into the dataset, which one thread does at a time.

use super::Block;
use super::paging::{self, Frontier};
use crate::graph::{Batch, BlankScope, Dictionary, TermId, TermKind, Triple, vocab};
use crate::io::InputError;
use crate::io::names::is_label;
use crate::io::read::settings::Settings;
use crate::io::read::validation::account::Account;
use crate::limits::Allowance;
use crate::{Dataset, Limit};

/// How many statements an input has before it is worth paging memory in ahead of the merge.
const LONG_INPUT: usize = 1 << 17;

/// Takes the blocks of one input into the dataset.
pub(in crate::io::read) struct Merger<'a> {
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
    text_frontier: Frontier,
    triple_frontier: Frontier,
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
            text_frontier: Frontier::default(),
            triple_frontier: Frontier::default(),
        }
    }

    /// The rest of the input is in a syntax that has anonymous nodes.
    pub fn vet_labels(&mut self) {
        self.vets_labels = true;
    }

    /// Takes in the block's problems, terms and statements, and leaves it empty. Past the deadline
    /// it fails with that, whatever else is wrong.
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
        if !block.statements.triples.is_empty() {
            self.append(block);
        }
        block.terms.clear();
        Ok(())
    }

    /// Moves the block's statements to the dataset, under the ids that its terms have there.
    fn append(&mut self, block: &mut Block) {
        let Batch {
            triples, graphs, ..
        } = &mut block.statements;
        let ids = &self.ids;
        let source = self.dataset.sources.len() - 1;
        let batch = self.dataset.batches.open(source, triples.len());
        if !graphs.is_empty() || !batch.graphs.is_empty() {
            batch.graphs.resize(batch.triples.len(), TermId::NONE);
            graphs.resize(triples.len(), TermId::NONE);
            // The mark of the default graph is no number of a term, and stays as it is.
            let graph_id = |graph: TermId| ids.get(graph.index()).copied().unwrap_or(graph);
            batch.graphs.extend(graphs.drain(..).map(graph_id));
        }
        self.statements += triples.len();
        let in_ids = |triple: Triple| triple.map(|term| ids[term.index()]);
        batch.triples.extend(triples.drain(..).map(in_ids));

        if self.statements >= LONG_INPUT {
            let text = self.dataset.dictionary.last_page();
            let free_text = paging::free_after(text.as_bytes(), text.capacity());
            let free_triples = paging::free_after(&batch.triples, batch.triples.capacity());
            block.to_page_in = [
                self.text_frontier.advance(free_text),
                self.triple_frontier.advance(free_triples),
            ];
        }
    }

    /// Fills `ids` for a block.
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
