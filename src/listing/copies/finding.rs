//! Finds the copies, by giving each expression a key that has its operands' originals.

use foldhash::HashMap;
use roaring::RoaringBitmap;
use smallvec::SmallVec;

use super::{Copies, roles};
use crate::Limit;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Bits, Dictionary, Marks, Run, Side, Tables, TermId, TermKind};
use crate::limits::{Deadline, Pacer};
use crate::stack::with_room;

/// The datatypes in which editors write a cardinality, and the most digits that all of them take.
const COUNT_TYPES: [&str; 3] = [
    "http://www.w3.org/2001/XMLSchema#nonNegativeInteger",
    "http://www.w3.org/2001/XMLSchema#integer",
    "http://www.w3.org/2001/XMLSchema#int",
];
const MOST_DIGITS: usize = 9;

/// A predicate and an object.
type Property = (TermId, TermId);
type Properties = SmallVec<[Property; 4]>;

/// An expression, as far as it has been read.
#[derive(Default)]
struct Reading {
    /// It is the same for all copies.
    key: Vec<Property>,
    /// Its own node, and then those of its list.
    nodes: SmallVec<[TermId; 1]>,
}

pub(super) struct Finder<'a> {
    input: &'a Tables,
    dictionary: &'a Dictionary,
    /// The tables of the [defining](roles::defining) predicates, in that order, with their subjects.
    defining: Vec<(TermId, &'a Run, Bits)>,
    /// The terms that exactly one triple has as a list, or as the member of one.
    linked_once: Marks,
    /// The blank nodes that have a defining triple, and are used in no unknown way.
    candidates: RoaringBitmap,
    /// Those of them that are used as classes.
    classes: RoaringBitmap,
    /// And those that are used as lists.
    tails: RoaringBitmap,
    /// The cells of each straight list that only one expression has, by its head.
    lists: HashMap<TermId, Vec<TermId>>,
    /// See [`Finder::note_contexts`].
    contexts: HashMap<TermId, TermId>,
    /// For each node that has been met, whether the rules find it equivalent to its copies.
    met: HashMap<TermId, bool>,
    /// The nodes of the first expression with each key.
    first_with: HashMap<Vec<Property>, SmallVec<[TermId; 1]>>,
    found: Copies,
    pacer: Pacer<'a>,
}

