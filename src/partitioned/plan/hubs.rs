//! The exceptions for a hub, a term with too many facts of one route for its owner.
//!
//! Those facts stay where they are, which spreads them as a salt would, and the few that they must
//! meet are copied to every partition. That works for one side of a join only.

use std::collections::BTreeSet;

use super::{Exception, Plan, Planner, Route};
use crate::graph::TermId;

impl Planner {
    /// The plan, given the routes and keys that partitions have found to be heavy.
    pub fn plan(&self, heavy: &BTreeSet<(Route, TermId)>) -> Plan {
        let mut plan = self.plan.clone();
        for &(route, key) in heavy {
            let Some(partners) = self.partners.get(&route) else {
                continue;
            };
            if partners.iter().any(|&it| heavy.contains(&(it, key))) {
                plan.exceptions.insert((route, key), Exception::Unavoidable);
            } else {
                plan.exceptions.insert((route, key), Exception::Stay);
                let copied = partners
                    .iter()
                    .map(|&it| ((it, key), Exception::Everywhere));
                plan.exceptions.extend(copied);
            }
        }
        plan
    }
}
