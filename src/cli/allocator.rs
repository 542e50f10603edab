//! The command's allocator: mimalloc, with fewer sizes of block, and slower to give memory back.
//!
//! mimalloc sets half a megabyte aside for each size of middling block on each thread. On a system
//! that gives every process huge pages, the kernel clears all of that, used or not, which is much
//! of the cost of a short run.

use std::alloc::{GlobalAlloc, Layout};
use std::ops::RangeInclusive;

use libmimalloc_sys::{mi_option_eager_commit_delay, mi_option_set_default, mi_option_t};
use mimalloc::MiMalloc;

/// The sizes that mimalloc serves from its pages of half a megabyte. It has twelve sizes of block
/// for them.
const MIDDLING: RangeInclusive<usize> = (8 << 10) + 1..=64 << 10;

/// `mi_option_purge_delay`, for which the bindings have no name.
const PURGE_DELAY: mi_option_t = mi_option_eager_commit_delay + 1;

/// Keeps freed memory for 300 ms and not for 10, unless `MIMALLOC_PURGE_DELAY` says otherwise. The
/// next phase mostly wants it again, and would fault each page back in. Call it before any thread
/// is started.
pub fn keep_freed_memory() {
    // SAFETY: the option is one of mimalloc's, and no other thread reads it.
    unsafe { mi_option_set_default(PURGE_DELAY, 300) }
}

#[global_allocator]
static ALLOCATOR: Coarse = Coarse;

/// Rounds middling requests up to a power of two.
struct Coarse;

#[inline]
fn rounded_size(size: usize) -> usize {
    if MIDDLING.contains(&size) {
        size.next_power_of_two()
    } else {
        size
    }
}

#[inline]
fn rounded(layout: Layout) -> Layout {
    // SAFETY: the alignment is a valid layout's. A size that changes stays at most 64 KiB, and
    // rounding that up to the alignment gives the alignment or at most 64 KiB; the valid layout,
    // being no empty one, shows that this fits.
    unsafe { Layout::from_size_align_unchecked(rounded_size(layout.size()), layout.align()) }
}

// SAFETY: every call goes on to mimalloc with a layout that is at least as large. The rounding
// depends on the layout alone, so a block is resized and freed under the layout that it was made
// with.
unsafe impl GlobalAlloc for Coarse {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc(rounded(layout)) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc_zeroed(rounded(layout)) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, rounded(layout)) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { MiMalloc.realloc(block, rounded(layout), rounded_size(size)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its neighbours in mimalloc's list have other defaults, so this notices a version that
    /// renumbers them.
    #[test]
    fn the_option_is_the_one_whose_default_is_ten_milliseconds() {
        // SAFETY: the option is one of mimalloc's, and no test sets it.
        assert_eq!(unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) }, 10);
    }
}
