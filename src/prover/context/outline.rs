//! What the input uses, which tells a search where to look. Nothing here bears on soundness.

use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::ANY;
use crate::prover::context::base::{Base, Logic};
use crate::prover::context::cuts::{self, Cuts};
use crate::prover::context::schema::{Schema, is_schema};

/// How many values of a datatype stand for the rest.
const SAMPLED: usize = 8;
const LARGE: usize = 50_000;

#[derive(Default)]
pub(in crate::prover) struct Outline {
    /// Whether the input speaks about the vocabulary itself. If not, one unnamed individual can
    /// stand for every class, property and list, since nothing tells them apart as individuals.
    pub is_reflective: bool,
    /// Whether a value can constrain the term of which it is a value.
    pub looks_back: bool,
    pub has_chains: bool,
    /// Whether the input is too large for a search to go through all of it for the sake of one
    /// goal.
    pub is_large: bool,
    /// The top properties whose pairs matter.
    pub tops: Vec<TermId>,
    /// The terms whose facts are to be brought in.
    pub individuals: Vec<TermId>,
    pub cuts: Cuts,
}

impl Outline {
    pub fn new(base: &Base<'_>) -> Self {
        let dataset = base.dataset;
        let mut outline = Self {
            is_large: base.logic == Logic::Owl && dataset.len() > LARGE,
            ..Self::default()
        };
        let (mut axioms, mut terms) = (Vec::new(), Vec::new());
        let mut is_listed = vec![false; base.dictionary.len()];
        let mut list = |term: TermId| {
            terms.extend((!std::mem::replace(&mut is_listed[term.index()], true)).then_some(term))
        };
        if base.logic == Logic::Owl {
            for written in dataset.triples() {
                let triple @ [s, p, o] = written.map(|term| base.name(term));
                outline.note(base, written);
                match p {
                    _ if is_schema(triple) => axioms.push(triple),
                    rdf::TYPE if vocab::contains(o) && !is_plain(base, o) => {}
                    rdf::TYPE => list(s),
                    rdfs::LABEL | rdfs::COMMENT if base.dictionary.spelling(o).ends_with('>') => {
                        list(o)
                    }
                    rdfs::LABEL | rdfs::COMMENT | owl::IMPORTS | owl::VERSION_INFO => {}
                    _ => [s, o].into_iter().for_each(&mut list),
                }
            }
            let mut schema = Schema::new(base);
            let mut members = Vec::new();
            for &[s, p, o] in &axioms {
                // What is said of a datatype as a class is said of its values, which the input need
                // not name.
                let is_compared = matches!(
                    p,
                    owl::EQUIVALENT_CLASS | owl::COMPLEMENT_OF | owl::DISJOINT_WITH
                );
                for class in [Some(s), is_compared.then_some(o)].into_iter().flatten() {
                    if class == rdfs::LITERAL || base.datatype(class).is_some() {
                        base.find([ANY, rdf::TYPE, class], SAMPLED, &mut members);
                        members.drain(..).for_each(|[member, ..]| list(member));
                    }
                }
                match p {
                    owl::SOURCE_INDIVIDUAL => list(o),
                    owl::ONE_OF => schema
                        .sequences(o)
                        .iter()
                        .flat_map(|path| &path.items)
                        .for_each(|&item| list(item)),
                    _ => {}
                }
            }
            // A property of the input's own may stand for rdfs:subClassOf.
            let mut aliases = Vec::new();
            base.find(
                [ANY, rdfs::SUB_PROPERTY_OF, rdfs::SUB_CLASS_OF],
                usize::MAX,
                &mut aliases,
            );
            for [alias, ..] in aliases
                .into_iter()
                .filter(|alias| !vocab::contains(alias[0]))
            {
                let start = axioms.len();
                base.find([ANY, alias, ANY], usize::MAX, &mut axioms);
                axioms[start..]
                    .iter_mut()
                    .for_each(|axiom| axiom[1] = rdfs::SUB_CLASS_OF);
            }
            outline.cuts = cuts::for_axioms(base, &mut schema, &axioms);
        } else {
            outline.is_reflective = true;
            base.unknown_values().iter().for_each(|&term| list(term));
            outline.cuts = cuts::for_datatypes(base);
        }
        if outline.is_reflective {
            // The vocabulary comes last, since the input's own terms are likelier to matter.
            let all = (0..base.dictionary.len() as u32)
                .rev()
                .map(|id| base.name(TermId(id)));
            all.filter(|&term| base.logic == Logic::Owl || base.contains([term, ANY, ANY]))
                .for_each(list);
        }
        outline.individuals = terms;
        outline
    }

    fn note(&mut self, base: &Base<'_>, [s, p, o]: Triple) {
        if !vocab::contains(p) && !vocab::contains(s) && !vocab::contains(o) {
            return;
        }
        self.looks_back |= p == owl::INVERSE_OF
            || matches!(
                o,
                owl::SYMMETRIC_PROPERTY | owl::INVERSE_FUNCTIONAL_PROPERTY
            );
        self.has_chains |= p == owl::PROPERTY_CHAIN_AXIOM || o == owl::TRANSITIVE_PROPERTY;
        let is_declaration = p == rdf::TYPE
            && vocab::contains(o)
            && !crate::prover::context::schema::CHARACTERISTICS.contains(&o);
        if is_declaration {
            return;
        }
        let is_annotation =
            matches!(o, rdfs::LABEL | rdfs::COMMENT | rdfs::SEE_ALSO) && p == rdfs::SUB_PROPERTY_OF;
        let used = [Some(s), (p != rdf::TYPE && !is_annotation).then_some(o)];
        self.is_reflective |= used
            .into_iter()
            .flatten()
            .any(|term| vocab::contains(term) && !is_plain(base, term));
        self.looks_back |= self.is_reflective;
        for top in tops_in([s, p, o]) {
            self.tops.extend((!self.tops.contains(&top)).then_some(top));
        }
    }
}

/// The top properties of which the triple says something.
pub(in crate::prover) fn tops_in([s, p, o]: Triple) -> impl Iterator<Item = TermId> {
    let used = [Some(s), (p != rdfs::SUB_PROPERTY_OF).then_some(o)];
    used.into_iter()
        .flatten()
        .filter(|&term| matches!(term, owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY))
}

/// Whether an ontology about individuals may use this term of the vocabulary as it uses its own.
fn is_plain(base: &Base<'_>, term: TermId) -> bool {
    const PLAIN: &[TermId] = &[
        owl::THING,
        owl::NOTHING,
        rdfs::LITERAL,
        rdf::NIL,
        owl::TOP_OBJECT_PROPERTY,
        owl::TOP_DATA_PROPERTY,
        owl::BOTTOM_OBJECT_PROPERTY,
        owl::BOTTOM_DATA_PROPERTY,
    ];
    PLAIN.contains(&term) || base.datatype(term).is_some()
}
