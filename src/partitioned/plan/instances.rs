//! From a rule to the joins of local facts that it comes to under the global ones.
//!
//! A global fact is everywhere, so its atom needs no route. Such atoms are matched only to learn
//! the predicates, classes and lists of the others. Unlike the engine, this does not wait for a
//! relation to have facts: they may be in any partition.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use foldhash::HashSet;

use super::covers;
use super::schema::{atoms, compares_names, connected, pattern_of, selectors};
use crate::Limit;
use crate::engine::{List, Matcher, View};
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf};
use crate::limits::Deadline;
use crate::partitioned::global::Global;
use crate::partitioned::terms::each;
use crate::rules::{All, Arg, Atom, Condition, Fact, Layer, Rule, Var};

/// An argument. The unrolled blocks of a rule may have more variables than a [`Var`] can number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Slot {
    Term(TermId),
    /// The rule's variable, and which copy of a block it is local to, or 0.
    Var(Var, usize),
}

impl Slot {
    pub fn is_variable(self) -> bool {
        matches!(self, Self::Var(..))
    }

    fn term(self) -> TermId {
        match self {
            Self::Term(term) => term,
            Self::Var(..) => TermId::NONE,
        }
    }
}

/// An atom whose facts may be in any partition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Local {
    pub layer: Layer,
    pub slots: [Slot; 3],
}

impl Local {
    pub fn pattern(self) -> Fact {
        Fact {
            layer: self.layer,
            triple: self.slots.map(Slot::term),
        }
    }

    pub fn ends(self) -> [Slot; 2] {
        [self.slots[0], self.slots[2]]
    }
}

/// What must meet for one match of a rule's global part to give all its conclusions.
#[derive(Default)]
pub(super) struct Instance {
    pub atoms: Vec<Local>,
    /// The patterns of a block whose list has several readings, and so gives no one join.
    pub unjoinable: Vec<Fact>,
    /// The head, if it is one atom that follows from these atoms alone.
    pub head: Option<Local>,
}

/// What the rules say of every subject and object of a triple, wherever that triple is.
#[derive(Default)]
pub(in crate::partitioned) struct Implied {
    pub classes: BTreeSet<TermId>,
    is_same_as_itself: bool,
}

impl Implied {
    /// What follows about two new terms from a triple of new terms follows about any.
    pub fn of(global: &Global) -> Result<Self, Limit> {
        if compares_names(global) {
            return Ok(Self::default());
        }
        let (mut dictionary, mut closure) = (global.dictionary.clone(), global.closure.clone());
        let mut fresh = || dictionary.fresh_blank();
        let triple @ [subject, _, object] = [fresh()?, fresh()?, fresh()?];
        closure.catch_up(&dictionary);
        closure.add(vec![Fact::graph(triple)], &dictionary)?;

        let mut implied = Self::default();
        if triple.iter().any(|&it| closure.equality().find(it) != it) {
            return Ok(implied);
        }
        let memberships = Fact::graph([subject, rdf::TYPE, TermId::NONE]);
        each(closure.facts(), memberships, |fact| {
            let class = fact.triple[2];
            if global.has_term(class) && closure.contains(Fact::graph([object, rdf::TYPE, class])) {
                implied.classes.insert(class);
            }
        });
        let same_as = global.find(owl::SAME_AS);
        let is_loop = |term| closure.contains(Fact::graph([term, same_as, term]));
        implied.is_same_as_itself = is_loop(subject) && is_loop(object);
        Ok(implied)
    }
}

pub(super) struct Instances<'a> {
    pub global: &'a Global,
    /// Those that are global by the form of the rules. They take in all cells of lists, as the
    /// plan makes global each [list](super::lists) that a rule can come to.
    pub patterns: &'a BTreeSet<Fact>,
    pub implied: &'a Implied,
}

