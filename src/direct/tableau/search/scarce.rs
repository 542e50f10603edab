//! The data nodes of key properties that have few values to choose from.
//!
//! If a matching gives them all different values, no more holders of a key agree. Otherwise two of
//! them are merged on a guess, unless holders that must differ outnumber the values of their key.

use std::collections::{BTreeMap, BTreeSet};

use super::Search;
use super::assignment::{Variable, choices};
use super::colouring::Choices;
use super::graph::{FactId, Group, NodeId};
use super::keys::{Holder, Token};
use crate::Limit;
use crate::datatypes::{Size, Value};

/// What a holder may have for one property of its key.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Field {
    Value(Value),
    /// An individual, or an opaque literal.
    Other(Token),
}

/// Values of a whole key, of which a holder must have one, and the facts that say so.
struct Tuples {
    tuples: Vec<Vec<Field>>,
    reasons: Vec<FactId>,
}

/// For each data node of a key, the holder that has it; `None` if several do.
type Owners = BTreeMap<NodeId, Option<NodeId>>;

fn sole_owners(holders: &[Vec<Holder>]) -> Owners {
    let mut owners = Owners::new();
    for holder in holders.iter().flatten() {
        for token in holder.values.iter().flat_map(BTreeMap::keys) {
            if let Token::Data(node) = *token {
                let owner = owners.entry(node).or_insert(Some(holder.node));
                *owner = owner.filter(|&earlier| earlier == holder.node);
            }
        }
    }
    owners
}

