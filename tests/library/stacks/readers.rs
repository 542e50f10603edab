//! Deeply nested files, read and written.
