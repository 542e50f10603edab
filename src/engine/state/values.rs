//! What the engine knows of the dictionary's terms: which are literals, in which datatypes, and
//! which spell the same value.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use foldhash::fast::FixedState;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::scales::Scales;
use super::spellings::FirstSpellings;
use crate::datatypes::{self, Datatype, Parsed, TEMPORAL_BIT, Temporal, TooLong, Value};
use crate::engine::Map;
use crate::graph::{Dictionary, TermId, TermKind, bitmap_of, vocab};
use crate::rules::TermClass;

/// New terms are surveyed in about this many tasks, but within the two bounds below.
const TASKS: u32 = 8;
const FEWEST_TERMS_IN_A_TASK: u32 = 1 << 10;
const MOST_TERMS_IN_A_TASK: u32 = 1 << 14;

/// The first spelling of a data value, and another one.
pub(crate) type Respelling = (TermId, TermId);

#[derive(Clone)]
pub(crate) struct Values {
    /// The datatypes whose literals have values, as a mask; the literals of all others are opaque.
    recognised: u64,
    /// The recognised datatypes with their IRIs.
    pub(in crate::engine) datatypes: Vec<(TermId, Datatype)>,
    classes: [RoaringBitmap; TermClass::ALL.len()],
    /// The well-typed literals, grouped by the mask of the datatypes that hold their values.
    groups: Map<u64, RoaringBitmap>,
    /// Of each value whose first spelling has a datatype. A plain literal needs no entry, as the
    /// dictionary finds it by its text.
    first_spellings: FirstSpellings,
    /// Made when first asked for, and again after new terms.
    scales: OnceLock<Arc<Scales>>,
    /// How many of the dictionary's terms have been looked at.
    seen: u32,
    /// The literals of recognised datatypes that have no value because they are past a limit.
    pub(super) too_long: Vec<(TermId, TooLong)>,
}

/// What one task found among its terms.
#[derive(Default)]
struct Survey {
    classes: [Vec<u32>; TermClass::ALL.len()],
    groups: Map<u64, Vec<u32>>,
    typed: Vec<TypedLiteral>,
    /// Plain literals whose value already had a first spelling, such as `"a"^^xsd:token`.
    respellings: Vec<Respelling>,
    too_long: Vec<(TermId, TooLong)>,
}

/// The classes and groups of a [`Survey`], made into bitmaps while still on its thread.
struct Sets {
    classes: [RoaringBitmap; TermClass::ALL.len()],
    groups: Vec<(u64, RoaringBitmap)>,
}

impl Survey {
    fn with_sets(mut self) -> (Self, Sets) {
        let set = |ids: Vec<u32>| bitmap_of(ids.iter().copied());
        let groups = self.groups.drain().map(|(mask, ids)| (mask, set(ids)));
        let sets = Sets {
            groups: groups.collect(),
            classes: std::mem::take(&mut self.classes).map(set),
        };
        (self, sets)
    }
}

struct TypedLiteral {
    term: TermId,
    hash: u64,
    /// The plain literal of the same value, if the dictionary has one.
    plain: Option<TermId>,
}

impl Values {
    pub(in crate::engine) fn new(recognised: u64, dictionary: &Dictionary) -> Self {
        let with_id = |datatype: Datatype| {
            let id = dictionary.find_spelling(&format!("<{}>", datatype.iri()))?;
            Some((id, datatype))
        };
        let datatypes: Vec<(TermId, Datatype)> = Datatype::ALL
            .into_iter()
            .filter(|datatype| recognised & datatype.bit() != 0)
            .filter_map(with_id)
            .collect();
        let mut classes: [RoaringBitmap; TermClass::ALL.len()] = Default::default();
        classes[TermClass::Datatype as usize] = datatypes.iter().map(|(id, _)| id.0).collect();
        Self {
            recognised,
            datatypes,
            classes,
            groups: Map::default(),
            first_spellings: FirstSpellings::default(),
            scales: OnceLock::new(),
            seen: 0,
            too_long: Vec::new(),
        }
    }

