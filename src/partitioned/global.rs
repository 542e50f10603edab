//! The facts that every partition has, and their closure.
//!
//! Only the facts are sent. Each worker closes them once for itself, and its tasks start from
//! clones of that closure.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::blocks::{Block, Channel, Envelope, read_all, triples};
use super::terms::hash_of_name;
use super::{Failure, Job};
use crate::engine::{Closure, Relation, Settings};
use crate::graph::vocab::owl;
use crate::graph::{Dictionary, Tables, TermId};
use crate::rules::{Fact, Layer};

pub(super) const CHANNELS: [Channel; 3] = [Channel::Global, Channel::Declarations, Channel::Schema];

/// The driver's list of them, which only grows.
#[derive(Default)]
pub(super) struct Register {
    dictionary: Dictionary,
    /// By [`CHANNELS`].
    facts: [IndexSet<Fact>; CHANNELS.len()],
}

impl Register {
    pub fn len(&self) -> usize {
        self.facts.iter().map(IndexSet::len).sum()
    }

    /// Adds those of some reports.
    pub fn add(&mut self, blocks: &[Block]) -> Result<(), Failure> {
        for (facts, channel) in self.facts.iter_mut().zip(CHANNELS) {
            facts.extend(read_all(blocks, channel, &mut self.dictionary)?);
        }
        Ok(())
    }

    /// Adds the reported links too.
    pub fn add_links(&mut self, blocks: &[Block]) -> Result<(), Failure> {
        for link in read_all(blocks, Channel::FewLinks, &mut self.dictionary)? {
            let [name, _, other] = link.triple;
            self.facts[0].insert(Fact::graph([name, owl::SAME_AS, other]));
        }
        Ok(())
    }

    pub fn blocks(&self) -> Vec<Block> {
        let write = |(facts, channel): (&IndexSet<Fact>, _)| {
            let facts: Vec<Fact> = facts.iter().copied().collect();
            Envelope::of_driver(channel).write(&facts, &self.dictionary)
        };
        self.facts.iter().zip(CHANNELS).flat_map(write).collect()
    }
}

pub(super) struct Global {
    /// The vocabulary, the constants of the rules and the terms of the facts. If one of them has
    /// several names, the driver is told them all.
    pub dictionary: Dictionary,
    pub closure: Closure,
    pub declarations: Tables,
    pub schema: Option<Tables>,
    /// Of each name, by id.
    pub hashes: Vec<u64>,
    /// Of each representative that has several names.
    pub class_hashes: HashMap<TermId, u64>,
}

impl Global {
    pub fn new(job: &Job, blocks: &[Block]) -> Result<Self, Failure> {
        let mut dictionary = Dictionary::default();
        let program = job.program(&mut dictionary)?;
        let mut read = |channel| read_all(blocks, channel, &mut dictionary);
        let declarations = triples(&read(Channel::Declarations)?);
        let schema = triples(&read(Channel::Schema)?);
        let is_triple = |fact: &Fact| fact.layer == Layer::GRAPH;
        let (others, of_helpers): (Vec<_>, Vec<_>) =
            read(Channel::Global)?.into_iter().partition(is_triple);
        dictionary.share();

        let asserted = Tables::of([&declarations[..], &schema, &triples(&others)]);
        let mut closure = Closure::compute(program, &dictionary, &asserted, Settings::default())?;
        let canonical = |fact| closure.equality().canonical_fact(fact);
        let of_helpers = of_helpers.into_iter().map(canonical).collect();
        closure.add(of_helpers, &dictionary)?;

        let terms = (0..dictionary.len() as u32).map(TermId);
        let hashes: Vec<u64> = terms.map(|term| hash_of_name(term, &dictionary)).collect();
        let with_hash = |class| {
            let names = closure.equality().names(class);
            Some((class, names.map(|name| hashes[name.index()]).min()?))
        };
        Ok(Self {
            class_hashes: closure.equality().merged().filter_map(with_hash).collect(),
            hashes,
            declarations: Tables::of([&declarations[..]]),
            schema: (!schema.is_empty()).then(|| Tables::of([&schema[..]])),
            dictionary,
            closure,
        })
    }

    /// Whether a user's rule has an expression.
    pub fn computes(&self) -> bool {
        !self.closure.program().extended.is_empty()
    }

    pub fn has_term(&self, term: TermId) -> bool {
        term.index() < self.dictionary.len()
    }

    pub fn find(&self, term: TermId) -> TermId {
        self.closure.equality().find(term)
    }

    /// Whether the facts of a predicate's representative are equalities, which rewriting applies.
    pub fn equates(&self, layer: Layer, predicate: TermId) -> bool {
        predicate != TermId::NONE
            && self.closure.facts().relation(layer, predicate) == Relation::Reflexive
    }

    /// How many names do not represent their class.
    pub fn merges(&self) -> u64 {
        let size = |&class| u64::from(self.closure.equality().size(class));
        self.class_hashes.keys().map(|class| size(class) - 1).sum()
    }
}
