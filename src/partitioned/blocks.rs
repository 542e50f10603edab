//! The bytes that pass between tasks.
//!
//! A block has the spellings of some terms, each once, and then facts in their numbers, all under
//! Zstandard. Any term may stand in any position, and a fact may be a helper's: exchanging only legal
//! RDF would lose inferences.

use foldhash::HashMap;

use super::Failure;
use crate::Limit;
use crate::graph::{Dictionary, TermHash, TermId, Triple};
use crate::rules::{Fact, Layer};

/// The address of a block that is for the driver.
pub const DRIVER: u32 = i32::MAX as u32;

/// A block ends with the fact that takes it past this, before compression.
const BYTES_IN_A_BLOCK: usize = 1 << 20;
const COMPRESSION_LEVEL: i32 = 1;

/// A term is written as this the first time, which compresses better than its number.
const NEXT_TERM: u64 = 0;
/// The ids that are no terms have the first numbers, from 1 on.
const MARKERS: [TermId; 2] = [TermId::NONE, KEY];
/// In a route, the position of the term whose owner gets the fact.
pub(super) const KEY: TermId = TermId(u32::MAX - 1);

/// Bytes from one task for another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Block {
    /// What kind of rows it has.
    pub channel: u8,
    /// A partition, or the [`DRIVER`].
    pub to: u32,
    /// They say which partition they are from.
    pub bytes: Vec<u8>,
}

/// What the rows of a block are. `_` stands for [`TermId::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Channel {
    /// No facts, but the JSON of orders or of a report.
    Text,

    // Between the tasks and the driver.
    Global,
    /// The asserted triples that say what is noise.
    Declarations,
    /// The triples of the inputs that were read as a schema.
    Schema,
    /// The links of a task that has few.
    FewLinks,
    /// The pattern of the facts of one route and key, where they are too many to send.
    HeavySubjects,
    HeavyObjects,
    Plan,
    /// `class _ _` for each class that everything is in.
    Universal,

    // The rounds.
    /// The asserted triples, as they were spelled.
    Stated,
    /// The facts that have been routed to a partition or by it.
    Mail,
    /// Patterns whose facts the sender wants.
    Requests,
    Fetched,
    /// Enough facts of the transitive relations to imply the others.
    Edges,
    /// [`computed`] rows, for the literals that the rules of the last round have computed.
    Computed,

    // Equality.
    /// `name _ other`, for terms that were found to be equal.
    Links,
    /// `name _ least`: the least name that the sender knows to be equal.
    Proposals,
    /// `name _ representative`, at the owner of the name.
    Names,
    /// The same, where the name is used.
    Aliases,
    /// `term _ _`: the sender wants to know about it.
    Questions,

    // The finish.
    /// `name _ representative`, where the representative is owned or used.
    Synonyms,
    /// What tells how a value is spelled: stated triples without their subject or predicate, and
    /// [`computed`] rows.
    Uses,
    /// Facts that are still to be expanded under the names of their predicate and object.
    Wide,
    /// Memberships in representatives, to be counted.
    Members,
    /// The triples of the closure that may be listed, and the stated ones that are.
    Candidates,
    Asserted,
    /// Stated triples that bear on the candidates, and are listed elsewhere.
    Witnesses,
}

impl Block {
    pub(super) fn of_text(to: u32, text: String) -> Self {
        Self {
            channel: Channel::Text as u8,
            to,
            bytes: text.into_bytes(),
        }
    }

    pub(super) fn is(&self, channel: Channel) -> bool {
        self.channel == channel as u8
    }

    /// The sender and the facts, whose terms are added to the dictionary.
    pub(super) fn read(&self, dictionary: &mut Dictionary) -> Result<(u32, Vec<Fact>), Failure> {
        let bytes = zstd::decode_all(&self.bytes[..]).map_err(|_| Failure::Damaged)?;
        let mut input = Input(&bytes);
        let from = input.number()? as u32;
        let terms = intern_all(&input.spellings()?, dictionary)?;
        let (mut facts, mut last_new) = (Vec::new(), MARKERS.len());
        while !input.0.is_empty() {
            let layer = Layer(input.number()? as u16);
            let mut triple = [TermId::NONE; 3];
            for term in &mut triple {
                let number = match input.number()? {
                    NEXT_TERM => {
                        last_new += 1;
                        last_new
                    }
                    number => number as usize,
                };
                *term = *terms.get(number - 1).ok_or(Failure::Damaged)?;
            }
            facts.push(Fact { layer, triple });
        }
        Ok((from, facts))
    }
}

/// The ids in the order of their numbers. Look-ups miss the cache, so a few at a time are prepared
/// together.
fn intern_all(spellings: &[&str], dictionary: &mut Dictionary) -> Result<Vec<TermId>, Limit> {
    let (mut terms, mut hashes) = (MARKERS.to_vec(), Vec::new());
    for few in spellings.chunks(Dictionary::WARM) {
        hashes.clear();
        hashes.extend(few.iter().map(|it| TermHash::of(it.as_bytes())));
        dictionary.warm(&hashes);
        for (&hash, spelling) in hashes.iter().zip(few) {
            terms.push(dictionary.intern_hashed(hash, spelling)?);
        }
    }
    Ok(terms)
}

