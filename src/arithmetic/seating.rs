//! The pigeonhole principle in general: a matching with capacities, by augmenting paths.

use std::collections::VecDeque;

use super::Spend;

/// Some pigeons, no two of which may share a hole.
#[derive(Clone, Debug)]
pub(crate) struct Party {
    pub size: u64,
    /// The holes that they may take.
    pub holes: Vec<usize>,
}

/// Parties that cannot all be seated, if there are any, where `room` says how many pigeons each hole
/// takes.
pub(crate) fn overcrowded<E>(
    parties: &[Party],
    room: &[u64],
    spend: Spend<E>,
) -> Result<Option<Vec<usize>>, E> {
    let mut seated = vec![Vec::new(); room.len()];
    for (newcomer, party) in parties.iter().enumerate() {
        for _ in 0..party.size {
            if let Some(crowd) = seat(newcomer, parties, room, &mut seated, spend)? {
                return Ok(Some(crowd));
            }
        }
    }
    Ok(None)
}

/// Seats one more pigeon of a party, and moves others to make room. If that fails, returns the
/// parties that it tried to move: every hole that could take one more of them is full of them.
fn seat<E>(
    newcomer: usize,
    parties: &[Party],
    room: &[u64],
    seated: &mut [Vec<usize>],
    spend: Spend<E>,
) -> Result<Option<Vec<usize>>, E> {
    // By party: the hole that it would leave, and the party that would move in.
    let mut displaced: Vec<Option<(usize, usize)>> = vec![None; parties.len()];
    let mut is_tried = vec![false; room.len()];
    let mut waiting = VecDeque::from([newcomer]);
    let mut crowd = Vec::new();
    while let Some(mut party) = waiting.pop_front() {
        spend(parties[party].holes.len())?;
        crowd.push(party);
        for &hole in &parties[party].holes {
            if is_tried[hole] || seated[hole].contains(&party) {
                continue;
            }
            is_tried[hole] = true;
            if (seated[hole].len() as u64) < room[hole] {
                seated[hole].push(party);
                while let Some((left, next)) = displaced[party] {
                    seated[left].retain(|&other| other != party);
                    seated[left].push(next);
                    party = next;
                }
                return Ok(None);
            }
            for &other in &seated[hole] {
                if other != newcomer && displaced[other].is_none() {
                    displaced[other] = Some((hole, party));
                    waiting.push_back(other);
                }
            }
        }
    }
    Ok(Some(crowd))
}
