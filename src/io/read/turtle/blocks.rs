//! Long Turtle and TriG documents, [cut](super::cuts) into blocks that all threads parse.
//!
//! A block that may declare something is parsed before the next is cut. What cannot be cut, and the
//! end of the input, are left to the one parsing thread of [`documents`].

use std::io::Read;
use std::sync::{Arc, Mutex};

use oxiri::Iri;

use super::cuts::last_cut;
use crate::io::InputError;
use crate::io::read::blocks::{BACKLOG, Block, Merger};
use crate::io::read::documents::{self, Declared};
use crate::io::read::input::source::{count_lines, fill};
use crate::io::read::settings::Settings;
use crate::io::sequencer::{Sequencer, lock};

/// The bytes in a block.
pub(super) const BLOCK: usize = 1 << 16;
/// How many times that size a block may grow to, in search of a line that ends a statement.
const MOST_GROWTH: usize = 64;
/// Each block's parser is given every prefix, which with more than this would cost more than it
/// gains.
const MOST_PREFIXES: usize = 1_000;

pub(super) fn read(
    input: impl Read + Send,
    block_size: usize,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let scope = Arc::new(settings.clone());
    let cutter = Mutex::new(Cutter {
        input,
        block_size,
        rest: Vec::new(),
        scope,
        next: 0,
        state: State::Cutting,
    });
    let mut merge = |block: &mut Block| merger.merge(block);
    Sequencer::run(settings.workers, BACKLOG, &mut merge, |sequencer| {
        let mut spare = Some(Block::default());
        while let Some(mut block) = spare {
            let mut cutter = lock(&cutter);
            let (number, scope) = (cutter.next, cutter.scope.clone());
            let Some(cut) = cutter.cut().transpose() else {
                return;
            };
            // The lock is kept while a block is parsed whose declarations the next one needs.
            let held = matches!(cut, Ok((_, true))).then_some(cutter);
            let parsed = cut.and_then(|(text, _)| parse(&text, &scope, &mut block));
            if let (Some(mut cutter), Ok(declared)) = (held, &parsed) {
                cutter.declare(declared);
            }
            block.failure = parsed.err();
            spare = block.hand_in(number, sequencer);
        }
    })?;
    let Cutter {
        input,
        rest,
        scope,
        state,
        ..
    } = &mut *lock(&cutter);
    let unread = input.take(if *state == State::Ended { 0 } else { u64::MAX });
    documents::read_turtle(rest.as_slice().chain(unread), scope, merger)
}

#[derive(PartialEq, Eq)]
enum State {
    Cutting,
    GivenUp,
    Ended,
}

struct Cutter<R> {
    input: R,
    block_size: usize,
    /// What has been read beyond the last cut.
    rest: Vec<u8>,
    /// With the prefixes and the base that are in force there.
    scope: Arc<Settings>,
    next: usize,
    state: State,
}

impl<R: Read> Cutter<R> {
    /// The next block, and whether it may declare something.
    fn cut(&mut self) -> Result<Option<(Vec<u8>, bool)>, InputError> {
        while self.state == State::Cutting {
            let (filled, wanted) = (self.rest.len(), self.block_size.max(2 * self.rest.len()));
            if wanted > MOST_GROWTH * self.block_size || self.scope.prefixes.len() > MOST_PREFIXES {
                self.state = State::GivenUp;
                break;
            }
            self.rest.resize(wanted, 0);
            let read = fill(&mut self.input, &mut self.rest[filled..])
                .inspect_err(|_| self.state = State::Ended)?;
            self.rest.truncate(filled + read);
            if self.rest.len() < wanted {
                self.state = State::Ended;
            } else if let Some(cut) = last_cut(&self.rest) {
                let rest = self.rest.split_off(cut.length);
                self.next += 1;
                let text = std::mem::replace(&mut self.rest, rest);
                return Ok(Some((text, cut.declares)));
            }
        }
        Ok(None)
    }

    fn declare(&mut self, declared: &Declared) {
        let scope = Arc::make_mut(&mut self.scope);
        scope.prefixes = declared.prefixes.clone();
        scope.base = declared.base.clone().map(Iri::parse_unchecked);
    }
}

