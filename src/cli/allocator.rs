//! The command's allocator: mimalloc, with fewer sizes of block.
//!
//! mimalloc sets half a megabyte aside for each size of middling block on each thread. On a system that gives every process
//! huge pages, the kernel clears all of that, used or not, which is much of the cost of a short run.

use std::alloc::{GlobalAlloc, Layout};
use std::ops::RangeInclusive;

use mimalloc::MiMalloc;

/// The sizes that mimalloc serves from its pages of half a megabyte. It has twelve sizes of block for them.
const MIDDLING: RangeInclusive<usize> = (8 << 10) + 1..=64 << 10;

#[global_allocator]
static ALLOCATOR: Coarse = Coarse;

/// Rounds middling requests up to a power of two.
struct Coarse;

#[inline]
fn rounded_size(size: usize) -> usize {
    if MIDDLING.contains(&size) { size.next_power_of_two() } else { size }
}

#[inline]
fn rounded(layout: Layout) -> Layout {
    // SAFETY: the alignment is a valid layout's. A size that changes stays at most 64 KiB, and rounding that up to the
    // alignment gives the alignment or at most 64 KiB; the valid layout, being no empty one, shows that this fits.
    unsafe { Layout::from_size_align_unchecked(rounded_size(layout.size()), layout.align()) }
}

// SAFETY: every call goes on to mimalloc with a layout that is at least as large. The rounding depends on the layout
// alone, so a block is resized and freed under the layout that it was made with.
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
