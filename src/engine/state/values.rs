//! What the engine knows of the dictionary's terms before it starts: which are literals, in which datatypes, and which
//! spell the same value.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::unread::{Cause, Unread};
use crate::datatypes::{self, Datatype, Parsed, Value};
use crate::engine::Map;
use crate::graph::{Dictionary, TermId, TermKind, bitmap_of, vocab};
use crate::rules::TermClass;

pub(crate) struct Values {
    /// The datatypes whose literals have values, as a mask; the literals of all others are opaque.
    recognised: u64,
    /// The recognised datatypes with their IRIs.
    pub(in crate::engine) datatypes: Vec<(TermId, Datatype)>,
    classes: [RoaringBitmap; TermClass::ALL.len()],
    /// The well-typed literals, grouped by the mask of the datatypes that hold their values.
    groups: Map<u64, RoaringBitmap>,
    /// A hash of each typed value, with its first spelling.
    first_spellings: hashbrown::HashTable<(u64, TermId)>,
    /// How many of the dictionary's terms have been looked at.
    seen: u32,
    pub(in crate::engine) unread: Unread,
}

/// What some terms add.
#[derive(Default)]
struct Survey {
    classes: [Vec<u32>; TermClass::ALL.len()],
    groups: Map<u64, Vec<u32>>,
    typed: Vec<(u64, TermId)>,
    /// Typed literals whose value is a string, with the plain literal of that string.
    strings: Vec<(TermId, TermId)>,
}

/// The terms that joined each [`TermClass`], and the pairs of a first spelling and another of the same value.
pub(crate) struct News {
    pub classes: [RoaringBitmap; TermClass::ALL.len()],
    pub spellings: Vec<(TermId, TermId)>,
}

impl Values {
    pub(in crate::engine) fn new(recognised: u64, dictionary: &Dictionary) -> Self {
        let known = Datatype::ALL
            .into_iter()
            .filter(|datatype| recognised & datatype.bit() != 0);
        let datatypes = known
            .filter_map(|d| Some((dictionary.find_spelling(&format!("<{}>", d.iri()))?, d)))
            .collect();
        let (classes, groups, first_spellings) = Default::default();
        Self {
            recognised,
            datatypes,
            classes,
            groups,
            first_spellings,
            seen: 0,
            unread: Unread::default(),
        }
    }

    /// What a term denotes; `None` if it is not a literal.
    pub fn parse(&self, term: TermId, dictionary: &Dictionary) -> Option<Parsed> {
        let literal = dictionary.literal(term)?;
        Some(match Datatype::from_iri(literal.datatype) {
            Some(datatype) if self.recognised & datatype.bit() != 0 => {
                datatypes::parse(&literal.lexical, literal.datatype, literal.language)
            }
            _ => Parsed::Opaque,
        })
    }

    pub fn class(&self, class: TermClass) -> &RoaringBitmap {
        &self.classes[class as usize]
    }

    /// The literals whose mask of datatypes is wanted, in groups.
    pub(in crate::engine) fn literals_in(
        &self,
        wanted: impl Fn(u64) -> bool,
    ) -> impl Iterator<Item = &RoaringBitmap> {
        self.groups
            .iter()
            .filter(move |group| wanted(*group.0))
            .map(|group| group.1)
    }

    /// A literal of the dictionary that has this value.
    pub fn find(&self, value: &Value, dictionary: &Dictionary) -> Option<TermId> {
        let hash = FixedState::default().hash_one(value);
        let has_it = |term| matches!(self.parse(term, dictionary), Some(Parsed::Value(own)) if own == *value);
        let typed = self
            .first_spellings
            .find(hash, |known| known.0 == hash && has_it(known.1));
        typed
            .map(|known| known.1)
            .or_else(|| plain_spelling(value, dictionary))
    }

