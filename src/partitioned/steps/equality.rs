//! Finds the classes of equal terms from links that lie in many partitions.
//!
//! Each partition joins its own links, and *proposes* to the owner of each name the least name that
//! it knows to be equal. The owner *elects* the least proposal, and tells those who proposed
//! another. The elected name is then proposed for too, so the distance that a name has come doubles.
//! No task ever has more of a class than its own links name. In the end each partition *asks* about
//! the terms that it has, and is *told* their representatives.

use foldhash::HashMap;

use crate::graph::{Dictionary, TermId, vocab};
use crate::partitioned::blocks::{Channel, link, single};
use crate::partitioned::orders::{Figure, Work};
use crate::partitioned::task::Task;

/// The least name of a class represents it, and is the one that `SameAs::Compact` shows. An IRI
/// comes before a blank node, so `named(?x)` holds of the representative if it does of any name.
pub(super) fn rank(name: TermId, dictionary: &Dictionary) -> impl Ord + use<'_> {
    let in_vocabulary = if vocab::contains(name) {
        name
    } else {
        TermId::NONE
    };
    (
        dictionary.kind(name) as u8,
        in_vocabulary,
        dictionary.bytes(name),
    )
}

pub(super) fn propose(task: &mut Task<'_>) {
    let links = [Channel::Links, Channel::Names].map(|channel| task.inbox.take(channel));
    let (terms, dictionary) = (&task.terms, &task.terms.dictionary);
    let mut parents: Vec<TermId> = (0..dictionary.len() as u32).map(TermId).collect();
    let ends = || {
        links
            .iter()
            .flatten()
            .map(|it| [it.triple[0], it.triple[2]])
    };
    for ends in ends() {
        let mut roots = ends.map(|name| root(name, &mut parents));
        roots.sort_by_key(|&root| rank(root, dictionary));
        parents[roots[1].index()] = roots[0];
    }
    for name in ends().flatten() {
        let proposal = link(name, root(name, &mut parents));
        let owner = terms.name_owner(name);
        task.outbox.send(Channel::Proposals, owner, proposal);
        task.outbox.send(Channel::Links, task.partition, proposal);
    }
}

fn root(mut name: TermId, parents: &mut [TermId]) -> TermId {
    while parents[name.index()] != name {
        let grandparent = parents[parents[name.index()].index()];
        parents[name.index()] = grandparent;
        name = grandparent;
    }
    name
}

pub(super) fn elect(task: &mut Task<'_>) {
    let proposals = task.inbox.take_by_sender(Channel::Proposals);
    let mut elected: HashMap<TermId, TermId> = HashMap::default();
    for proposal in proposals.values().flatten() {
        let [name, _, proposed] = proposal.triple;
        let least = elected.entry(name).or_insert(proposed);
        *least = std::cmp::min_by_key(*least, proposed, |&it| rank(it, &task.terms.dictionary));
    }
    for (from, proposals) in proposals {
        for proposal in proposals {
            let [name, _, proposed] = proposal.triple;
            if elected[&name] != proposed {
                let better = link(name, elected[&name]);
                task.outbox.send(Channel::Links, from, better);
                task.outbox.report[Figure::News] += 1;
            }
        }
    }
    for (name, least) in elected.into_iter().filter(|(name, least)| name != least) {
        let row = link(name, least);
        task.outbox.send(Channel::Names, task.partition, row);
    }
}

pub(super) fn ask(task: &mut Task<'_>) {
    for term in task.take_terms(Work::AskAliases.reads()) {
        if !task.terms.is_literal(term) {
            let owner = task.terms.name_owner(term);
            task.outbox.send(Channel::Questions, owner, single(term));
        }
    }
}

pub(super) fn tell(task: &mut Task<'_>) {
    let names = task.inbox.take(Channel::Names).into_iter();
    let names: HashMap<_, _> = names.map(|row| (row.triple[0], row)).collect();
    for (from, questions) in task.inbox.take_by_sender(Channel::Questions) {
        for &row in questions.iter().filter_map(|it| names.get(&it.triple[0])) {
            task.outbox.send(Channel::Aliases, from, row);
        }
    }
}
