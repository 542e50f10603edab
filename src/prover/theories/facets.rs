//! What Table 5.7 asks of the members of a datatype restriction's list.
//!
//! To the letter, the table makes a facet of every property that a member has. Every term has
//! `owl:sameAs`, so no datatype restriction would have a model. It is read as meant: a member
//! carries a facet-value pair, and whatever else is true of it, such as a reflexive property, is no
//! facet.

use super::steps::Step;
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::Literal;
use crate::prover::context::vocabulary::FACETS;
use crate::prover::search::{Inference, Search, Stop};
use crate::prover::{ANY, Map, Set};
use crate::rules::Fact;

/// A member that has none of the datatype map's facets.
struct OpenMember {
    member: TermId,
    /// The triples that make it a member.
    place: Vec<Triple>,
}

impl Search<'_> {
    /// Applies `facet-space` and `facet-pair` to each datatype restriction in the closure.
    pub fn check_facets(&mut self) -> Result<(), Stop> {
        let mut open = Vec::new();
        for restriction @ [class, ..] in self.base.matching([ANY, owl::ON_DATATYPE, ANY]) {
            self.base.pacer.check()?;
            if let Some(definition) = self.definition(class)
                && definition.set.is_none()
                && self.trail.holds_all(&definition.premises)
            {
                return Err(Stop::Conflict(Inference {
                    origin: Step::FacetSpace.into(),
                    premises: definition.premises.clone(),
                }));
            }
            open.extend(self.open_members(restriction));
        }
        self.type_stated_pairs(&open)
    }

    fn open_members(&mut self, restriction @ [class, ..]: Triple) -> Vec<OpenMember> {
        let mut open = Vec::new();
        for link @ [.., list] in self.base.matching([class, owl::WITH_RESTRICTIONS, ANY]) {
            let paths = self.schema.sequences(list);
            for path in paths.iter().filter(|path| path.extra.is_empty()) {
                for &member in &path.items {
                    let lacks = |facet| self.schema.objects(member, facet).is_empty();
                    if FACETS.into_iter().all(lacks) {
                        let place = [&[restriction, link], &path.triples[..]].concat();
                        open.push(OpenMember { member, place });
                    }
                }
            }
        }
        open
    }

    /// If the input states just one pair of such a member, that pair is its facet and value. The
    /// closure cannot tell which it is, since it also has what is true of everything.
    fn type_stated_pairs(&mut self, open: &[OpenMember]) -> Result<(), Stop> {
        if open.is_empty() {
            return Ok(());
        }
        let mut stated: Map<TermId, Set<Triple>> =
            open.iter().map(|it| (it.member, Set::default())).collect();
        for written in self.base.dataset.triples() {
            self.base.pacer.step()?;
            let pair @ [member, property, _] = written.map(|term| self.base.name(term));
            if !vocab::contains(property)
                && let Some(pairs) = stated.get_mut(&member)
            {
                pairs.insert(pair);
            }
        }
        for OpenMember { member, place } in open {
            self.base.pacer.check()?;
            let mut pairs = stated[member].iter();
            let (Some(pair @ &[_, facet, value]), None) = (pairs.next(), pairs.next()) else {
                continue;
            };
            let facts = place.iter().chain([pair]).copied().map(Fact::graph);
            let premises: Vec<Literal> = facts.map(|fact| self.literal(fact)).collect();
            for (term, class) in [(facet, owl::DATATYPE_PROPERTY), (value, rdfs::LITERAL)] {
                let typing = self.triple(term, rdf::TYPE, class);
                self.derive(typing, Step::FacetPair.into(), &premises)?;
            }
        }
        Ok(())
    }
}