fn parse(text: &[u8], scope: &Settings, block: &mut Block) -> Result<Declared, InputError> {
    let lone_returns =
        memchr::memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n'));
    block.lines = count_lines(text) + lone_returns.count() as u64;
    let (mut parser, mut events) = (super::parser(text, scope)?, Vec::new());
    while parser.advance(&mut events)? {}
    for event in events {
        event.add_to(block, scope);
    }
    Ok(parser.declared())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::io::read::validation::account::Account;
    use crate::{Dataset, OnError, Syntax};

    const STATEMENTS: &[&str] = &[
        ":a :p :b , 1. :c :p 1.5 , .5e1 .",
        ":a :p [ :q ( 1 [] _:x ) ] ;\n  :r _:x.y .",
        ":a :p \"\"\"one .\n:b :p \"two\" .\n\\\"\"\" .\n@prefix : <urn:no:> .\n\"\"\" .",
        ":a :p '''it's .\n''' , '' , \"\" , '\\' .' , \"#<\"@base .",
        ":a :p :b # not yet .\n  , <#c'> . # \"",
        ":a\\. :p :it\\'s , :\\#b , :c\\.\n  .",
        "<a> <#p> <../b> .",
        ":g { :a :p :b .\n  :a :p '}' .\n}",
        "GRAPH _:x { [] :p <c> }\n{ }",
        ":base :prefix :database .",
        "@prefix : <urn:y:> .",
        "@prefix:<sub/>.",
        "PrEfIx : <urn:z:>",
        "@base <http://example.org/x/y> .",
        ":a :p 1.BASE<deeper/>",
        "[ :p 'é' ].base <urn:b:/>",
    ];

    /// The statements and prefixes, or the error with its place. Without a block size, one parser
    /// reads it all.
    fn outcome(text: &[u8], block_size: Option<usize>) -> Result<String, String> {
        let settings = Settings {
            base: Iri::parse("http://example.org/".into()).ok(),
            prefixes: vec![(String::new(), "urn:x:".into())],
            workers: 2,
            ..Settings::new(Syntax::TriG)
        };
        let mut dataset = Dataset {
            sources: vec!["text".into()],
            ..Dataset::default()
        };
        let account = Account::new("text", OnError::Fail, None);
        let mut merger = Merger::new(&mut dataset, account, &settings);
        let declared = match block_size {
            Some(size) => read(text, size, &settings, &mut merger),
            None => documents::read_turtle(text, &settings, &mut merger),
        };
        let prefixes = declared.map_err(|error| error.to_string())?.prefixes;
        Ok(format!(
            "{prefixes:?} {:?}",
            dataset.quads().collect::<Vec<_>>()
        ))
    }

    #[test]
    fn blocks_read_as_the_whole_does_whatever_is_mutated() {
        let (mut accepted, mut refused) = (0, 0);
        for seed in 0..3_000 {
            let random = &mut Rng::with_seed(seed);
            let mut text = Vec::new();
            for _ in 0..random.usize(1..30) {
                text.extend(random.choice(STATEMENTS).unwrap().bytes());
                text.extend(
                    random
                        .choice(["\n", "\n", "\r\n", "\r", " \n\n"])
                        .unwrap()
                        .bytes(),
                );
            }
            for _ in 0..seed % 3 {
                let at = random.usize(..text.len());
                let new = random
                    .choice(*b".\n\"'#<>\\@ [;{}\xFF")
                    .filter(|_| random.bool());
                text.splice(at..at + random.usize(..2), new);
            }
            let whole = outcome(&text, None);
            assert!(
                seed % 3 > 0 || whole.is_ok(),
                "{whole:?} for {}",
                text.escape_ascii()
            );
            assert_eq!(
                outcome(&text, Some(random.usize(1..60))),
                whole,
                "{}",
                text.escape_ascii()
            );
            *(if whole.is_ok() {
                &mut accepted
            } else {
                &mut refused
            }) += 1;
        }
        assert!(
            accepted > 1_000 && refused > 500,
            "{accepted} accepted, {refused} refused"
        );
    }

    #[test]
    fn a_cut_follows_each_dot_or_graph_that_ends_a_line() {
        for statement in STATEMENTS
            .iter()
            .filter(|statement| statement.ends_with(['.', '"', '}']))
        {
            let cut = last_cut(format!("{statement}\n:next :p '.\n").as_bytes()).unwrap();
            assert_eq!(
                (cut.length, cut.declares),
                (
                    statement.len() + 1,
                    statement.contains("@base") || statement.starts_with('@')
                )
            );
        }
    }
}