impl Instances<'_> {
    /// Visits each instance of the rule that may have a join.
    pub fn each(&self, rule: &Rule, mut visit: impl FnMut(Instance)) {
        let (local, others): (Vec<_>, Vec<_>) = rule.body.iter().partition(|it| self.is_local(it));
        if matches!(local[..], [] | [Condition::Atom(_)]) {
            return;
        }
        let mut binding = vec![TermId::NONE; rule.variables.len()];
        let (matched, is_all) = global_part(&local, &others, &mut binding);
        let head = match rule.head_atoms().collect::<Vec<_>>()[..] {
            [head] if is_all => Some(head),
            _ => None,
        };

        let mut parameters: Vec<Var> = local.iter().flat_map(|it| it.variables()).collect();
        parameters.extend(head.and_then(|head| head.args[1].var()));
        let mut seen = HashSet::default();
        let view = self.global.closure.view(&self.global.dictionary);
        let mut matcher = Matcher::new(&view, binding, Deadline::default());
        let _ = matcher.solve(&matched, &mut |matcher| {
            let binding = &matcher.binding;
            let values: Vec<TermId> = parameters.iter().map(|it| binding[it.index()]).collect();
            if seen.insert(values)
                && let Some(instance) = self.instance(&local, head, binding, &view)
            {
                visit(instance);
            }
            ControlFlow::Continue(())
        });
    }

    fn is_local(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Atom(atom) => !covers(self.patterns, pattern_of(atom)),
            Condition::All(all) => all.body.iter().any(|it| self.is_local(it)),
            Condition::Test(_) | Condition::Members { .. } => false,
        }
    }

    /// `None` if it cannot match.
    fn instance(
        &self,
        local: &[&Condition],
        head: Option<&Atom>,
        binding: &[TermId],
        view: &View<'_>,
    ) -> Option<Instance> {
        let slot = |arg: Arg| match (arg, arg.under(binding)) {
            (Arg::Var(var), TermId::NONE) => Slot::Var(var, 0),
            (_, term) => Slot::Term(self.global.find(term)),
        };
        let mut instance = Instance {
            head: head.map(|head| localised(head, slot)),
            ..Instance::default()
        };
        let mut copies = 0;
        for condition in local {
            match condition {
                Condition::Atom(atom) => instance.atoms.push(localised(atom, slot)),
                Condition::All(all) => {
                    let list = List::read(view, slot(all.list).term());
                    self.unroll(all, &list, slot, &mut copies, &mut instance)?;
                }
                Condition::Test(_) | Condition::Members { .. } => {}
            }
        }
        let count = instance.atoms.len();
        let has_unified = self.unify(&mut instance.atoms)?;
        self.drop_needless(&mut instance.atoms);
        if has_unified || instance.atoms.len() < count || !instance.unjoinable.is_empty() {
            instance.head = None;
        }
        Some(instance)
    }

    /// Adds the local atoms of the block once for each member. `None` if there is no member.
    fn unroll(
        &self,
        all: &All,
        list: &List,
        outer: impl Fn(Arg) -> Slot,
        copies: &mut usize,
        instance: &mut Instance,
    ) -> Option<()> {
        let sequence = list.sequence();
        let members = sequence.as_deref().unwrap_or(list.members());
        let last = members.len().checked_sub(1)?;
        let (local, others): (Vec<_>, Vec<_>) = all.body.iter().partition(|it| self.is_local(it));
        if !others.is_empty() {
            instance.head = None;
        }
        for (position, &member) in members.iter().enumerate() {
            *copies += 1;
            let copy = *copies;
            let is_straight = sequence.is_some();
            let slot = |arg: Arg| match (arg.var(), all.thread) {
                (Some(var), _) if var == all.item => Slot::Term(member),
                (Some(var), Some(thread)) if var == thread.here => match position {
                    0 if is_straight => outer(thread.from),
                    _ => Slot::Var(thread.next, copy - 1),
                },
                (Some(var), Some(thread)) if var == thread.next => match position == last {
                    true if is_straight => outer(thread.to),
                    _ => Slot::Var(var, copy),
                },
                (Some(var), _) if all.locals.contains(&var) => Slot::Var(var, copy),
                _ => outer(arg),
            };
            let atoms = atoms(local.iter().copied()).map(|atom| localised(atom, slot));
            if is_straight {
                instance.atoms.extend(atoms);
            } else {
                instance.unjoinable.extend(atoms.map(Local::pattern));
            }
        }
        Some(())
    }

    /// Equal terms have one representative, so `?x owl:sameAs ?y` says that two slots are one. It
    /// returns whether any were made one, or `None` if two constants would have to be.
    fn unify(&self, atoms: &mut [Local]) -> Option<bool> {
        let equated = |atom: &Local| {
            let [left, right] = atom.ends();
            (left != right && self.is_equality(atom)).then_some([left, right])
        };
        let mut has_unified = false;
        while let Some(ends) = atoms.iter().find_map(equated) {
            let ([gone @ Slot::Var(..), kept] | [kept, gone @ Slot::Var(..)]) = ends else {
                return None;
            };
            for atom in &mut *atoms {
                atom.slots = atom.slots.map(|it| if it == gone { kept } else { it });
            }
            has_unified = true;
        }
        Some(has_unified)
    }

    fn is_equality(&self, atom: &Local) -> bool {
        self.global.equates(atom.layer, atom.slots[1].term())
    }

    /// Drops the atoms that hold wherever the others do.
    fn drop_needless(&self, atoms: &mut Vec<Local>) {
        atoms.sort_unstable();
        atoms.dedup();
        let is_implied = |atom: &Local| {
            let [_, predicate, class] = atom.pattern().triple;
            let is_membership = atom.layer == Layer::GRAPH && predicate == rdf::TYPE;
            (is_membership && self.implied.classes.contains(&class))
                || (self.is_equality(atom) && self.implied.is_same_as_itself)
        };
        let (mut mentioned, mut in_triples) = (BTreeSet::new(), BTreeSet::new());
        for atom in atoms.iter() {
            if !atom.layer.is_term_class() && !is_implied(atom) {
                mentioned.extend(atom.slots);
                in_triples.extend(
                    atom.ends()
                        .into_iter()
                        .filter(|_| atom.layer == Layer::GRAPH),
                );
            }
        }
        atoms.retain(|atom| {
            let subject = atom.slots[0];
            let is_ground = !atom.slots.iter().any(|slot| slot.is_variable());
            // A partition knows what kind of term each is that it has.
            let is_known = !subject.is_variable() || mentioned.contains(&subject);
            let is_needless = (atom.layer.is_term_class() && is_known)
                || (is_implied(atom) && in_triples.contains(&subject))
                || (is_ground && self.global.closure.contains(atom.pattern()));
            !is_needless
        });
    }
}