impl<'a> Finder<'a> {
    /// `None` if there can be no copies.
    pub fn new(
        input: &'a Tables,
        is_full: bool,
        dictionary: &'a Dictionary,
        deadline: Deadline<'a>,
    ) -> Option<Self> {
        let with_run = |predicate| Some((predicate, &**input.predicates.get(&predicate)?));
        let defining: Vec<(TermId, &Run)> = roles::defining().filter_map(with_run).collect();
        let is_of_cells = |predicate| matches!(predicate, rdf::FIRST | rdf::REST);
        if defining.iter().all(|&(it, _)| is_of_cells(it)) || roles::are_redefined_in(input) {
            return None;
        }
        let mut candidates = RoaringBitmap::new();
        for (_, run) in &defining {
            candidates |= run.terms(Side::Subject);
        }
        candidates.retain(|id| dictionary.kind(TermId(id)) == TermKind::Blank);
        let with_subjects =
            |(it, run): (TermId, &'a Run)| (it, run, Bits::of(run.terms(Side::Subject)));
        Some(Self {
            input,
            dictionary,
            defining: defining.into_iter().map(with_subjects).collect(),
            linked_once: linked_once(input, dictionary.len()),
            candidates,
            classes: RoaringBitmap::new(),
            tails: RoaringBitmap::new(),
            lists: HashMap::default(),
            contexts: HashMap::default(),
            met: HashMap::default(),
            first_with: HashMap::default(),
            found: Copies {
                is_full,
                ..Copies::default()
            },
            pacer: Pacer::new(deadline),
        })
    }

    pub fn find(mut self) -> Result<Copies, Limit> {
        if self.found.is_full {
            self.found.add_inverses(self.input, self.dictionary);
            self.pacer.check()?;
        }
        self.rule_out_other_uses();
        self.read_lists()?;
        self.note_contexts();
        for id in self.candidates.clone() {
            self.visit(TermId(id))?;
        }
        Ok(self.found)
    }

    /// Notes which candidates are used as classes, and drops those that are used as anything else.
    fn rule_out_other_uses(&mut self) {
        let (mut classes, mut others) = (RoaringBitmap::new(), RoaringBitmap::new());
        for (&predicate, run) in &self.input.predicates {
            let [subjects, objects] =
                [Side::Subject, Side::Object].map(|side| run.terms(side) & &self.candidates);
            match predicate {
                rdfs::DOMAIN | rdfs::RANGE | owl::ANNOTATED_SOURCE | owl::ANNOTATED_TARGET => {
                    others |= subjects;
                    classes |= objects;
                }
                rdfs::SUB_CLASS_OF | owl::EQUIVALENT_CLASS | owl::DISJOINT_WITH => {
                    classes |= subjects | objects;
                }
                // Its range would make a datatype of only some of the copies.
                owl::ON_DATA_RANGE => {
                    let is_undeclared = |&id: &u32| !self.is_a(TermId(id), rdfs::DATATYPE);
                    others.extend(objects.iter().filter(is_undeclared));
                    classes |= objects;
                }
                rdf::FIRST => {}
                rdf::REST => self.tails |= objects,
                _ if roles::OVER_LISTS.contains(&predicate) => self.tails |= objects,
                _ if roles::WITH_OPERAND.contains(&predicate) => classes |= objects,
                _ if roles::is_structural(predicate) => others |= objects,
                _ => others |= subjects | objects,
            }
        }
        for (&class, members) in &self.input.classes {
            classes.insert(class.0);
            if !roles::DECLARATIONS.contains(&class) {
                others |= members & &self.candidates;
            }
        }
        self.candidates -= others;
        self.classes = classes;
    }

    /// Finds the lists that can be relied on. A member of any other may be used as anything.
    fn read_lists(&mut self) -> Result<(), Limit> {
        let mut holding_classes = RoaringBitmap::new();
        let mut holding_facets = RoaringBitmap::new();
        for predicate in roles::OVER_LISTS {
            for (_, head) in self.pairs(predicate) {
                let Some(cells) = self.cells_from(head) else {
                    continue;
                };
                self.pacer.spend(cells.len())?;
                let ids = cells.iter().map(|cell| cell.0);
                self.found.cells.extend(ids.clone());
                match predicate {
                    owl::ONE_OF => {}
                    owl::WITH_RESTRICTIONS => holding_facets.extend(ids),
                    _ => holding_classes.extend(ids),
                }
                self.lists.insert(head, cells);
            }
        }
        for (cell, member) in self.pairs(rdf::FIRST) {
            if holding_classes.contains(cell.0) {
                self.classes.insert(member.0);
            } else if !holding_facets.contains(cell.0) || self.facet(member).is_none() {
                self.candidates.remove(member.0);
            }
        }
        Ok(())
    }

    /// The cells of a list, if it is straight and nothing else names them.
    fn cells_from(&self, head: TermId) -> Option<Vec<TermId>> {
        let mut cells = Vec::new();
        let mut cell = head;
        // A loop would end here at a cell that is named twice.
        while cell != rdf::NIL {
            let [(rdf::FIRST, _), (rdf::REST, next)] = self.properties_of_part(cell)?[..] else {
                return None;
            };
            cells.push(cell);
            cell = next;
        }
        (!cells.is_empty()).then_some(cells)
    }

    /// The facet and the limit of an item of a datatype restriction.
    fn facet(&self, item: TermId) -> Option<Property> {
        match self.properties_of_part(item)?[..] {
            [facet @ (name, _)] if roles::FACETS.contains(&name) => Some(facet),
            _ => None,
        }
    }

    /// The defining triples of a cell or an item, if only one triple names it.
    fn properties_of_part(&self, node: TermId) -> Option<Properties> {
        let is_part = self.linked_once.has(node)
            && self.candidates.contains(node.0)
            && !self.classes.contains(node.0);
        is_part.then(|| self.properties(node))
    }

    /// A few rules ask whether two expressions have the very same node for an operand, and would
    /// find more if copies were folded. Such an operand gets a *context*, which its copies must share.
    ///
    /// Under `rl` those rules are `scm-svf2` and `scm-avf2`, and the context is the restriction's
    /// property. Under `full` it is `uni-all`, for a member of a union that has a complement.
    fn note_contexts(&mut self) {
        if self.found.is_full {
            let members = self.input.predicates.get(&rdf::FIRST);
            for (_, operand) in self.pairs(owl::COMPLEMENT_OF) {
                self.contexts.insert(operand, owl::COMPLEMENT_OF);
                if members.is_some_and(|run| run.terms(Side::Object).contains(operand.0)) {
                    self.candidates.remove(operand.0);
                }
            }
            return;
        }
        let with_fillers = self.pairs(owl::SOME_VALUES_FROM);
        for (restriction, filler) in with_fillers.chain(self.pairs(owl::ALL_VALUES_FROM)) {
            if !self.candidates.contains(filler.0) {
                continue;
            }
            for (predicate, property) in self.properties(restriction) {
                if predicate == owl::ON_PROPERTY
                    && *self.contexts.entry(filler).or_insert(property) != property
                {
                    self.candidates.remove(filler.0);
                }
            }
        }
    }

    /// Finds the node's original, and returns whether it is an expression that may have copies.
    fn visit(&mut self, node: TermId) -> Result<bool, Limit> {
        if !self.candidates.contains(node.0) || self.tails.contains(node.0) {
            return Ok(false);
        }
        if let Some(&can_fold) = self.met.get(&node) {
            return Ok(can_fold);
        }
        self.pacer.step()?;
        // An expression that is its own operand meets this answer there.
        self.met.insert(node, false);
        let Some(Reading { key, nodes }) = with_room(|| self.read(node))? else {
            return Ok(false);
        };
        self.met.insert(node, true);
        self.found.classes.insert(node.0);
        let originals = self.first_with.entry(key).or_insert_with(|| nodes.clone());
        if originals[0] != node {
            for (&copy, &original) in nodes.iter().zip(&*originals) {
                self.found.add(copy, original);
            }
        }
        Ok(true)
    }

    /// `None` unless the node is one expression, of a kind that the rules can compare.
    fn read(&mut self, node: TermId) -> Result<Option<Reading>, Limit> {
        let properties = self.properties(node);
        let is_comparable = match self.found.is_full {
            true => self.is_compared_by_full(&properties),
            false => self.is_compared_by_rl(&properties)?,
        };
        if !is_comparable {
            return Ok(None);
        }
        let mut reading = Reading::default();
        self.add_node(node, &mut reading);
        let context = self.contexts.get(&node);
        reading.key.extend(context.map(|&it| (TermId::NONE, it)));
        for (predicate, object) in properties {
            if !roles::OVER_LISTS.contains(&predicate) {
                self.add_operand(predicate, object, &mut reading)?;
                continue;
            }
            let Some(cells) = self.lists.remove(&object) else {
                return Ok(None);
            };
            for cell in cells {
                self.add_node(cell, &mut reading);
                let (_, member) = self.properties(cell)[0];
                if predicate != owl::WITH_RESTRICTIONS {
                    self.add_operand(predicate, member, &mut reading)?;
                } else if let Some(facet) = self.facet(member) {
                    self.add_node(member, &mut reading);
                    reading.key.push(facet);
                } else {
                    return Ok(None);
                }
            }
        }
        Ok(Some(reading))
    }

    fn add_node(&self, node: TermId, reading: &mut Reading) {
        reading.nodes.push(node);
        let classes = roles::DECLARATIONS.into_iter();
        let classes = classes.filter(|&class| self.is_a(node, class));
        reading.key.extend(classes.map(|class| (rdf::TYPE, class)));
        // This ends the classes, so that they cannot be taken for the next node's.
        reading.key.push((rdf::TYPE, TermId::NONE));
    }

    fn add_operand(
        &mut self,
        predicate: TermId,
        operand: TermId,
        reading: &mut Reading,
    ) -> Result<(), Limit> {
        self.visit(operand)?;
        reading.key.push((predicate, self.found.original(operand)));
        Ok(())
    }

    /// OWL 2 RL compares two restrictions only if it knows that the property is below itself, or
    /// the one filler below the other.
    fn is_compared_by_rl(&mut self, properties: &[Property]) -> Result<bool, Limit> {
        let [(owl::ON_PROPERTY, property), (kind, filler)] = *properties else {
            return Ok(false);
        };
        let is_declared = [owl::OBJECT_PROPERTY, owl::DATATYPE_PROPERTY]
            .into_iter()
            .any(|class| self.is_a(property, class));
        Ok(match kind {
            owl::HAS_VALUE => is_declared,
            owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM => {
                is_declared
                    || self.is_a(filler, owl::CLASS)
                    || matches!(filler, owl::THING | owl::NOTHING)
                    || self.visit(filler)?
            }
            _ => false,
        })
    }

    fn is_compared_by_full(&self, properties: &[Property]) -> bool {
        match *properties {
            [(owl::ON_PROPERTY, _), (kind, object)] => {
                roles::ON_VALUES.contains(&kind)
                    || kind == owl::HAS_SELF
                    || (roles::UNQUALIFIED.contains(&kind) && self.is_a_bound(kind, object))
            }
            [
                (owl::ON_PROPERTY, _),
                (owl::ON_CLASS | owl::ON_DATA_RANGE, _),
                (kind, count),
            ] => roles::QUALIFIED.contains(&kind) && self.is_a_bound(kind, count),
            [(owl::ON_DATATYPE, _), (owl::WITH_RESTRICTIONS, _)]
            | [(owl::INTERSECTION_OF | owl::UNION_OF | owl::ONE_OF | owl::COMPLEMENT_OF, _)] => {
                true
            }
            _ => false,
        }
    }

    /// Whether a cardinality is a number, and no minimum of 0: the rules compare none of those.
    fn is_a_bound(&self, kind: TermId, count: TermId) -> bool {
        let is_minimum = matches!(kind, owl::MIN_CARDINALITY | owl::MIN_QUALIFIED_CARDINALITY);
        self.dictionary.literal(count).is_some_and(|literal| {
            let mut digits = literal.lexical.bytes();
            COUNT_TYPES.contains(&literal.datatype)
                && (1..=MOST_DIGITS).contains(&digits.len())
                && digits.clone().all(|digit| digit.is_ascii_digit())
                && (!is_minimum || digits.any(|digit| digit != b'0'))
        })
    }

    /// The node's defining triples.
    fn properties(&self, node: TermId) -> Properties {
        let mut properties = Properties::new();
        for &(predicate, run, _) in self
            .defining
            .iter()
            .filter(|(.., subjects)| subjects.has(node))
        {
            let pairs = run.by(Side::Subject).with_first(node).iter();
            properties.extend(pairs.map(|pair| (predicate, pair.second())));
        }
        properties
    }

    fn pairs(&self, predicate: TermId) -> impl Iterator<Item = (TermId, TermId)> + use<'a> {
        let run = self.input.predicates.get(&predicate);
        let pairs = run.into_iter().flat_map(|run| run.distinct());
        pairs.map(|pair| (pair.first(), pair.second()))
    }

    fn is_a(&self, term: TermId, class: TermId) -> bool {
        self.input.contains([term, rdf::TYPE, class])
    }
}

fn linked_once(input: &Tables, term_count: usize) -> Marks {
    let (mut linked, mut once) = (Marks::new(term_count), Marks::new(term_count));
    let linking = roles::OVER_LISTS.into_iter().chain([rdf::FIRST, rdf::REST]);
    let runs = linking.filter_map(|predicate| input.predicates.get(&predicate));
    for term in runs
        .flat_map(|run| run.distinct())
        .map(|pair| pair.second())
    {
        if linked.has(term) {
            once.remove(term);
        } else {
            linked.insert(term);
            once.insert(term);
        }
    }
    once
}
