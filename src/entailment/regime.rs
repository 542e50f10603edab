//! What the closure for a question is made from, so that matching in it is as complete as it can
//! be.

use std::collections::HashSet;

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, NamedNodeRef};

use crate::datatypes::{self, Datatype, Parsed, TEMPORAL_BIT, Temporal, XSD};
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, TermKind, Triple};
use crate::listing::Options;
use crate::prover::{Goal, Logic};
use crate::rules::{Asserted, LITERAL_FILES, Program, RDF_FILES};
use crate::{Error, Limit, Ruleset, Semantics};

/// Between them, these have a value in each set that the datatypes of the map cut out.
const SAMPLES: &str = "0|1|128|256|32768|65536|2147483648|4294967296|9223372036854775808|18446744073709551616|-1|-129|\
    -32769|-2147483649|-9223372036854775809|0.5|1/3||\t| |a:b|a_b|a|a@|2000-01-01T00:00:00|2000-01-01T00:00:00Z";

/// The rules and datatypes of a question.
#[derive(Clone, Copy)]
pub(super) struct Regime {
    pub logic: Logic,
    pub datatypes: u64,
    /// Whether the rules are the reasoner's own, which no semantics is known to make complete.
    pub is_custom: bool,
    /// Whether the user's rules are added to those of the semantics.
    pub has_users_rules: bool,
    /// Whether a closure may go without the transitivity of hierarchies that are too deep for it.
    pub may_leave_hierarchies_open: bool,
}

/// What is true of any graph, and must be said before the rules can find a goal.
#[derive(Default)]
pub(super) struct Seeds {
    /// They make the goals' terms, and some sample values, a part of the graph.
    pub triples: Vec<Triple>,
    /// The terms that the built-in helpers must know of, though no triple may have them.
    pub terms: Vec<TermId>,
}

impl Regime {
    /// `chosen` is the mask of the datatypes that the user named, if any.
    pub fn of(semantics: Semantics, chosen: Option<u64>) -> Self {
        let strings = Datatype::String.bit() | Datatype::LangString.bit();
        // RDF asks of a datatype that it have literals, and owl:real has none.
        let for_rdf = (chosen.unwrap_or(!TEMPORAL_BIT) | strings) & !Datatype::Real.bit();
        let (logic, datatypes) = match semantics {
            Semantics::Simple => (Logic::Simple, chosen.unwrap_or(0)),
            Semantics::Rdf => (Logic::Rdf, for_rdf),
            Semantics::Rdfs => (Logic::Rdfs, for_rdf),
            Semantics::RdfBased | Semantics::Direct => (Logic::Owl, u64::MAX),
        };
        Self {
            logic,
            datatypes,
            is_custom: false,
            has_users_rules: false,
            may_leave_hierarchies_open: false,
        }
    }

    /// Says which kinds of term in the dictionary have a meaning in RDF 1.2 that these rules do not
    /// give them. Simple entailment without datatypes asks for none.
    pub fn opaque_terms(self, dictionary: &Dictionary) -> Vec<String> {
        let has = |test: &dyn Fn(TermId) -> bool| {
            cfg!(feature = "rdf-12")
                && (self.logic != Logic::Simple || self.datatypes != 0)
                && (0..dictionary.len() as u32).map(TermId).any(test)
        };
        let is_directed = |term| {
            dictionary
                .literal(term)
                .is_some_and(|literal| literal.directed.is_some())
        };
        let triple_terms = has(&|term| dictionary.kind(term) == TermKind::TripleTerm);
        let doubts = [
            triple_terms.then_some("reasoning does not look inside a triple term"),
            has(&is_directed).then_some("a string with a base direction is opaque"),
        ];
        doubts.into_iter().flatten().map(String::from).collect()
    }

    /// Names the temporal datatypes that the input has as terms. Their literals have values, but as
    /// classes they are unknown.
    pub fn unread_datatypes(self, dictionary: &Dictionary) -> Option<String> {
        let is_term = |name: &&str| {
            dictionary
                .find_spelling(&format!("<{XSD}{name}>"))
                .is_some()
        };
        let names = Temporal::ALL.into_iter().map(|(name, _)| name);
        let names: Vec<&str> = names.filter(is_term).collect();
        (self.logic == Logic::Owl && !names.is_empty()).then(|| {
            format!(
                "ranges and facets of xsd:{} are evaluated only under the Direct Semantics",
                names.join(", xsd:")
            )
        })
    }