    /// Looks at the terms that the dictionary has gained.
    pub(in crate::engine) fn catch_up(&mut self, dictionary: &Dictionary) -> News {
        let (from, to) = (self.seen, dictionary.len() as u32);
        let step = ((to - from) / 8).clamp(1 << 10, 1 << 14);
        let starts: Vec<u32> = (from..to).step_by(step as usize).collect();
        let survey =
            |&start: &u32| self.survey(start..to.min(start.saturating_add(step)), dictionary);
        let surveys: Vec<Survey> = starts.par_iter().map(survey).collect();
        self.seen = to;

        let mut news = News {
            classes: Default::default(),
            spellings: Vec::new(),
        };
        let datatypes = self.datatypes.iter().map(|datatype| datatype.0.0);
        news.classes[TermClass::Datatype as usize] = datatypes.filter(|&id| id >= from).collect();
        for survey in surveys {
            for (class, ids) in news.classes.iter_mut().zip(survey.classes) {
                *class |= bitmap_of(ids.iter().copied());
            }
            for (mask, ids) in survey.groups {
                *self.groups.entry(mask).or_default() |= bitmap_of(ids.iter().copied());
            }
            news.spellings.extend(
                survey
                    .strings
                    .into_iter()
                    .map(|(typed, plain)| (plain, typed)),
            );
            for (hash, literal) in survey.typed {
                let value = |term| match self.parse(term, dictionary) {
                    Some(Parsed::Value(value)) => Some(value),
                    _ => None,
                };
                match self.first_spellings.find(hash, |known| {
                    known.0 == hash && value(known.1) == value(literal)
                }) {
                    Some(&(_, first)) => news.spellings.push((first, literal)),
                    None => drop(self.first_spellings.insert_unique(
                        hash,
                        (hash, literal),
                        |known| known.0,
                    )),
                }
            }
        }
        self.classes
            .iter_mut()
            .zip(&news.classes)
            .for_each(|(class, new)| *class |= new);
        news
    }

    fn survey(&self, ids: Range<u32>, dictionary: &Dictionary) -> Survey {
        const MEMBERSHIP: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#_";
        let mut survey = Survey::default();
        for term in ids.map(TermId) {
            let spelling = dictionary.spelling(term);
            if TermKind::of(spelling) != TermKind::Literal {
                let number = spelling
                    .strip_prefix(MEMBERSHIP)
                    .and_then(|rest| rest.strip_suffix('>'));
                if number.is_some_and(|n| {
                    n.starts_with(|c| c != '0') && n.bytes().all(|byte| byte.is_ascii_digit())
                }) {
                    survey.classes[TermClass::MembershipProperty as usize].push(term.0);
                } else if dictionary
                    .iri(term)
                    .is_some_and(|iri| !vocab::is_reserved(iri))
                {
                    survey.classes[TermClass::Named as usize].push(term.0);
                }
                continue;
            }
            survey.classes[TermClass::Literal as usize].push(term.0);
            let plain = dictionary
                .literal(term)
                .filter(|parts| !spelling.ends_with('>') && parts.directed.is_none());
            let mask = plain.map(|plain| {
                datatypes::datatypes_of_string(&plain.lexical, plain.language.is_some())
            });
            let own = if spelling.ends_with('"') {
                Datatype::String
            } else {
                Datatype::LangString
            };
            if let Some(mask) = mask.filter(|mask| mask & own.bit() & self.recognised != 0) {
                survey.groups.entry(mask).or_default().push(term.0);
                continue;
            }
            match self.parse(term, dictionary) {
                Some(Parsed::Value(value)) => {
                    survey
                        .groups
                        .entry(value.datatypes())
                        .or_default()
                        .push(term.0);
                    match plain_spelling(&value, dictionary).filter(|&plain| plain != term) {
                        Some(plain) => survey.strings.push((term, plain)),
                        None => survey
                            .typed
                            .push((FixedState::default().hash_one(&value), term)),
                    }
                }
                Some(Parsed::IllTyped) => survey.classes[TermClass::IllTyped as usize].push(term.0),
                _ => {
                    let datatype = dictionary
                        .literal(term)
                        .and_then(|literal| Datatype::from_iri(literal.datatype));
                    if datatype.is_some_and(|datatype| self.recognised & datatype.bit() != 0) {
                        self.note_if_too_long(term, dictionary);
                    }
                }
            }
        }
        survey
    }

    pub(in crate::engine) fn note_if_too_long(&self, term: TermId, dictionary: &Dictionary) {
        let limit = dictionary
            .literal(term)
            .and_then(|literal| datatypes::too_long(&literal.lexical, literal.datatype));
        if let Some(limit) = limit {
            self.unread.note(term, Cause::Value(limit));
        }
    }
}

/// The literal without a datatype that has this value, if the dictionary has one.
fn plain_spelling(value: &Value, dictionary: &Dictionary) -> Option<TermId> {
    let (text, language) = value.as_string()?;
    let tagged = |tag| oxrdf::LiteralRef::new_language_tagged_literal_unchecked(text, tag);
    dictionary.find(language.map_or(text.into(), tagged).into())
}
