//! Long rules, and long derivations.