    /// The rules with which a reasoner materialises.
    pub fn custom(options: &Options) -> Self {
        let logic = if options.has_full_rules() {
            Logic::Owl
        } else {
            Logic::Simple
        };
        Self {
            logic,
            datatypes: u64::MAX,
            is_custom: true,
            has_users_rules: false,
            may_leave_hierarchies_open: false,
        }
    }

    /// Whether a closure under these options has exactly this regime's rules and datatypes.
    pub fn has_rules_of(self, options: &Options) -> bool {
        let has_same_users_rules = self.has_users_rules || options.rules.is_empty();
        self.is_custom
            || (self.logic == Logic::Owl && options.has_full_rules() && has_same_users_rules)
    }

    /// Whether the closure and the prover together find all that follows, unless they have doubts.
    pub fn is_decided(self) -> bool {
        self.logic != Logic::Owl && !self.is_custom && !self.has_users_rules
    }

    /// Whether the rules of RDFS or OWL 2, and no others, read the hierarchies.
    pub fn has_only_standard_hierarchies(self) -> bool {
        matches!(self.logic, Logic::Rdfs | Logic::Owl) && !self.is_custom && !self.has_users_rules
    }

    pub fn program(
        self,
        options: &Options,
        asserted: Asserted<'_>,
        dictionary: &mut Dictionary,
    ) -> Result<Program, Error> {
        let mut program = match self.logic {
            _ if self.is_custom => return options.program(asserted, dictionary),
            Logic::Simple => Program::of(LITERAL_FILES, dictionary)?,
            Logic::Rdf => Program::of(&[RDF_FILES, LITERAL_FILES].concat(), dictionary)?,
            Logic::Rdfs => Program::of(
                &[&Ruleset::Rdfs.files(), LITERAL_FILES].concat(),
                dictionary,
            )?,
            Logic::Owl => Ruleset::Full.parsed().program(dictionary)?,
        };
        if self.has_users_rules {
            program.add_all(
                &options.rules,
                self.logic == Logic::Owl,
                asserted,
                dictionary,
            )?;
        }
        Ok(program)
    }

    /// Puts in the dictionary a term of each kind that every interpretation has.
    pub fn seeds(self, goals: &[Goal], dictionary: &mut Dictionary) -> Result<Seeds, Limit> {
        let mut seeds = Seeds::default();
        if self.logic == Logic::Simple {
            return Ok(seeds);
        }
        let member = NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#_1");
        let member = dictionary.intern(member.into())?;
        seeds.terms.extend(goals.iter().flat_map(Goal::constants));
        // With the samples there from the start, a class that would merge every term clashes
        // before it has done so.
        seeds.terms.extend(self.add_samples(dictionary)?);
        for &term in &seeds.terms {
            // Under RDFS an ill-typed literal denotes nothing; under OWL, something that is no
            // data value.
            let class = match self.logic {
                Logic::Owl => owl::THING,
                Logic::Rdfs if !matches!(self.parse(term, dictionary), Some(Parsed::IllTyped)) => {
                    rdfs::RESOURCE
                }
                _ => continue,
            };
            seeds.triples.push([term, rdf::TYPE, class]);
        }
        seeds.terms.push(member);
        Ok(seeds)
    }

    fn add_samples(self, dictionary: &mut Dictionary) -> Result<Vec<TermId>, Limit> {
        let mut samples = vec![LiteralRef::new_language_tagged_literal_unchecked("a", "en")];
        if self.datatypes & Datatype::Boolean.bit() != 0 {
            samples.push(LiteralRef::new_typed_literal("true", xsd::BOOLEAN));
        }
        let mut seen = HashSet::new();
        for datatype in Datatype::ALL
            .into_iter()
            .filter(|datatype| self.datatypes & datatype.bit() != 0)
        {
            for lexical in SAMPLES.split('|') {
                if let Parsed::Value(value) = datatypes::parse(lexical, datatype.iri(), None)
                    && seen.insert(value.datatypes() & self.datatypes)
                {
                    samples.push(LiteralRef::new_typed_literal(
                        lexical,
                        NamedNodeRef::new_unchecked(datatype.iri()),
                    ));
                }
            }
        }
        samples
            .into_iter()
            .map(|sample| dictionary.intern(sample.into()))
            .collect()
    }

    /// `None` unless the term is a literal of a recognised datatype.
    fn parse(self, term: TermId, dictionary: &Dictionary) -> Option<Parsed> {
        let literal = dictionary.literal(term)?;
        Datatype::from_iri(literal.datatype)
            .filter(|datatype| self.datatypes & datatype.bit() != 0)?;
        Some(datatypes::parse(
            &literal.lexical,
            literal.datatype,
            literal.language,
        ))
    }
}