    /// What a term denotes; `None` if it is not a literal.
    pub fn parse(&self, term: TermId, dictionary: &Dictionary) -> Option<Parsed> {
        let literal = dictionary.literal(term)?;
        Some(if self.recognises(literal.datatype) {
            datatypes::parse_with_temporal(&literal.lexical, literal.datatype, literal.language)
        } else {
            Parsed::Opaque
        })
    }

    fn recognises(&self, iri: &str) -> bool {
        let temporal = || Temporal::from_iri(iri).map(|_| TEMPORAL_BIT);
        let bit = Datatype::from_iri(iri).map(Datatype::bit).or_else(temporal);
        bit.is_some_and(|bit| self.recognised & bit != 0)
    }

    fn value(&self, term: TermId, dictionary: &Dictionary) -> Option<Value> {
        match self.parse(term, dictionary)? {
            Parsed::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The dictionary's terms of this kind.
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
            .filter(move |(mask, _)| wanted(**mask))
            .map(|(_, literals)| literals)
    }

    /// The literals of the datatypes that take bounds, in groups.
    pub(super) fn with_order(&self) -> impl Iterator<Item = &RoaringBitmap> {
        use Datatype::{DateTime, Double, Float, Real};
        let ordered = Real.bit() | Float.bit() | Double.bit() | DateTime.bit();
        self.literals_in(move |mask| mask & ordered != 0)
    }

    /// The same literals, in order.
    pub(super) fn scales(&self, dictionary: &Dictionary) -> &Scales {
        self.scales.get_or_init(|| {
            let literals = self.with_order().flatten().map(TermId);
            let with_value = |literal| Some((literal, self.value(literal, dictionary)?));
            Arc::new(Scales::of(literals.filter_map(with_value)))
        })
    }

    /// A literal of the dictionary that has this value.
    pub fn find(&self, value: &Value, dictionary: &Dictionary) -> Option<TermId> {
        self.typed_spelling(value, dictionary)
            .or_else(|| plain_spelling(value, dictionary))
    }

    /// The value's first spelling, if that has a datatype.
    fn typed_spelling(&self, value: &Value, dictionary: &Dictionary) -> Option<TermId> {
        let has_it = |term| self.value(term, dictionary).as_ref() == Some(value);
        self.first_spellings.find(hash_of(value), has_it)
    }

    /// Whether the dictionary has terms that have not been looked at.
    pub(in crate::engine) fn is_behind(&self, dictionary: &Dictionary) -> bool {
        (self.seen as usize) < dictionary.len()
    }

    /// Looks at the terms that the dictionary has gained, and returns those that respell a value.
    pub(in crate::engine) fn catch_up(&mut self, dictionary: &Dictionary) -> Vec<Respelling> {
        self.scales.take();
        let (from, to) = (self.seen, dictionary.len() as u32);
        let step = ((to - from) / TASKS).clamp(FEWEST_TERMS_IN_A_TASK, MOST_TERMS_IN_A_TASK);
        let starts: Vec<u32> = (from..to).step_by(step as usize).collect();
        let surveys: Vec<(Survey, Sets)> = starts
            .par_iter()
            .map(|&start| self.survey(start..to.min(start.saturating_add(step)), dictionary))
            .map(Survey::with_sets)
            .collect();
        self.seen = to;

        let mut respellings = Vec::new();
        for (survey, sets) in surveys {
            for (class, members) in self.classes.iter_mut().zip(sets.classes) {
                *class |= members;
            }
            for (mask, members) in sets.groups {
                *self.groups.entry(mask).or_default() |= members;
            }
            respellings.extend(survey.respellings);
            self.too_long.extend(survey.too_long);
            for literal in survey.typed {
                if let Some(first) = self.register(&literal, dictionary) {
                    respellings.push((first, literal.term));
                }
            }
        }
        self.first_spellings.share();
        respellings
    }

    /// The first spelling of the literal's value. If there is none, the literal becomes it.
    fn register(&mut self, literal: &TypedLiteral, dictionary: &Dictionary) -> Option<TermId> {
        let TypedLiteral { term, hash, plain } = *literal;
        let is_alike = |other| self.value(other, dictionary) == self.value(term, dictionary);
        let first = self.first_spellings.find(hash, is_alike).or(plain);
        if first.is_none() {
            self.first_spellings.insert(hash, term);
        }
        first
    }

    fn survey(&self, ids: Range<u32>, dictionary: &Dictionary) -> Survey {
        let mut survey = Survey::default();
        for term in ids.map(TermId) {
            let spelling = dictionary.spelling(term);
            let class = if TermKind::of(spelling) == TermKind::Literal {
                self.survey_literal(term, dictionary, &mut survey);
                TermClass::Literal
            } else if is_membership_property(spelling) {
                TermClass::MembershipProperty
            } else if dictionary
                .iri(term)
                .is_some_and(|iri| !vocab::is_reserved(iri))
            {
                TermClass::Named
            } else {
                continue;
            };
            survey.classes[class as usize].push(term.0);
        }
        survey
    }

    fn survey_literal(&self, term: TermId, dictionary: &Dictionary, survey: &mut Survey) {
        if let Some(mask) = self.datatypes_of_plain(term, dictionary) {
            survey.groups.entry(mask).or_default().push(term.0);
            // In the first survey there is no typed spelling yet, and the strings are not parsed.
            if !self.first_spellings.is_empty()
                && let Some(value) = self.value(term, dictionary)
                && let Some(first) = self.typed_spelling(&value, dictionary)
            {
                survey.respellings.push((first, term));
            }
            return;
        }
        match self.parse(term, dictionary) {
            Some(Parsed::Value(value)) => {
                let group = survey.groups.entry(value.datatypes()).or_default();
                group.push(term.0);
                survey.typed.push(TypedLiteral {
                    term,
                    hash: hash_of(&value),
                    plain: plain_spelling(&value, dictionary).filter(|&plain| plain != term),
                });
            }
            Some(Parsed::IllTyped) => survey.classes[TermClass::IllTyped as usize].push(term.0),
            _ => {
                let literal = dictionary.literal(term);
                if literal.is_some_and(|literal| self.recognises(literal.datatype)) {
                    survey
                        .too_long
                        .extend(too_long(term, dictionary).map(|limit| (term, limit)));
                }
            }
        }
    }

    /// The mask of the datatypes that hold a well-typed literal which is spelled without one. Most
    /// literals are such, and this spares them the making of a [`Value`].
    fn datatypes_of_plain(&self, term: TermId, dictionary: &Dictionary) -> Option<u64> {
        if dictionary.spelling(term).ends_with('>') {
            return None;
        }
        let literal = dictionary
            .literal(term)
            .filter(|parts| parts.directed.is_none())?;
        let mask = datatypes::datatypes_of_string(&literal.lexical, literal.language.is_some());
        let own = match literal.language {
            Some(_) => Datatype::LangString,
            None => Datatype::String,
        };
        (mask & own.bit() & self.recognised != 0).then_some(mask)
    }
}

/// The limit that a literal is past, if any.
pub(super) fn too_long(term: TermId, dictionary: &Dictionary) -> Option<TooLong> {
    let literal = dictionary.literal(term)?;
    datatypes::too_long(&literal.lexical, literal.datatype)
}

fn hash_of(value: &Value) -> u64 {
    FixedState::default().hash_one(value)
}

/// Whether a term is one of `rdf:_1`, `rdf:_2` and so on.
fn is_membership_property(spelling: &str) -> bool {
    spelling
        .strip_prefix("<http://www.w3.org/1999/02/22-rdf-syntax-ns#_")
        .and_then(|rest| rest.strip_suffix('>'))
        .is_some_and(|number| {
            number.starts_with(|first| first != '0')
                && number.bytes().all(|byte| byte.is_ascii_digit())
        })
}

/// The literal without a datatype that has this value, if the dictionary has one.
fn plain_spelling(value: &Value, dictionary: &Dictionary) -> Option<TermId> {
    let (text, language) = value.as_string()?;
    let tagged = |tag| oxrdf::LiteralRef::new_language_tagged_literal_unchecked(text, tag);
    dictionary.find(language.map_or(text.into(), tagged).into())
}
