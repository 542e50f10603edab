//! What Table 5.7 asks of the members of a datatype restriction's list.
//!
//! To the letter, the table makes a facet of every property that a member has. Every term has
//! `owl:sameAs`, so no datatype restriction would have a model. It is read as meant: a member
//! carries a facet-value pair, and whatever else is true of it, such as a reflexive property, is no
//! facet.

use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::cdcl::trail::{Inference, Literal, Origin};
use crate::prover::context::schema::FACETS;
use crate::prover::search::{Search, Stop};
use crate::prover::theories::steps::Step;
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
        let (mut restrictions, mut open) = (Vec::new(), Vec::new());
        self.base
            .find([ANY, owl::ON_DATATYPE, ANY], usize::MAX, &mut restrictions);
        for restriction @ [class, ..] in restrictions {
            self.deadline.check()?;
            if let Some(definition) = self
                .definition(class)
                .filter(|definition| definition.set.is_none())
                && definition
                    .premises
                    .iter()
                    .all(|&premise| self.trail.holds(premise))
            {
                let premises = definition.premises.clone();
                return Err(Inference {
                    origin: Origin::Step(Step::FacetSpace),
                    premises,
                }
                .into());
            }
            open.extend(self.open_members(restriction));
        }
        self.type_stated_pairs(&open)
    }

    fn open_members(&mut self, restriction @ [class, ..]: Triple) -> Vec<OpenMember> {
        let (mut lists, mut open) = (Vec::new(), Vec::new());
        self.base
            .find([class, owl::WITH_RESTRICTIONS, ANY], usize::MAX, &mut lists);
        for link @ [.., list] in lists {
            for sequence in self
                .schema
                .sequences(list)
                .iter()
                .filter(|sequence| sequence.assumed.is_empty())
            {
                for &member in &sequence.items {
                    if FACETS
                        .iter()
                        .all(|&facet| self.schema.objects(member, facet).is_empty())
                    {
                        open.push(OpenMember {
                            member,
                            place: [&[restriction, link], &sequence.triples[..]].concat(),
                        });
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
        let mut stated: Map<TermId, Set<Triple>> = open
            .iter()
            .map(|open| (open.member, Set::default()))
            .collect();
        for written in self.base.dataset.triples() {
            let pair @ [member, property, _] = written.map(|term| self.base.name(term));
            if let Some(pairs) = stated
                .get_mut(&member)
                .filter(|_| !vocab::contains(property))
            {
                pairs.insert(pair);
            }
        }
        for OpenMember { member, place } in open {
            let [pair @ [_, facet, value]] = *Vec::from_iter(stated[member].iter().copied()) else {
                continue;
            };
            let premises: Vec<Literal> = place
                .iter()
                .chain([&pair])
                .map(|&it| self.literal(Fact::graph(it)))
                .collect();
            for (term, class) in [(facet, owl::DATATYPE_PROPERTY), (value, rdfs::LITERAL)] {
                let typing = self.triple(term, rdf::TYPE, class);
                self.derive(typing, Origin::Step(Step::FacetPair), &premises)?;
            }
        }
        Ok(())
    }
}
