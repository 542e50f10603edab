//! Sends a partition's facts to the joins that read them.

use std::collections::BTreeMap;

use super::round::Held;
use crate::graph::TermId;
use crate::partitioned::blocks::{Channel, DRIVER};
use crate::partitioned::orders::Figure;
use crate::partitioned::plan::{Exception, Plan, Route};
use crate::partitioned::task::Task;
use crate::partitioned::terms::{each, hash_of};
use crate::rules::Fact;

/// A fact that is sent is also sent to the sender, which so knows not to send it again. One that
/// has come from another partition was sent by that, on all its routes at once.
pub(super) fn send_mail(task: &mut Task<'_>, held: &Held) {
    let has = |facts: &[Fact], fact| facts.binary_search(&fact).is_ok();
    let is_fresh = task.flags.is_fresh;
    let known = [&held.stated, &held.mail, &held.fetched];
    let is_sent = |fact| !is_fresh && known.iter().any(|facts| has(facts, fact));
    let (own, partitions) = (task.partition, task.partitions());
    for &route in &held.plan.routes {
        let exception = |key| held.plan.exceptions.get(&(route, key)).copied();
        let mut facts = Vec::new();
        task.terms.each_local(route.pattern(TermId::NONE), |fact| {
            let key = route.key(fact);
            let is_leaving = match exception(key) {
                Some(Exception::Stay) => false,
                Some(Exception::Everywhere) => true,
                _ => task.terms.owner(key) != own,
            };
            if is_leaving && !is_sent(fact) {
                facts.push(fact);
            }
        });
        facts.sort_unstable_by_key(|&fact| route.key(fact));
        for facts in facts.chunk_by(|&a, &b| route.key(a) == route.key(b)) {
            let key = route.key(facts[0]);
            let is_heavy = route.can_be_heavy() && facts.len() as u64 > task.job.thresholds.hub;
            let owner = task.terms.owner(key);
            let addresses = match exception(key) {
                // The plan will change, and the next round will send what is then to be sent.
                None | Some(Exception::Everywhere) if is_heavy => {
                    let channel = match route.key_position() {
                        0 => Channel::HeavySubjects,
                        _ => Channel::HeavyObjects,
                    };
                    task.outbox.send(channel, DRIVER, route.pattern(key));
                    continue;
                }
                Some(Exception::Everywhere) => 0..partitions,
                _ => owner..owner + 1,
            };
            for &fact in facts {
                for to in addresses.clone().filter(|&to| to != own) {
                    task.outbox.send(Channel::Mail, to, fact);
                    task.outbox.report[Figure::News] += 1;
                }
                if !has(&held.stated, fact) {
                    task.outbox.send(Channel::Mail, own, fact);
                }
            }
        }
    }
}

/// Answers the requests of the last round, and makes those of this one. Both are made whole each
/// time, and are at their fixpoint when they are the same as the last.
pub(super) fn fetch(task: &mut Task<'_>, plan: &Plan) {
    let (terms, outbox) = (&task.terms, &mut task.outbox);
    let mut send = |channel: Channel, to, fact| {
        let hash = hash_of((channel as u8, task.partition, to, terms.fact_hash(fact)));
        outbox.report[Figure::Digest] = outbox.report[Figure::Digest].wrapping_add(hash);
        outbox.send(channel, to, fact);
    };
    for (from, patterns) in task.inbox.take_by_sender(Channel::Requests) {
        for pattern in terms.all_canonical(patterns) {
            terms.each_local(pattern, |fact| send(Channel::Fetched, from, fact));
        }
    }

    let mut by_way: BTreeMap<&[Route], Vec<Route>> = BTreeMap::new();
    for (&wanted, way) in plan.paths.iter().filter_map(|path| path.split_last()) {
        by_way.entry(way).or_default().push(wanted);
    }
    let is_own = |term| terms.owner(term) == task.partition;
    for (way, wanted) in by_way {
        let mut reached = vec![TermId::NONE];
        for route in way {
            for key in std::mem::take(&mut reached) {
                each(terms.facts(), route.pattern(key), |fact| {
                    if key != TermId::NONE || is_own(route.key(fact)) {
                        reached.push(route.other_end(fact));
                    }
                });
            }
            reached.sort_unstable();
            reached.dedup();
        }
        for key in reached.into_iter().filter(|&key| !is_own(key)) {
            for route in &wanted {
                send(Channel::Requests, terms.owner(key), route.pattern(key));
            }
        }
    }
}
