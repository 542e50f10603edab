//! The steps that are not rules, but for those that count.

use std::collections::{BTreeSet, HashMap};

use super::{Form, Given, triple};
use crate::Semantics;
use crate::datatypes::{self, Datatype, Facet, Parsed, SetError, Size, Value, ValueSet};
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, TermKind};

impl Given<'_> {
    /// Whether the forms cannot all hold by the step of that name; `None` if there is no such step.
    pub(super) fn by_step(&self, name: &str) -> Option<bool> {
        let (checker, is_owl) = (self.checker, self.checker.semantics == Semantics::RdfBased);
        let denies_any = |is_true: &dyn Fn(&Form) -> bool| self.denied().any(is_true);
        let terms = || self.forms.iter().flat_map(Form::terms);
        Some(match name {
            "universe" => denies_any(&|form| match form.as_triple() {
                Some([_, rdf::TYPE, owl::THING]) => is_owl,
                Some([_, rdf::TYPE, rdfs::RESOURCE]) => {
                    is_owl || checker.semantics == Semantics::Rdfs
                }
                _ => checker.sides(form).is_some_and(|[a, b]| a == b),
            }),
            "dt-eq" => denies_any(&|form| match form.as_triple() {
                Some([a, owl::SAME_AS, b]) => a == b && checker.value(a).is_some(),
                _ => false,
            }),
            "wanted" => denies_any(&|form| match form {
                Form::Fact(name, _) => name.starts_with("wanted"),
                _ => false,
            }),
            "built-in" => denies_any(&|form| match form {
                Form::Fact(name, terms) => self.is_of_class(name, terms[0]),
                _ => false,
            }),
            "equality" | "eq-sym" | "eq-trans" | "eq-rep-s" | "eq-rep-p" | "eq-rep-o" => {
                self.clash_under_equality()
            }
            "instance" => denies_any(&|form| match form {
                Form::Exists(bound, parts) => self.has_instance(bound, parts),
                _ => false,
            }),
            "value" => self
                .forms
                .iter()
                .map(Form::signed)
                .any(|(holds, form)| self.evaluate(form) == Some(!holds)),
            "value-set" => terms().any(|term| self.has_no_value(term) == Some(true)),
            "datatype-alias" => terms().any(|term| self.denies_alias(term) == Some(true)),
            "facet-space" => terms().any(|term| matches!(self.members(term), Some(None))),
            "facet-pair" => self.denies_facet_typing(),
            "comprehension" => {
                let exists = |form: &Form| match form {
                    Form::Exists(bound, parts) => self.comprehends(bound, parts) == Some(true),
                    _ => false,
                };
                checker.allows_comprehension && denies_any(&exists)
            }
            _ => is_owl && self.by_counting(name)?,
        })
    }

    fn is_of_class(&self, class: &str, term: TermId) -> bool {
        let (dictionary, iri) = (&self.checker.dictionary, self.checker.dictionary.iri(term));
        let number = || iri?.strip_prefix("http://www.w3.org/1999/02/22-rdf-syntax-ns#_");
        match class {
            "literal" => dictionary.kind(term) == TermKind::Literal,
            "illTyped" => matches!(self.checker.parsed(term), Some(Parsed::IllTyped)),
            "datatype" => iri.and_then(Datatype::from_iri).is_some(),
            "membershipProperty" => {
                number().is_some_and(|n| !n.starts_with('0') && n.parse::<u128>().is_ok())
            }
            "named" => iri.is_some_and(|iri| !vocab::is_reserved(iri)),
            _ => false,
        }
    }

    fn clash_under_equality(&self) -> bool {
        let mut above: HashMap<TermId, TermId> = HashMap::new();
        let root = |above: &HashMap<_, _>, term| {
            std::iter::successors(Some(term), |it| above.get(it).copied())
                .last()
                .unwrap()
        };
        for [a, b] in self
            .forms
            .iter()
            .filter_map(|form| self.checker.sides(form))
        {
            let (a, b) = (root(&above, a), root(&above, b));
            if a != b {
                above.insert(a, b);
            }
        }
        let merged = Given::new(
            self.checker,
            self.forms
                .iter()
                .map(|form| form.map(&mut |term| root(&above, term))),
        );
        merged
            .denied()
            .any(|form| merged.has(form) || self.checker.sides(form).is_some_and(|[a, b]| a == b))
    }

    fn datatype(&self, term: TermId) -> Option<Datatype> {
        Datatype::from_iri(self.checker.dictionary.iri(term)?)
    }

    fn evaluate(&self, form: &Form) -> Option<bool> {
        if let Some([a, b]) = self.checker.sides(form) {
            return Some(self.checker.value(a)? == self.checker.value(b)?);
        }
        let [literal, rdf::TYPE, class] = form.as_triple()? else {
            return None;
        };
        let members = self.members(class)??;
        match self.checker.parsed(literal)? {
            Parsed::Value(value) => Some(members.contains(&value)),
            Parsed::IllTyped => Some(false),
            Parsed::Opaque => None,
        }
    }

    /// The members of a datatype: `None` if they are not known, `Some(None)` if it has a facet that
    /// it cannot have.
    pub(super) fn members(&self, class: TermId) -> Option<Option<ValueSet>> {
        if class == rdfs::LITERAL {
            return Some(Some(ValueSet::all()));
        } else if let Some(datatype) = self.datatype(class) {
            return Some(Some(ValueSet::of(datatype)));
        }
        let datatype = self.datatype(*self.objects(class, owl::ON_DATATYPE).first()?)?;
        let mut set = ValueSet::of(datatype);
        for &member in self
            .paths(*self.objects(class, owl::WITH_RESTRICTIONS).first()?)
            .first()?
        {
            let triples = self
                .forms
                .iter()
                .filter_map(Form::as_triple)
                .filter(|triple| triple[0] == member);
            let mut pairs = triples.filter_map(|[_, p, o]| {
                Some((Facet::from_iri(self.checker.dictionary.iri(p)?)?, o))
            });
            let (facet, bound) = pairs.next()?;
            set = match self.checker.parsed(bound)? {
                Parsed::Value(bound) => match ValueSet::facet(datatype, facet, &bound) {
                    Err(SetError::Facet) => return Some(None),
                    admitted => set.intersection(&admitted.ok()?).ok()?,
                },
                Parsed::IllTyped => return Some(None),
                Parsed::Opaque => return None,
            };
        }
        Some(Some(set))
    }

    /// The values that agree with memberships, of which one must be affirmed.
    pub(super) fn values_in(&self, memberships: &[(bool, TermId)]) -> Option<ValueSet> {
        memberships
            .iter()
            .any(|membership| membership.0)
            .then_some(())?;
        memberships
            .iter()
            .try_fold(ValueSet::all(), |set, &(holds, class)| {
                let members = self.members(class)??;
                set.intersection(&if holds { members } else { members.complement() })
                    .ok()
            })
    }

    fn has_no_value(&self, term: TermId) -> Option<bool> {
        let typings = self
            .forms
            .iter()
            .map(Form::signed)
            .filter_map(|(holds, form)| Some((holds, form.as_triple()?)));
        let own = typings
            .filter(|(_, triple)| triple[..2] == [term, rdf::TYPE])
            .map(|(holds, triple)| (holds, triple[2]));
        let value = self.checker.value(term);
        let set = self.values_in(
            &own.chain(value.as_ref().map(|_| (true, rdfs::LITERAL)))
                .collect::<Vec<_>>(),
        )?;
        if let Some(value) = value {
            return Some(!set.contains(&value));
        }
        let others = self
            .denied()
            .filter_map(|form| self.checker.sides(form))
            .filter(|sides| sides[0] == term);
        let others: ValueSet = others
            .filter_map(|sides| self.checker.value(sides[1]))
            .collect();
        Some(set.intersection(&others.complement()).ok()?.size().ok()? == Size::Finite(0))
    }

    fn denies_alias(&self, term: TermId) -> Option<bool> {
        let literal = self.checker.dictionary.literal(term)?;
        let written = self
            .checker
            .dictionary
            .find_spelling(&format!("<{}>", literal.datatype))?;
        let meant = self
            .objects(written, owl::SAME_AS)
            .into_iter()
            .find_map(|meant| self.datatype(meant))?;
        Some(
            match datatypes::parse(&literal.lexical, meant.iri(), None) {
                Parsed::Value(value) => {
                    self.denies(&self.checker.same(term, *self.checker.values.get(&value)?))
                }
                Parsed::IllTyped => self.has(&triple(term, rdf::TYPE, rdfs::LITERAL)),
                Parsed::Opaque => false,
            },
        )
    }

    fn denies_facet_typing(&self) -> bool {
        let triples = || self.forms.iter().filter_map(Form::as_triple);
        let lists = triples().filter(|&[z, p, _]| {
            p == owl::WITH_RESTRICTIONS && !self.objects(z, owl::ON_DATATYPE).is_empty()
        });
        let members: Vec<TermId> = lists
            .flat_map(|[.., list]| self.paths(list))
            .flatten()
            .collect();
        let mut pairs =
            triples().filter(|&pair| members.contains(&pair[0]) && self.is_only_stated_pair(pair));
        pairs.any(|[_, facet, bound]| {
            self.denies(&triple(facet, rdf::TYPE, owl::DATATYPE_PROPERTY))
                || self.denies(&triple(bound, rdf::TYPE, rdfs::LITERAL))
        })
    }

    /// Whether the input states the triple, and no other of its subject that could be a facet and
    /// its value.
    fn is_only_stated_pair(&self, pair: [TermId; 3]) -> bool {
        let is_facet = |property| {
            self.checker
                .dictionary
                .iri(property)
                .and_then(Facet::from_iri)
                .is_some()
        };
        let stated = self
            .checker
            .input
            .iter()
            .filter_map(|(form, _)| form.as_triple());
        let candidates =
            stated.filter(|&[s, p, _]| s == pair[0] && (is_facet(p) || !vocab::contains(p)));
        candidates.collect::<BTreeSet<_>>() == BTreeSet::from([pair])
    }

    /// Whether Tables 8.1 to 8.6 give the nodes, and with no other triple.
    fn comprehends(&self, nodes: &[TermId], parts: &[Form]) -> Option<bool> {
        let own = Given::new(self.checker, parts.iter().cloned());
        let triples: Vec<[TermId; 3]> = parts.iter().map(Form::as_triple).collect::<Option<_>>()?;
        let is_a = |term, class| {
            !nodes.contains(&term)
                && (class == owl::THING || self.has(&triple(term, rdf::TYPE, class)))
        };
        let value = |term| self.checker.value(term);
        // The members of a list, if it has this many nodes and triples besides.
        let list = |head, other_nodes: usize, other_triples: usize, per_member: usize| {
            let members = own.paths(head).pop()?;
            let fits = nodes.len() == other_nodes + per_member * members.len()
                && triples.len() == other_triples + (1 + per_member) * members.len();
            fits.then_some(members)
        };
        triples
            .iter()
            .all(|triple| nodes.contains(&triple[0]))
            .then_some(())?;
        let all_are =
            |members: Vec<TermId>, class| members.into_iter().all(|member| is_a(member, class));
        let pairs: Vec<(TermId, TermId)> = triples
            .iter()
            .map(|triple| (triple[1], triple[2]))
            .collect();
        Some(match pairs[..] {
            [(rdf::FIRST, _), ..] => all_are(list(nodes[0], 0, 0, 1)?, owl::THING),
            [(owl::INTERSECTION_OF | owl::UNION_OF, head), ..] => {
                all_are(list(head, 1, 1, 1)?, rdfs::CLASS)
            }
            [(owl::ONE_OF, head), ..] => all_are(list(head, 1, 1, 1)?, owl::THING),
            [(owl::ON_DATATYPE, _), (owl::WITH_RESTRICTIONS, head), ..] => {
                list(head, 1, 2, 2).and(own.members(nodes[0])?).is_some()
            }
            _ if nodes.len() != 1 => false,
            [(owl::COMPLEMENT_OF, class)] => is_a(class, rdfs::CLASS),
            [(owl::DATATYPE_COMPLEMENT_OF, range)] => is_a(range, rdfs::DATATYPE),
            [(owl::INVERSE_OF, property)] => is_a(property, rdf::PROPERTY),
            [(kind, operand), (owl::ON_PROPERTY, property)] => {
                is_a(property, rdf::PROPERTY)
                    && match kind {
                        owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM => is_a(operand, rdfs::CLASS),
                        owl::HAS_VALUE => is_a(operand, owl::THING),
                        owl::HAS_SELF => value(operand)? == Value::Boolean(true),
                        owl::MIN_CARDINALITY | owl::MAX_CARDINALITY | owl::CARDINALITY => {
                            value(operand)?.as_count().is_some()
                        }
                        _ => false,
                    }
            }
            [
                (
                    owl::MIN_QUALIFIED_CARDINALITY
                    | owl::MAX_QUALIFIED_CARDINALITY
                    | owl::QUALIFIED_CARDINALITY,
                    number,
                ),
                (on, filler),
                (owl::ON_PROPERTY, property),
            ] => {
                value(number)?.as_count().is_some()
                    && (on == owl::ON_CLASS
                        && is_a(filler, rdfs::CLASS)
                        && is_a(property, rdf::PROPERTY)
                        || on == owl::ON_DATA_RANGE
                            && is_a(filler, rdfs::DATATYPE)
                            && is_a(property, owl::DATATYPE_PROPERTY))
            }
            _ => false,
        })
    }
}
