//! Room for recursion as deep as the input is, on a thread of any size.
//!
//! The library runs on its caller's threads, whose stacks may be small. A function that recurses
//! on the depth of its input goes through [`with_room`] at each level.

/// More than any one level needs, with all that it calls which does not recurse. The
/// most is needed by the join of the longest rule, unoptimised.
const RED_ZONE: usize = 384 << 10;
/// How much is added at a time. It is freed when the call that added it returns.
const SEGMENT: usize = 2 << 20;

/// Runs `work`, on a new stretch of stack if this one is nearly used up.
#[inline]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}