/// The facts of all the blocks of a channel.
pub(super) fn read_all(
    blocks: &[Block],
    channel: Channel,
    dictionary: &mut Dictionary,
) -> Result<Vec<Fact>, Failure> {
    let mut facts = Vec::new();
    for block in blocks.iter().filter(|block| block.is(channel)) {
        facts.extend(block.read(dictionary)?.1);
    }
    Ok(facts)
}

/// Where the blocks of some facts come from and go to.
#[derive(Clone, Copy)]
pub(super) struct Envelope {
    pub channel: Channel,
    pub from: u32,
    pub to: u32,
}

impl Envelope {
    /// Between the driver and the tasks, where no one asks who sent it.
    pub fn of_driver(channel: Channel) -> Self {
        Self {
            channel,
            from: DRIVER,
            to: DRIVER,
        }
    }

    /// Blocks that have the facts in their order.
    pub fn write(self, mut facts: &[Fact], dictionary: &Dictionary) -> Vec<Block> {
        let mut blocks = Vec::new();
        while !facts.is_empty() {
            let mut numbers: HashMap<TermId, u64> = MARKERS.into_iter().zip(1..).collect();
            let (mut lengths, mut text, mut rows) = (Vec::new(), Vec::new(), Vec::new());
            while text.len() + rows.len() < BYTES_IN_A_BLOCK
                && let Some(fact) = facts.split_off_first()
            {
                put_number(fact.layer.0.into(), &mut rows);
                for term in fact.triple {
                    let next = numbers.len() as u64 + 1;
                    let number = *numbers.entry(term).or_insert(next);
                    if number == next {
                        let spelling = dictionary.bytes(term);
                        put_number(spelling.len() as u64, &mut lengths);
                        text.extend_from_slice(spelling);
                        put_number(NEXT_TERM, &mut rows);
                    } else {
                        put_number(number, &mut rows);
                    }
                }
            }
            let mut bytes = Vec::new();
            put_number(self.from.into(), &mut bytes);
            put_bytes(&lengths, &mut bytes);
            put_bytes(&text, &mut bytes);
            bytes.append(&mut rows);
            let bytes = zstd::bulk::compress(&bytes, COMPRESSION_LEVEL);
            blocks.push(Block {
                channel: self.channel as u8,
                to: self.to,
                bytes: bytes.expect("compressing into memory cannot fail"),
            });
        }
        blocks
    }
}

/// Several blocks as one string of bytes, without their addresses.
pub(super) fn bundle<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for block in blocks {
        put_number(block.channel.into(), &mut bytes);
        put_bytes(&block.bytes, &mut bytes);
    }
    bytes
}

pub(super) fn unbundle(bytes: &[u8]) -> Result<Vec<Block>, Failure> {
    let (mut input, mut blocks) = (Input(bytes), Vec::new());
    while !input.0.is_empty() {
        blocks.push(Block {
            channel: input.number()? as u8,
            to: DRIVER,
            bytes: input.bytes()?.to_vec(),
        });
    }
    Ok(blocks)
}

/// The row `term _ _`.
pub(super) fn single(term: TermId) -> Fact {
    link(term, TermId::NONE)
}

/// The row `first _ second`.
pub(super) fn link(first: TermId, second: TermId) -> Fact {
    Fact::graph([first, TermId::NONE, second])
}

/// The row that says that a rule has computed this spelling.
pub(super) fn computed(spelling: TermId) -> Fact {
    Fact::graph([TermId::NONE, KEY, spelling])
}

pub(super) fn triples(facts: &[Fact]) -> Vec<Triple> {
    facts.iter().map(|fact| fact.triple).collect()
}

/// Seven bits to a byte, the lowest first.
fn put_number(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_bytes(more: &[u8], bytes: &mut Vec<u8>) {
    put_number(more.len() as u64, bytes);
    bytes.extend_from_slice(more);
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn number(&mut self) -> Result<u64, Failure> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let Some(&byte) = self.0.split_off_first() else {
                break;
            };
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Failure::Damaged)
    }

    fn bytes(&mut self) -> Result<&'a [u8], Failure> {
        let length = self.number()? as usize;
        self.0.split_off(..length).ok_or(Failure::Damaged)
    }

    /// Their lengths come first, and then their text.
    fn spellings(&mut self) -> Result<Vec<&'a str>, Failure> {
        let (mut lengths, text) = (Input(self.bytes()?), self.bytes()?);
        let mut text = simdutf8::basic::from_utf8(text).map_err(|_| Failure::Damaged)?;
        let mut spellings = Vec::new();
        while !lengths.0.is_empty() {
            let parts = text.split_at_checked(lengths.number()? as usize);
            let (spelling, rest) = parts.ok_or(Failure::Damaged)?;
            spellings.push(spelling);
            text = rest;
        }
        Ok(spellings)
    }
}
