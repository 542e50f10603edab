//! Recognises a rule that forbids any two members of a list to share a fact, such as `cax-adc`.
//!
//! Specialising it as any other would give a query for each two members. It gets one for the whole
//! list, which `eval::overlaps` runs.

use super::query::{Goal, NoQuery, Pattern, Query};
use crate::engine::state::facts::Relation;
use crate::engine::state::lists::List;
use crate::engine::state::view::View;
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::rules::{Arg, Atom, Condition, Rule, Var};

/// The variables of the query, in the order of their numbers.
pub(crate) const SUBJECT: Var = Var(0);
pub(crate) const OBJECT: Var = Var(1);
pub(crate) const EARLIER: Var = Var(2);
pub(crate) const LATER: Var = Var(3);

/// The end of a body: `?a, ?b in ?list . ?x a ?a, ?b` or `?a, ?b in ?list . ?x ?a ?y ; ?b ?y`.
#[derive(Clone)]
pub(super) struct Pairwise {
    pub list: Var,
    /// The first of the two atoms.
    atom: Atom,
    /// Whether the members are classes, and not predicates.
    is_of_classes: bool,
    /// The rule's variables, each with the query's.
    renamed: Vec<(Var, Var)>,
}

/// If the rule is of this kind, the variables that its query leaves unbound: those of the axiom.
pub(crate) fn unbound_variables(rule: &Rule) -> Vec<Var> {
    let before = Pairwise::of(rule).map_or(&[][..], |(_, before)| before);
    before.iter().flat_map(Condition::variables).collect()
}

impl Pairwise {
    /// With the conditions before that end, which must bind the list and have only constant relations.
    pub fn of(rule: &Rule) -> Option<(Self, &[Condition])> {
        let [
            ref before @ ..,
            Condition::Members {
                ref items,
                list: Arg::Var(list),
            },
            Condition::Atom(atom),
            Condition::Atom(other),
        ] = rule.body[..]
        else {
            return None;
        };
        let [earlier @ Arg::Var(a), later @ Arg::Var(b)] = items[..] else {
            return None;
        };
        let mut renamed = vec![(a, EARLIER), (b, LATER), (atom.args[0].var()?, SUBJECT)];
        let is_of_classes = atom.args[1..] == [Arg::Term(rdf::TYPE), earlier];
        if !is_of_classes {
            renamed.push((
                atom.args[2].var().filter(|_| atom.args[1] == earlier)?,
                OBJECT,
            ));
        }

        let uses = |var| renamed.iter().filter(|&&(own, _)| own == var).count();
        let in_before = || before.iter().flat_map(Condition::variables);
        let is_plain = |it: &Condition| {
            matches!(it, Condition::Atom(_)) && super::specialise::selectors(it).is_empty()
        };
        let is_pairwise = rule.is_clash()
            && other.layer == atom.layer
            && other.args
                == atom
                    .args
                    .map(|arg| if arg == earlier { later } else { arg })
            && renamed.iter().all(|&(var, _)| uses(var) == 1)
            && before.iter().all(is_plain)
            && in_before().any(|var| var == list)
            && in_before().all(|var| uses(var) == 0);
        let pairwise = Self {
            list,
            atom,
            is_of_classes,
            renamed,
        };
        is_pairwise.then_some((pairwise, before))
    }

    /// The query for the list that the binding has: one pattern for each member, in order.
    pub fn query(
        &self,
        rule: usize,
        binding: &[TermId],
        view: &View<'_>,
    ) -> Result<Query, NoQuery> {
        let list = List::read(view, binding[self.list.index()]);
        if list.members().is_empty() {
            return Err(NoQuery::Useless);
        }
        let members = list.sequence().ok_or(NoQuery::NeedsMatcher)?;
        let patterns = members.into_iter().map(|member| self.pattern(member, view));
        let in_query = |number| {
            let renamed = self.renamed.iter().find(|(own, _)| own.index() == number);
            renamed.map_or(Arg::Term(TermId::NONE), |&(_, var)| Arg::Var(var))
        };
        Ok(Query {
            patterns: patterns.collect::<Result<_, _>>()?,
            filters: Vec::new(),
            goal: Goal::Clash(rule, (0..binding.len()).map(in_query).collect()),
            variables: LATER.index() + 1,
            is_pairwise: true,
        })
    }

    fn pattern(&self, member: TermId, view: &View<'_>) -> Result<Pattern, NoQuery> {
        let [subject, object] = [SUBJECT, OBJECT].map(Arg::Var);
        match view.facts.relation(self.atom.layer, member) {
            _ if self.is_of_classes => Ok(Pattern::Set {
                relation: Relation::Class(self.atom.layer, member),
                member: subject,
            }),
            relation @ Relation::Pairs(..) => Ok(Pattern::Pairs {
                relation,
                subject,
                object,
            }),
            _ => Err(NoQuery::NeedsMatcher),
        }
    }
}