impl Search<'_> {
    /// Takes one step, unless the data nodes of the keys can have values that make no more holders
    /// agree. Says whether it did.
    pub(super) fn compare_scarce(&mut self, holders: &[Vec<Holder>]) -> Result<bool, Limit> {
        let all: Vec<NodeId> = self
            .individual_nodes()
            .flat_map(|owner| self.data_edges(owner))
            .map(|edge| edge.target)
            .collect();
        let graph = &self.solver.graph;
        let total = all
            .iter()
            .map(|&it| u64::from(graph[it].state.weight))
            .sum();
        let tokens = holders.iter().flatten().flat_map(|holder| &holder.values);
        let tokens: BTreeSet<Token> = tokens.flat_map(BTreeMap::keys).copied().collect();
        let mut scarce = Vec::new();
        for &token in &tokens {
            if let Token::Data(node) = token {
                let variable = self.variable(node)?;
                scarce.extend((variable.room.spare < Size::Finite(total)).then_some(variable));
            }
        }
        if scarce.is_empty() {
            // Owners that share only literals cannot take a value from one another.
            return Ok(false);
        } else if self.decide_region(&scarce) || scarce.iter().any(|it| self.split(it.node)) {
            return Ok(true);
        }
        let open = scarce.len();
        // One node stands for each literal of the keys.
        let mut literals = BTreeMap::new();
        for &node in &all {
            let ranges = self.ranges(node).map(|(range, _)| range);
            for literal in ranges.filter(|&range| tokens.contains(&Token::Literal(range))) {
                literals.entry(literal).or_insert(node);
            }
        }
        for node in literals.into_values() {
            scarce.push(self.variable(node)?);
        }
        let everyone = Vec::from_iter(0..scarce.len());
        let suspects = match choices(&scarce)?.crowd(&everyone, self.base.deadline())? {
            Some(crowd) => {
                for holders in holders {
                    if let Some(reasons) = self.outnumbered_key(holders)? {
                        self.solver.graph.fail(&reasons);
                        return Ok(true);
                    }
                }
                crowd.into_iter().map(|at| &scarce[at]).collect()
            }
            None if scarce[..open]
                .iter()
                .any(|it| self.may_have_rivals(it.node)) =>
            {
                Vec::new()
            }
            None => return self.check_assignment(all),
        };
        let owners = sole_owners(holders);
        Ok(self.decide_equal(&suspects, &owners)?
            || self.decide_equal(&Vec::from_iter(&scarce), &owners)?
            || self.check_assignment(all)?)
    }

    /// The facts by which some holders of one group have too few values of the key between them.
    fn outnumbered_key(&mut self, holders: &[Holder]) -> Result<Option<Vec<FactId>>, Limit> {
        let mut groups: BTreeMap<Group, Vec<(&Holder, FactId)>> = BTreeMap::new();
        for holder in holders {
            for &(group, fact) in &self.solver.graph[holder.node].groups {
                groups.entry(group).or_default().push((holder, fact));
            }
        }
        for members in groups.into_values() {
            let mut choices = Choices::new();
            let mut reasons = Vec::new();
            for &(holder, in_group) in &members {
                self.base.deadline().check()?;
                if let Some(mut own) = self.tuples(holder, members.len())? {
                    own.reasons.extend([holder.membership, in_group]);
                    choices.push(own.tuples);
                    reasons.push(own.reasons);
                }
            }
            let everyone = Vec::from_iter(0..reasons.len());
            if let Some(crowd) = choices.crowd(&everyone, self.base.deadline())? {
                return Ok(Some(
                    crowd.iter().flat_map(|&at| &reasons[at]).copied().collect(),
                ));
            }
        }
        Ok(None)
    }

    /// `None` unless they are fewer than `enough`. Of several values for a property, the one with
    /// the least choice is looked at.
    fn tuples(&mut self, holder: &Holder, enough: usize) -> Result<Option<Tuples>, Limit> {
        let (mut tuples, mut reasons) = (vec![Vec::new()], Vec::new());
        for values in &holder.values {
            let mut options = Vec::new();
            for (&token, &facts) in values {
                options.extend(
                    self.fields(token, enough)?
                        .map(|fields| (fields, token, facts)),
                );
            }
            let fewest = options.into_iter().min_by_key(|(fields, ..)| fields.len());
            let Some((fields, token, facts)) =
                fewest.filter(|it| tuples.len() * it.0.len() < enough)
            else {
                return Ok(None);
            };
            reasons.extend(facts);
            if let Token::Data(node) = token {
                reasons.extend(self.ranges(node).map(|(_, fact)| fact));
            }
            let extended = |tuple: &Vec<Field>| {
                let longer = |field| [&tuple[..], std::slice::from_ref(field)].concat();
                fields.iter().map(longer).collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(extended).collect();
        }
        Ok(Some(Tuples { tuples, reasons }))
    }

    /// All that the token may stand for; `None` unless that is less than `enough`.
    fn fields(&mut self, token: Token, enough: usize) -> Result<Option<Vec<Field>>, Limit> {
        Ok(match token {
            Token::Data(node) => match self.room(node)?.domain {
                domain if domain.size >= Size::Finite(enough as u64) => None,
                domain => Some(
                    domain
                        .set
                        .members(enough)?
                        .into_iter()
                        .map(Field::Value)
                        .collect(),
                ),
            },
            Token::Literal(literal) | Token::Object(literal) => {
                let value = self.base.only_value(literal).cloned();
                Some(vec![value.map_or(Field::Other(token), Field::Value)])
            }
        })
    }

    /// Merges two of the variables that may have the same value, and says whether there were any.
    /// Two values that only one holder has bear on no key, and are left alone.
    fn decide_equal(&mut self, variables: &[&Variable], owners: &Owners) -> Result<bool, Limit> {
        for this in variables {
            if self.known_value(this.node).is_some() {
                continue;
            }
            let owner = |variable: &Variable| owners.get(&variable.node).copied().flatten();
            for that in variables.iter().filter(|that| that.node != this.node) {
                self.tick()?;
                if (owner(this).is_none() || owner(this) != owner(that))
                    && self.why_unequal(this.node, that.node).is_none()
                    && !this.room.domain.set.is_disjoint(&that.room.domain.set)?
                {
                    self.decide_merge(this.node, that.node);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
