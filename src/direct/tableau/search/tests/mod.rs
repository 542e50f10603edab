//! What the tableau's tests need from inside the search, whose graph is private to it.

pub(crate) mod unravelling;
