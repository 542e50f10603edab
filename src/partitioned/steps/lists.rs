//! Makes global the lists that a global term leads to. Any other list is data, and stays spread.
//!
//! The load finds nearly all of them, as a list is mostly written beside its axiom. The cells of any
//! other lie in different partitions, and each round finds at least the next. While there are few
//! lists in all, the driver cuts that short and asks for every one.

use foldhash::{HashMap, HashSet};

use crate::graph::vocab::rdf;
use crate::graph::{TermId, Triple};
use crate::partitioned::blocks::{Channel, DRIVER};
use crate::partitioned::orders::Figure;
use crate::partitioned::task::Task;
use crate::rules::Fact;

/// Those of the triples that can be reached, from subject to object, from a known term.
pub(super) fn reached(cells: &[Triple], is_known: impl Fn(TermId) -> bool) -> Vec<Triple> {
    let mut by_subject: HashMap<TermId, Vec<Triple>> = HashMap::default();
    for &triple in cells {
        by_subject.entry(triple[0]).or_default().push(triple);
    }
    let known = by_subject.keys().copied().filter(|&cell| is_known(cell));
    let (mut open, mut found) = (Vec::from_iter(known), Vec::new());
    while let Some(cell) = open.pop() {
        for triple in by_subject.remove(&cell).unwrap_or_default() {
            found.push(triple);
            open.push(triple[2]);
        }
    }
    found
}

/// `stated` has the partition's asserted triples of cells, which the listing needs as they were
/// spelled.
pub(super) fn send_reached(task: &mut Task<'_>, stated: &[Triple]) {
    let (terms, outbox) = (&task.terms, &mut task.outbox);
    let is_known = |cell| task.flags.shares_lists || terms.global.has_term(cell);
    let mut stated: HashSet<Triple> = reached(stated, is_known).into_iter().collect();
    stated.retain(|&triple| !terms.global.declarations.has(triple));

    let mut held = Vec::new();
    for link in [rdf::FIRST, rdf::REST] {
        let pattern = Fact::graph([TermId::NONE, terms.find(link), TermId::NONE]);
        terms.each_local(pattern, |fact| held.push(fact.triple));
    }
    let mut derived = reached(&held, is_known);
    derived.retain(|triple| !stated.contains(triple));

    outbox.report[Figure::ReachedCells] = (stated.len() + derived.len()) as u64;
    for triple in stated {
        outbox.send(Channel::Declarations, DRIVER, Fact::graph(triple));
    }
    for triple in derived {
        outbox.send(Channel::Global, DRIVER, Fact::graph(triple));
    }
}
