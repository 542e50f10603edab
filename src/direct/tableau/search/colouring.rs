//! Different values for nodes that must differ: a matching where all must, and else a colouring.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::Limit;
use crate::arithmetic::{Party, overcrowded};
use crate::direct::pace::Pace;
use crate::limits::Deadline;

/// By variable, the numbers of the values that it may take.
pub(super) struct Choices<Value> {
    numbers: HashMap<Value, usize>,
    /// Variables with one domain share a list.
    lists: Vec<Vec<usize>>,
    list_of: Vec<usize>,
}

impl<Value: Eq + Hash> Choices<Value> {
    pub fn new() -> Self {
        Self {
            numbers: HashMap::new(),
            lists: Vec::new(),
            list_of: Vec::new(),
        }
    }

    /// Adds a variable.
    pub fn push(&mut self, values: Vec<Value>) {
        let number = |value| {
            let count = self.numbers.len();
            *self.numbers.entry(value).or_insert(count)
        };
        let list = values.into_iter().map(number).collect();
        self.list_of.push(self.lists.len());
        self.lists.push(list);
    }

    /// Adds a variable with the values of an earlier one.
    pub fn push_like(&mut self, variable: usize) {
        self.list_of.push(self.list_of[variable]);
    }

    fn of(&self, variable: usize) -> &[usize] {
        &self.lists[self.list_of[variable]]
    }

    /// Some of the variables that have fewer values between them than they are. By Hall's theorem
    /// there are such unless all can take different values.
    pub fn crowd(
        &self,
        variables: &[usize],
        deadline: Deadline,
    ) -> Result<Option<Vec<usize>>, Limit> {
        let party = |&variable: &usize| Party {
            size: 1,
            holes: self.of(variable).to_vec(),
        };
        let parties: Vec<Party> = variables.iter().map(party).collect();
        let mut pace = Pace::default();
        let room = vec![1; self.numbers.len()];
        let crowd = overcrowded(&parties, &room, &mut |_| pace.step(deadline))?;
        Ok(crowd.map(|crowd| crowd.into_iter().map(|at| variables[at]).collect()))
    }

    /// Some variables that cannot all have a value which none of their `rivals` has, if there are
    /// such. Each list of rivals is sorted.
    pub fn uncolourable(
        &self,
        rivals: &[Vec<usize>],
        deadline: Deadline,
    ) -> Result<Option<Vec<usize>>, Limit> {
        for component in components(rivals) {
            let cliques = cliques(&component, rivals);
            for clique in &cliques {
                if let Some(crowd) = self.crowd(clique, deadline)? {
                    return Ok(Some(crowd));
                }
            }
            if cliques.len() > 1 && !self.can_colour(&component, rivals, deadline)? {
                return Ok(Some(component));
            }
        }
        Ok(None)
    }

    /// Backtracking.
    fn can_colour(
        &self,
        variables: &[usize],
        rivals: &[Vec<usize>],
        deadline: Deadline,
    ) -> Result<bool, Limit> {
        let mut pace = Pace::default();
        let mut taken = vec![None; rivals.len()];
        let mut chosen: Vec<usize> = Vec::new();
        let mut from = 0;
        while let Some(&variable) = variables.get(chosen.len()) {
            pace.step(deadline)?;
            let values = self.of(variable);
            let is_free = |&at: &usize| {
                let mut rivals = rivals[variable].iter();
                rivals.all(|&rival| taken[rival] != Some(values[at]))
            };
            let found = (from..values.len()).find(is_free);
            taken[variable] = found.map(|at| values[at]);
            match found {
                Some(at) => {
                    chosen.push(at);
                    from = 0;
                }
                None => match chosen.pop() {
                    Some(last) => from = last + 1,
                    None => return Ok(false),
                },
            }
        }
        Ok(true)
    }
}

/// The sets of variables that rivalry connects, each sorted.
fn components(rivals: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut is_seen = vec![false; rivals.len()];
    let mut components = Vec::new();
    for first in 0..rivals.len() {
        let mut component = Vec::new();
        let mut pending = vec![first];
        while let Some(variable) = pending.pop() {
            if !std::mem::replace(&mut is_seen[variable], true) {
                component.push(variable);
                pending.extend(rivals[variable].iter().filter(|&&rival| !is_seen[rival]));
            }
        }
        component.sort_unstable();
        components.extend((!component.is_empty()).then_some(component));
    }
    components
}

/// Sets of mutual rivals, grown greedily until each variable is in one.
fn cliques(variables: &[usize], rivals: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut covered = hashbrown::HashSet::new();
    let mut cliques = Vec::new();
    for &first in variables {
        if covered.contains(&first) {
            continue;
        }
        let mut clique = vec![first];
        for &next in &rivals[first] {
            if clique
                .iter()
                .all(|it| rivals[next].binary_search(it).is_ok())
            {
                clique.push(next);
            }
        }
        covered.extend(clique.iter().copied());
        cliques.push(clique);
    }
    cliques
}
