//! What is known so far.

pub(super) mod equality;
pub(super) mod facts;
pub(super) mod lists;
pub(super) mod unread;
pub(super) mod values;
pub(super) mod view;
