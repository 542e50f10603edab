//! The work of one partition in one step: what it was sent, and what it sends.

use std::collections::BTreeMap;

use super::blocks::{Block, Channel, DRIVER, Envelope};
use super::global::Global;
use super::orders::{Figure, Flags, Report};
use super::terms::Terms;
use super::{Failure, Job};
use crate::graph::{Dictionary, TermId};
use crate::rules::Fact;

pub(super) struct Task<'a> {
    pub job: &'a Job,
    pub flags: Flags,
    pub partition: u32,
    pub terms: Terms<'a>,
    pub inbox: Inbox,
    pub outbox: Outbox,
}

impl<'a> Task<'a> {
    pub fn new(
        job: &'a Job,
        flags: Flags,
        partition: u32,
        global: &'a Global,
        blocks: impl IntoIterator<Item = Block>,
    ) -> Result<Self, Failure> {
        let mut dictionary = global.dictionary.clone();
        let (mut inbox, mut outbox) = (Inbox::default(), Outbox::from(partition));
        for block in blocks {
            let (from, facts) = block.read(&mut dictionary)?;
            if block.to != DRIVER {
                outbox.report[Figure::Rows] += facts.len() as u64;
            }
            let of_channel = inbox.0.entry(block.channel).or_default();
            of_channel.entry(from).or_default().extend(facts);
        }
        let mut terms = Terms::new(global, dictionary, job.partitions);
        let aliases = inbox.take(Channel::Aliases).into_iter();
        terms.aliases = aliases.map(|it| (it.triple[0], it.triple[2])).collect();
        Ok(Self {
            job,
            flags,
            partition,
            terms,
            inbox,
            outbox,
        })
    }

    /// The facts of a channel in representatives, sorted and distinct.
    pub fn take_canonical(&mut self, channel: Channel) -> Vec<Fact> {
        self.terms.all_canonical(self.inbox.take(channel))
    }

    /// The terms of the facts of some channels, as they came, and each once.
    pub fn take_terms(&mut self, channels: &[Channel]) -> Vec<TermId> {
        let mut is_used = vec![false; self.terms.dictionary.len()];
        let facts = channels.iter().flat_map(|&it| self.inbox.take(it));
        for term in facts.flat_map(|fact| fact.triple) {
            if let Some(is_used) = is_used.get_mut(term.index()) {
                *is_used = true;
            }
        }
        let terms = (0..is_used.len() as u32).map(TermId);
        terms.filter(|term| is_used[term.index()]).collect()
    }

    pub fn partitions(&self) -> u32 {
        self.job.partitions.get()
    }

    pub fn into_blocks(self) -> Vec<Block> {
        self.outbox.finish(&self.terms.dictionary)
    }
}

/// By channel, and then by sender.
#[derive(Default)]
pub(super) struct Inbox(BTreeMap<u8, BTreeMap<u32, Vec<Fact>>>);

impl Inbox {
    pub fn take_by_sender(&mut self, channel: Channel) -> BTreeMap<u32, Vec<Fact>> {
        self.0.remove(&(channel as u8)).unwrap_or_default()
    }

    pub fn iter(&self, channel: Channel) -> impl Iterator<Item = &Fact> {
        let by_sender = self.0.get(&(channel as u8)).into_iter();
        by_sender.flat_map(BTreeMap::values).flatten()
    }

    pub fn take(&mut self, channel: Channel) -> Vec<Fact> {
        let by_sender = self.take_by_sender(channel);
        by_sender.into_values().flatten().collect()
    }
}

pub(super) struct Outbox {
    from: u32,
    /// By channel, and then by address, with the driver first.
    facts: BTreeMap<Channel, Vec<Vec<Fact>>>,
    pub report: Report,
}

impl From<u32> for Outbox {
    fn from(from: u32) -> Self {
        Self {
            from,
            facts: BTreeMap::new(),
            report: Report::default(),
        }
    }
}

impl Outbox {
    pub fn send(&mut self, channel: Channel, to: u32, fact: Fact) {
        let by_address = self.facts.entry(channel).or_default();
        let place = if to == DRIVER { 0 } else { to as usize + 1 };
        if by_address.len() <= place {
            by_address.resize_with(place + 1, Vec::new);
        }
        by_address[place].push(fact);
    }

    /// Replaces each term of the facts that have been sent on a channel.
    pub fn respell(&mut self, channel: Channel, respelled: impl Fn(TermId) -> TermId) {
        for fact in self.facts.get_mut(&channel).into_iter().flatten().flatten() {
            fact.triple = fact.triple.map(&respelled);
        }
    }

    /// Takes out what has been sent so far, each row once.
    pub fn flush(&mut self, dictionary: &Dictionary) -> Vec<Block> {
        let (from, mut blocks) = (self.from, Vec::new());
        for (channel, by_address) in std::mem::take(&mut self.facts) {
            for (to, mut facts) in [DRIVER].into_iter().chain(0..).zip(by_address) {
                facts.sort_unstable();
                facts.dedup();
                self.report[Figure::Written] += facts.len() as u64;
                blocks.extend(Envelope { channel, from, to }.write(&facts, dictionary));
            }
        }
        let bytes: usize = blocks.iter().map(|block| block.bytes.len()).sum();
        self.report[Figure::Bytes] += bytes as u64;
        blocks
    }

    /// The rest, and the report.
    pub fn finish(mut self, dictionary: &Dictionary) -> Vec<Block> {
        let mut blocks = self.flush(dictionary);
        blocks.push(self.report.write());
        blocks
    }
}
