//! Has the memory that the merge is about to fill paged in by the threads that parse.
//!
//! Only one thread merges at a time, and page faults would be a fifth of its work, or half on a
//! virtual machine that must wait for its host to supply the pages.

use std::ops::Range;

/// The bytes asked for at once. Up to twice as many are paged in before they are needed, which may
/// be never.
const STEP: usize = 1 << 19;

/// Follows the free end of a buffer, and of those that succeed it.
#[derive(Default)]
pub(super) struct Frontier {
    asked_up_to: usize,
}

impl Frontier {
    /// Takes the addresses that are free now, and gives those to page in next.
    pub fn advance(&mut self, free: Range<usize>) -> Range<usize> {
        let is_same_buffer = (free.start..=free.end).contains(&self.asked_up_to);
        let start = if is_same_buffer {
            self.asked_up_to
        } else {
            free.start
        };
        self.asked_up_to = if start - free.start < STEP {
            free.end.min(start + STEP)
        } else {
            start
        };
        start..self.asked_up_to
    }
}

/// The addresses of the capacity that follows `filled`.
pub(super) fn free_after<T>(filled: &[T], capacity: usize) -> Range<usize> {
    let Range { start, end } = filled.as_ptr_range();
    end.addr()..start.addr() + capacity * size_of::<T>()
}

#[cfg(target_os = "linux")]
pub(super) fn page_in(addresses: Range<usize>) {
    use rustix::mm::{Advice, madvise};

    if !addresses.is_empty() {
        let start = addresses.start - addresses.start % rustix::param::page_size();
        let pointer = std::ptr::without_provenance_mut(start);
        // SAFETY: this advice changes no byte of any memory, whoever owns it by now. If the kernel
        // refuses, the merge takes the faults.
        let _ = unsafe { madvise(pointer, addresses.end - start, Advice::LinuxPopulateWrite) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn page_in(_: Range<usize>) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_buffer_is_asked_for_once_and_a_little_before_it_is_filled() {
        let mut frontier = Frontier::default();
        for buffer in [
            40 * STEP..50 * STEP + 7,
            60 * STEP..60 * STEP + 9,
            STEP..4 * STEP,
        ] {
            let mut asked = buffer.start;
            for filled in buffer.clone().step_by(STEP / 5) {
                let next = frontier.advance(filled..buffer.end);
                assert_eq!(next.start, asked);
                asked = next.end;
                assert!(
                    asked >= buffer.end.min(filled + STEP)
                        && asked <= buffer.end.min(filled + 2 * STEP)
                );
            }
        }
    }

    #[test]
    fn paging_in_changes_nothing_that_was_written() {
        let mut numbers = Vec::with_capacity(STEP);
        numbers.extend(0..1_001_u32);
        let free = free_after(&numbers, numbers.capacity());
        assert_eq!(free.len(), 4 * (STEP - 1_001));
        numbers.extend(1_001..5_000);
        page_in(free);
        assert!(numbers.into_iter().eq(0..5_000));
    }
}