fn localised(atom: &Atom, slot: impl Fn(Arg) -> Slot) -> Local {
    Local {
        layer: atom.layer,
        slots: atom.args.map(slot),
    }
}

/// The conditions to match in the global closure, and whether they are all the `others`. The
/// binding gains a place for each variable that they add.
fn global_part(
    local: &[&Condition],
    others: &[&Condition],
    binding: &mut Vec<TermId>,
) -> (Vec<Condition>, bool) {
    let binds = |it: &&Condition| matches!(it, Condition::Atom(_) | Condition::Members { .. });
    let wanted = local.iter().flat_map(|it| selectors(it)).collect();
    let taken = connected(others.iter().copied().filter(binds), wanted);
    let mut matched: Vec<Condition> = taken.into_iter().cloned().collect();
    let bound: Vec<Var> = matched.iter().flat_map(Condition::variables).collect();
    let is_bound = |it: &&Condition| it.variables().all(|var| bound.contains(&var));
    let tests = others
        .iter()
        .copied()
        .filter(|it| matches!(it, Condition::Test(_)));
    matched.extend(tests.filter(is_bound).cloned());
    let is_all = matched.len() == others.len();

    // A list that only a local atom binds may be any, and all are then global.
    let in_atoms: Vec<Var> = atoms(&matched).flat_map(Atom::variables).collect();
    let list_of = |condition: &Condition| match condition {
        Condition::Members { list, .. } | Condition::All(All { list, .. }) => list.var(),
        _ => None,
    };
    let readers = matched.iter().chain(local.iter().copied());
    let lists: BTreeSet<Var> = readers.filter_map(list_of).collect();
    for list in lists.into_iter().filter(|list| !in_atoms.contains(list)) {
        let member = Var(binding.len() as u16);
        binding.push(TermId::NONE);
        matched.push(Condition::Atom(Atom {
            layer: Layer::GRAPH,
            args: [Arg::Var(list), Arg::Term(rdf::FIRST), Arg::Var(member)],
        }));
    }
    (matched, is_all)
}
